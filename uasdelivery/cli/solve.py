"""`solve` and `run`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import Exit, say
from uasdelivery.cli.preload import preloading
from uasdelivery.cli.progress import progress_line
from uasdelivery.cli.summary import show_summary
from uasdelivery.model.units import UNITS

if TYPE_CHECKING:
    from uasdelivery.solver.oversight import Progress

_WRITES = {"solve": ["csv"], "run": ["csv", "geojson", "figures", "report", "map"]}


def solve(
    context: typer.Context,
    scenario: options.ScenarioArgument,
    out: options.Out = None,
    method: options.Method = "optimize",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    objective: options.Objective = "drones",
    workers: options.Workers = None,
    prove: options.Prove = False,
    prove_time_limit: options.ProveTimeLimit = 60,
    first: options.First = None,
    settings: options.Settings = None,
    wind: options.Wind = None,
    export: options.Export = None,
    tiles: options.Tiles = None,
    units: options.Units = None,
    figure_format: options.FigureFormat = None,
) -> None:
    """Serves as both `solve` and `run`, which differ only in what they write."""
    from uasdelivery.cli.outputs import Outputs, read_kinds
    from uasdelivery.solver.solve import solve

    kinds = _WRITES[context.command.name or "solve"] + read_kinds(export, "--export")
    day = options.in_units(options.open_scenario(scenario, first, settings, wind), units)
    out = out or Path("out", _short_name(Path(scenario).resolve()))
    outputs = Outputs(out, kinds, tiles, with_plan=True, figure_format=figure_format)
    outputs.require_possible(day)
    with outputs.painter() as painter:
        with (
            preloading(outputs.modules) as preload,
            progress_line(UNITS[day.units].distance) as show,
        ):

            def progress(now: "Progress") -> None:
                preload()
                show(now)

            plan = solve(
                day,
                method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                objective=objective,
                workers=workers,
                prove=prove,
                prove_time_limit=prove_time_limit,
                progress=progress,
            )
        outputs.write(plan, painter)  # `solve` has checked it.
    show_summary(plan, suggest_proof=not prove)
    say(f"Wrote {', '.join(outputs.names)} in {out}")
    if context.command.name == "run":
        say(f"Report: {out / 'report.html'}\nMap:    {out / 'map.html'}")
    if plan.unserved:
        raise typer.Exit(Exit.UNSERVED)


def _short_name(source: Path) -> str:
    if source.suffix.lower() == ".toml":
        return source.parent.name
    return source.stem if source.is_file() else source.name
