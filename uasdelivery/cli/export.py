"""`export`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import doing, say
from uasdelivery.cli.summary import show_summary


def export(
    plan_json: Annotated[
        Path, typer.Argument(metavar="PLAN_JSON", help="A saved plan, or its folder.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where to write; by the plan if not given."),
    ] = None,
    to: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help=f"Any of {options.FORMATS_HELP}; all if not given."),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="S", help="Use this scenario in place of the one the plan holds."),
    ] = None,
    tiles: options.Tiles = None,
    units: options.Units = None,
    figure_format: options.FigureFormat = None,
    prove: options.Confirm = False,
    prove_time_limit: options.ProveTimeLimit = 60,
) -> None:
    """Write a saved plan as spreadsheets, GIS files, map and report, without solving."""
    from uasdelivery.checker import require_valid
    from uasdelivery.cli.outputs import FILES, Outputs, read_kinds
    from uasdelivery.formats.exports import holds
    from uasdelivery.formats.own.plan_file import load_plan, plan_path
    from uasdelivery.solver.bounds.confirm import with_bound_tested

    kinds = read_kinds(to, "--to")
    day = options.open_scenario(scenario, None, None) if scenario else None
    with doing("Reading the plan"):
        plan = load_plan(plan_json, day)
    plan = replace(plan, scenario=options.in_units(plan.scenario, units))
    kinds = kinds or [kind for kind in FILES if holds(plan.scenario, kind)]
    outputs = Outputs(out or plan_path(plan_json).parent, kinds, tiles, figure_format=figure_format)
    outputs.require_possible(plan.scenario)
    with outputs.painter() as painter:
        with doing("Checking the plan"):
            require_valid(plan)
        if not plan.bound_confirmed:
            plan = with_bound_tested(plan, prove_time_limit if prove else None)
        outputs.write(plan, painter)
    show_summary(plan)
    say(f"Wrote {', '.join(outputs.names)} in {outputs.folder}")
