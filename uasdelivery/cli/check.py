"""`check`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from uasdelivery.cli import options
from uasdelivery.cli.console import Exit, doing, say
from uasdelivery.cli.summary import headline
from uasdelivery.views.words import bound_note, counted

if TYPE_CHECKING:
    from uasdelivery.checker import Violation
    from uasdelivery.model.plan import Plan

_SHOWN_OF_A_RULE = 8


def check(
    scenario: options.ScenarioArgument,
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="The plan to judge.")],
    first: options.First = None,
    settings: options.Settings = None,
    wind: options.Wind = None,
    prove: options.Confirm = False,
    prove_time_limit: options.ProveTimeLimit = 60,
    every: Annotated[
        bool, typer.Option("--all", help="List every fault, and not only the first of each rule.")
    ] = False,
) -> None:
    """Fly a plan again, and name each rule that it breaks and each figure that it misstates."""
    from uasdelivery.formats.own.plan_audit import audit_plan_file
    from uasdelivery.solver.bounds.confirm import with_bound_tested

    day = options.open_scenario(scenario, first, settings, wind)
    with doing("Checking the plan"):
        plan, faults, differs = audit_plan_file(plan_json, day)
    if faults:
        _show_faults(faults, len(faults) if every else _SHOWN_OF_A_RULE)
        if differs:
            say("It was made for other orders or settings. Repeat any --first, --set and --wind.")
        raise typer.Exit(Exit.BROKEN_RULE)
    say(f"The plan keeps every rule: {headline(plan)}", fg="green")
    if differs:
        say("The file's own copy of the scenario is another one, and was not judged.", fg="yellow")
    _show_claims(with_bound_tested(plan, prove_time_limit if prove else None), prove)


def _show_faults(faults: list["Violation"], most: int) -> None:
    counts = Counter(fault.rule for fault in faults)
    for rule in sorted(counts, key=lambda rule: rule == "record"):
        for fault in [fault for fault in faults if fault.rule == rule][:most]:
            say(str(fault))
        if (more := counts[rule] - most) > 0:
            say(f"{rule}: ... and {more:,} more, which --all lists")
    tally = ", ".join(f"{count:,} {rule}" for rule, count in counts.items())
    say(f"The plan has {counted(len(faults), 'fault')} ({tally}).", fg="red")


def _show_claims(plan: "Plan", proof_tried: bool) -> None:
    """Say what the check has confirmed beyond the rules, and what it cannot."""
    if note := bound_note(plan):
        say(note if proof_tried else f"{note} --prove works on it for longer.", fg="yellow")
    elif plan.lower_bound_drones:
        say(f"Its lower bound of {counted(plan.lower_bound_drones, 'drone')} is confirmed.")
    if crowded := sum(entry.rule == "count" for entry in plan.unserved):
        say(f"The fleet is at its limit, but a better plan may serve the {crowded:,} left out.")
