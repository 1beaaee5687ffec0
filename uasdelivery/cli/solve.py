"""`solve` and `run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from uasdelivery.cli.console import Exit, say
from uasdelivery.cli.options import First, ScenarioArgument, Settings, open_scenario
from uasdelivery.cli.progress import progress_line
from uasdelivery.cli.summary import show_summary
from uasdelivery.model.errors import InputError

if TYPE_CHECKING:
    from uasdelivery.model.plan import Plan


def solve(
    context: typer.Context,
    scenario: ScenarioArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where to write; out/NAME if not given.")
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="optimize, or the paper's parallel, sequential or conventional."
        ),
    ] = "optimize",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for optimize; 10 if not given.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="A budget in place of time; repeats exactly.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the search.")] = 0,
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="drones (then miles), or distance alone.")
    ] = "drones",
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads; one per core if not given.")
    ] = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Then work on a strong lower bound for the fleet.")
    ] = False,
    prove_time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for --prove.")] = 60,
    first: First = None,
    settings: Settings = None,
) -> None:
    """Serves as both `solve` and `run`, which differ only in what they write."""
    from uasdelivery.solver.solve import solve

    day = open_scenario(scenario, first, settings)
    out = out or Path("out", _short_name(Path(scenario).resolve()))
    if blocker := next((path for path in (out, *out.parents) if path.is_file()), None):
        raise InputError(f"Cannot write in {out}: {blocker} is a file. Give --out a folder.")
    with progress_line() as progress:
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
    _write_plan(plan, out)
    show_summary(plan)
    if context.info_name == "run":
        _write_pages(plan, out)
        say(f"Report: {out / 'report.html'}\nMap:    {out / 'map.html'}")
    else:
        say(f"Wrote plan.json and stops.csv in {out}")
    if plan.unserved:
        raise typer.Exit(Exit.UNSERVED)


def _short_name(source: Path) -> str:
    if source.suffix.lower() == ".toml":
        return source.parent.name
    return source.stem if source.is_file() else source.name


def _write_plan(plan: "Plan", out: Path) -> None:
    from uasdelivery.formats.atomic import write_files
    from uasdelivery.formats.exports import stops_text
    from uasdelivery.formats.plan_file import plan_text

    write_files(out, {"plan.json": plan_text(plan), "stops.csv": stops_text(plan)})


def _write_pages(plan: "Plan", out: Path) -> None:
    from uasdelivery.formats.atomic import write_text
    from uasdelivery.formats.exports import routes_text
    from uasdelivery.report.figures import save_figures
    from uasdelivery.report.journey_map import save_map
    from uasdelivery.report.page import save_report

    write_text(out / "routes.geojson", routes_text(plan))
    save_figures(plan, out / "figures")
    save_report(plan, out / "report.html")
    save_map(plan, out / "map.html")
