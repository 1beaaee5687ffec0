"""`simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import doing, say
from uasdelivery.model.errors import InputError


def simulate(
    scenario: options.ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    plan: Annotated[
        Path | None, typer.Option(metavar="PLAN_JSON", help="Fly this plan under delays.")
    ] = None,
    on_demand: Annotated[
        bool, typer.Option("--on-demand", help="Dispatch a fixed fleet as the orders come in.")
    ] = False,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="200 for a plan, and 1 on demand, if not given.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the delays and searches.")] = 0,
    delay: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=SIGMA", help="flight=0.1, service=0.2 or turnaround=0.2."),
    ] = None,
    policy: options.Policy = None,
    first: options.First = None,
    settings: options.Settings = None,
    wind: options.Wind = None,
    tiles: options.Tiles = None,
    units: options.Units = None,
) -> None:
    """See how a plan bears delays, or how a fleet does when orders are not known in advance."""
    from uasdelivery.cli.outputs import basemap
    from uasdelivery.formats.disk.csv_text import table_text
    from uasdelivery.formats.disk.writing import require_writable, write_files
    from uasdelivery.formats.own.plan_file import PLAN, load_plan, plan_text
    from uasdelivery.model.delays import Delays
    from uasdelivery.model.record import validated
    from uasdelivery.report.journey_map import map_page
    from uasdelivery.simulation.page import notes, simulation_page, stats
    from uasdelivery.simulation.simulate import simulate

    if on_demand == (plan is not None):
        raise InputError("Give either --plan PLAN_JSON or --on-demand.")
    if policy and not on_demand:
        raise InputError("--policy applies only with --on-demand.")
    day = options.in_units(options.open_scenario(scenario, first, settings, wind), units)
    sigmas, background = options.key_values(delay, "--delay", "flight=0.1"), basemap(tiles, day)
    require_writable(out / "results.csv")
    with doing("Simulating"):
        found = simulate(
            day if plan is None else load_plan(plan, day),
            runs=runs,
            seed=seed,
            delays=validated(Delays, sigmas, "--delay") if sigmas else None,
            policy=policy or "batch",
        )
    files = {
        f"{name}.csv": table_text(getattr(found, name))
        for name in ("results", "trips", "deliveries")
    }
    with doing("Making report.html"):
        files["report.html"] = simulation_page(found, background)
        if on_demand:
            files |= {PLAN: plan_text(found.plan), "map.html": map_page(found.plan, background)}
    write_files(out, files)
    say(found.summary, bold=True)
    for stat in stats(found)[1:]:
        say(f"{stat.label}: {stat.value} {stat.detail}.")
    for note in notes(found):
        say(note)
    say(f"Wrote {', '.join(files)} in {out}")
