"""`replan`."""

from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import Exit, say
from uasdelivery.cli.summary import headline, show_unserved
from uasdelivery.model.errors import InputError

_CHANGES_SHOWN = 15


def replan(
    scenario: options.ScenarioArgument,
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="The plan so far.")],
    at: Annotated[str, typer.Option(metavar="HH:MM", help="The time of the change.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    add: Annotated[
        Path | None, typer.Option(metavar="ORDERS", help="A table of new orders.")
    ] = None,
    cancel: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="An order to drop; may be repeated.")
    ] = None,
    ground: Annotated[
        list[int] | None,
        typer.Option(metavar="DRONE", help="A drone that launches no more; may be repeated."),
    ] = None,
    wind: Annotated[
        str | None, typer.Option(metavar="TEXT", help='The wind from now on, as in "NW 12 mph".')
    ] = None,
    seed: options.Seed = 0,
    first: options.First = None,
    settings: options.Settings = None,
    export: options.Export = None,
    tiles: options.Tiles = None,
    units: options.Units = None,
) -> None:
    """Plan the rest of a day again, after new orders, cancellations, a breakdown or a new wind."""
    from uasdelivery.cli.outputs import Outputs, read_kinds
    from uasdelivery.formats.disk.csv_text import table_text
    from uasdelivery.formats.disk.writing import write_text
    from uasdelivery.formats.own.plan_document import read_document
    from uasdelivery.formats.own.plan_file import plan_of, plan_path
    from uasdelivery.formats.own.scenario_file import save_scenario
    from uasdelivery.live.replan import replan

    day = options.in_units(options.open_scenario(scenario, first, settings), units)
    if day.planar:
        raise InputError("A benchmark has no clock and cannot be saved, so replan it from Python.")
    outputs = Outputs(out, ["csv", *read_kinds(export, "--export")], tiles, with_plan=True)
    outputs.require_possible(day)
    changed = replan(
        plan_of(read_document(plan_path(plan_json)), day),
        at,
        add=add,
        cancel=cancel or (),
        ground=ground or (),
        wind=wind,
        seed=seed,
    )
    save_scenario(changed.plan.scenario, out / "scenario")
    outputs.write(changed.plan)
    write_text(out / "changes.csv", table_text(changed.changes))
    say(f"{day.name}: {headline(changed.plan)}", bold=True)
    say(changed.summary)
    rows = changed.changes.query("change != 'retimed'").to_dict("records")
    for row in rows[:_CHANGES_SHOWN]:
        where = f": drone {row['drone']} at {row['start']}" if row["drone"] else ""
        say(f"  {row['order']} is {row['change']}{where}")
    if len(rows) > _CHANGES_SHOWN:
        say(f"  ... and {len(rows) - _CHANGES_SHOWN:,} more, listed in changes.csv.")
    say(f"Wrote {', '.join(outputs.names)}, changes.csv and scenario/ in {out}")
    if changed.plan.unserved:
        show_unserved(changed.plan)
        raise typer.Exit(Exit.UNSERVED)
