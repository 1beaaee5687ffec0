"""`bench`."""

import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.bench import MEASUREMENTS
from uasdelivery.cli.console import say


def bench(
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", envvar="UASDELIVERY_DATA", help="The benchmark files."),
    ] = None,
    sets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SET]...",
            help="yardsticks, days, solomon, homberger, multitrip, multitrip-200, cheng, "
            f"evrptw or evrptw-100; else all of those. "
            f"Or a measurement: {', '.join(MEASUREMENTS)}.",
        ),
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", min=0, help="Seconds per run.")] = 10,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, help="Runs per instance.")] = 3,
    sample: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Only N instances of each set, evenly spread."),
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", min=1, help="Cores for each solver.")] = 2,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="optimize, pyvrp, parallel or sequential; may be repeated. "
            "The first two if not given.",
        ),
    ] = None,
    fleet: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help="The drones that PyVRP gets on yardsticks and days. If not given, as many as "
            "optimize found, then a few larger fleets until one works.",
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write results.csv.")] = Path(
        "out/bench"
    ),
) -> None:
    """Compare our methods with PyVRP and the best known results, or measure their speed."""
    from uasdelivery.bench.results import HEADING, results_text, row_text, summary_lines
    from uasdelivery.bench.runner import require_solvers, run_all
    from uasdelivery.bench.sets import SETS, load_set
    from uasdelivery.formats.disk.writing import write_text

    names, solvers = (
        dict.fromkeys(sets or SETS),
        list(dict.fromkeys(solver or ("optimize", "pyvrp"))),
    )
    compared = [name for name in names if name not in MEASUREMENTS]
    require_solvers(solvers if compared else [])
    instances = [one for name in compared for one in load_set(name, data, sample)]
    for name in (name for name in names if name in MEASUREMENTS):
        for line in import_module(f"uasdelivery.bench.measurements.{name}").measure(data):
            say(line)
    if not instances:
        return
    say(f"Instances: {len(instances)}; seeds: {seeds}; cores: {workers}; {time_limit:g} s a run")
    say(HEADING.rstrip(), bold=True)
    runs, table = [], out / "results.csv"
    # The search takes KeyboardInterrupt to mean "finish early", which would record a short run.
    handler = signal.signal(signal.SIGINT, lambda number, _: sys.exit(128 + number))
    try:
        for run in run_all(instances, solvers, time_limit, seeds, workers, fleet):
            runs.append(run)
            say(row_text(run))
            write_text(table, results_text(runs))
    finally:
        signal.signal(signal.SIGINT, handler)
        if runs:
            say("\nMedian over seeds", bold=True)
            say("\n".join(summary_lines(runs)))
    say(f"Wrote {table}")
