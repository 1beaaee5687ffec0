"""`check`."""

from pathlib import Path
from typing import Annotated

import typer

from uasdelivery.cli.console import Exit, doing, say
from uasdelivery.cli.options import First, ScenarioArgument, Settings, Wind, open_scenario
from uasdelivery.cli.summary import headline
from uasdelivery.views.words import counted


def check(
    scenario: ScenarioArgument,
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="The plan to judge.")],
    first: First = None,
    settings: Settings = None,
    wind: Wind = None,
) -> None:
    """Fly a plan again, and name each rule that it breaks."""
    from uasdelivery.formats.own.plan_file import check_plan_file

    day = open_scenario(scenario, first, settings, wind)
    with doing("Checking the plan"):
        plan, faults, differs = check_plan_file(plan_json, day)
    if not faults:
        say(f"The plan keeps every rule: {headline(plan)}", fg="green")
        return
    for fault in faults:
        say(str(fault))
    say(f"The plan has {counted(len(faults), 'fault')}.", fg="red")
    if differs:
        say("It was made for other orders or settings. Repeat any --first, --set and --wind.")
    raise typer.Exit(Exit.BROKEN_RULE)
