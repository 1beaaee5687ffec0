"""`study`."""

from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import Exit, say
from uasdelivery.cli.progress import progress_bar
from uasdelivery.model.errors import InputError


def study(
    scenario: options.ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write, or to resume.")],
    days: Annotated[
        int | None, typer.Option(metavar="N", help="Days to choose on; 100, or fewer if large.")
    ] = None,
    confirm_days: Annotated[
        int | None, typer.Option(metavar="N", help="Other days to confirm on; about as many.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2", help="Sweep a drone or demand key; repeat for a grid."),
    ] = None,
    demand: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Change every day's demand, as in scale=2."),
    ] = None,
    winds: Annotated[
        str | None,
        typer.Option(metavar="MEAN|FILE", help='A wind for each day: "10 mph", or a record.'),
    ] = None,
    wind_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Of a record: mph, kmh, mps or kt.")
    ] = None,
    service_level: Annotated[
        float, typer.Option(metavar="PERCENT", help="The share of days that the fleet must cover.")
    ] = 95,
    on_demand: Annotated[
        bool,
        typer.Option("--on-demand", help="Dispatch as orders come; the level is a share of those."),
    ] = False,
    within_min: Annotated[
        float | None, typer.Option(metavar="N", help="On demand, promise each order in N minutes.")
    ] = None,
    policy: options.Policy = None,
    draw: Annotated[
        str | None, typer.Option(metavar="NAME", help="recipe, history, fit or resample.")
    ] = None,
    candidates: Annotated[
        str | None, typer.Option(metavar="FILE|sites", help="Places to rank for a depot.")
    ] = None,
    choose: Annotated[int, typer.Option(metavar="K", help="How many depots to choose.")] = 1,
    shortlist: Annotated[int, typer.Option(metavar="N", help="Sets of depots to simulate.")] = 6,
    processes: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once; as the cores allow if not given.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
    method: options.Method = "optimize",
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds a run.")] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="A run's budget; 400 an order if not given.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the days and searches.")] = 0,
    objective: options.Objective = "drones",
    workers: Annotated[int, typer.Option(metavar="N", help="Threads in each run.")] = 1,
    prove: options.Prove = False,
    prove_time_limit: options.ProveTimeLimit = 60,
    first: options.First = None,
    settings: options.Settings = None,
    wind: options.Wind = None,
    tiles: options.Tiles = None,
    units: options.Units = None,
) -> None:
    """Solve many days, to learn how many drones to buy and where to base them."""
    from uasdelivery.cli.outputs import basemap
    from uasdelivery.studies.store import REPORT, RESULTS
    from uasdelivery.studies.study import study

    day = options.in_units(options.open_scenario(scenario, first, settings, wind), units)
    grid, background = (
        options.key_values(vary, "--vary", "endurance_min=45,60"),
        basemap(tiles, day),
    )
    if len(grid) < len(vary or ()):
        raise InputError("--vary names a key twice. List its values once, with commas between.")
    try:
        with progress_bar() as progress:
            finished = study(
                day,
                days=days,
                confirm_days=confirm_days,
                demand=options.key_values(demand, "--demand", "scale=2"),
                winds=winds,
                wind_unit=wind_unit,
                vary={key: values.split(",") for key, values in grid.items()},
                service_level=service_level,
                on_demand=on_demand,
                within_min=within_min,
                policy=policy,
                draw=draw,
                candidates=candidates,
                k=choose,
                shortlist=shortlist,
                out=out,
                processes=processes,
                scheduler=scheduler,
                progress=progress,
                method=method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                objective=objective,
                workers=workers,
                prove=prove,
                prove_time_limit=prove_time_limit,
            )
    except KeyboardInterrupt:
        say(f"Stopped. Finished runs are kept in {out}; the same command resumes.", err=True)
        raise typer.Exit(Exit.INTERRUPTED) from None
    finished.save_report(out / REPORT, tiles=background)
    say(finished.recommendation, bold=True)
    say(f"Fleet:  {out / 'fleet.csv'}\nRuns:   {out / RESULTS}\nReport: {out / REPORT}")
    if finished.failed_runs:
        raise typer.Exit(Exit.RUNS_FAILED)
