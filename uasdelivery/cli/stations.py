"""`stations`."""

from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import Exit, say
from uasdelivery.cli.progress import progress_line
from uasdelivery.cli.summary import show_summary
from uasdelivery.model.errors import InputError
from uasdelivery.model.units import UNITS
from uasdelivery.views.words import counted


def stations(
    scenario: options.ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    candidates: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE|LAT,LON",
            help="Where stations may stand; may be repeated. By default, the scenario's sites.",
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option(metavar="K", help="Add at most K, and reach the most sites.")
    ] = None,
    swap_min: options.SwapMin = None,
    recharge_min: options.RechargeMin = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    settings: options.Settings = None,
    wind: options.Wind = None,
    export: options.Export = None,
    tiles: options.Tiles = None,
    units: options.Units = None,
) -> None:
    """Choose the fewest stations that bring every site within range, and plan the day with them."""
    from uasdelivery.cli.outputs import Outputs, read_kinds
    from uasdelivery.formats.disk.csv_text import table_text
    from uasdelivery.formats.disk.writing import write_text
    from uasdelivery.formats.own.scenario_file import save_scenario
    from uasdelivery.studies.station_choice import place_stations

    day = options.in_units(options.open_scenario(scenario, None, settings, wind), units)
    if day.planar:
        raise InputError("A benchmark cannot be saved, so place its stations from Python.")
    kinds = ["csv", "geojson", "report", "map", *read_kinds(export, "--export")]
    outputs = Outputs(out, kinds, tiles, with_plan=True)
    outputs.require_possible(day)
    with progress_line(UNITS[day.units].distance) as show:
        choice = place_stations(
            day,
            candidates or None,
            count=count,
            swap_min=swap_min,
            recharge_min=recharge_min,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            progress=show,
        )
    plan = choice.plan
    outputs.require_possible(plan.scenario)
    save_scenario(plan.scenario, out / "scenario")
    outputs.write(plan)
    write_text(out / "stations.csv", table_text(plan.stations))
    say(choice.summary, bold=True)
    for row in plan.stations.tail(len(choice.stations)).itertuples():
        say(f"  {row.station} ({row.lat:.5f}, {row.lon:.5f}): {counted(row.visits, 'visit')}")
    if added := len(plan.scenario.orders) - len(day.orders):
        say(f"The sites that came within reach got {counted(added, 'generated order')}.")
    show_summary(plan)
    say(f"Wrote {', '.join(outputs.names)}, stations.csv and scenario/ in {out}")
    if plan.unserved:
        raise typer.Exit(Exit.UNSERVED)
