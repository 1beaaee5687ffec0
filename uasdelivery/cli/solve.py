"""`solve` and `run`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from uasdelivery.cli.console import Exit, say
from uasdelivery.cli.options import First, ScenarioArgument, Settings, open_scenario
from uasdelivery.cli.summary import show_summary

if TYPE_CHECKING:
    from uasdelivery.model.plan import Plan

Method = Annotated[
    str, typer.Option(metavar="NAME", help="parallel, sequential, or the conventional baseline.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", min=0, help="Unused by the savings methods."),
]
Seed = Annotated[
    int,
    typer.Option(metavar="N", help="Unused by the savings methods."),
]


def solve(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the plan.")],
    method: Method = "parallel",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    first: First = None,
    settings: Settings = None,
) -> None:
    """Plan a scenario, and write plan.json and stops.csv."""
    from uasdelivery.solver.solve import solve

    plan = solve(open_scenario(scenario, first, settings), method)
    _write_plan(plan, out)
    _finish(plan, f"Wrote plan.json and stops.csv in {out}")


def run(
    scenario: ScenarioArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where to write; out/NAME if not given."),
    ] = None,
    method: Method = "parallel",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    first: First = None,
    settings: Settings = None,
) -> None:
    """Plan a scenario, and write the plan with its map, report and figures."""
    from uasdelivery.formats.atomic import write_text
    from uasdelivery.formats.exports import routes_text
    from uasdelivery.report.figures import save_figures
    from uasdelivery.report.journey_map import save_map
    from uasdelivery.report.page import save_report
    from uasdelivery.solver.solve import solve

    plan = solve(open_scenario(scenario, first, settings), method)
    out = out or Path("out", re.sub(r"\W+", "-", plan.scenario.name.lower()).strip("-")[:80])
    _write_plan(plan, out)
    write_text(out / "routes.geojson", routes_text(plan))
    save_figures(plan, out / "figures")
    save_report(plan, out / "report.html")
    save_map(plan, out / "map.html")
    _finish(plan, f"Report: {out / 'report.html'}\nMap:    {out / 'map.html'}")


def _write_plan(plan: "Plan", out: Path) -> None:
    from uasdelivery.formats.atomic import write_files
    from uasdelivery.formats.exports import stops_text
    from uasdelivery.formats.plan_file import plan_text

    write_files(out, {"plan.json": plan_text(plan), "stops.csv": stops_text(plan)})
    show_summary(plan)


def _finish(plan: "Plan", closing_words: str) -> None:
    say(closing_words)
    if plan.unserved:
        raise typer.Exit(Exit.UNSERVED)
