"""A plan in a few lines of the terminal."""

import math
from typing import TYPE_CHECKING

from uasdelivery.cli.console import say, warn
from uasdelivery.model.units import UNITS
from uasdelivery.words import counted, fleet_proof, generated_note

if TYPE_CHECKING:
    from uasdelivery.model.plan import Plan

_UNSERVED_SHOWN = 10


def headline(plan: "Plan") -> str:
    """Return the fleet, trips, distance and orders served."""
    summary, orders = plan.summary, len(plan.scenario.orders)
    return (
        f"{counted(summary.drones, 'drone')}, {counted(summary.trips, 'trip')}, "
        f"{UNITS[plan.scenario.units].distance.text(summary.distance_mi)}; "
        f"{orders - len(plan.unserved):,} of {counted(orders, 'order')} served"
    )


def show_summary(plan: "Plan") -> None:
    """Print the answer, how near it comes to the limits, and what is left unserved."""
    from uasdelivery.formats.exports.tables import reworded

    scenario, summary, drone = plan.scenario, plan.summary, plan.scenario.drones[0]
    say(f"{scenario.name} ({plan.method}): {headline(plan)}", bold=True)
    if proof := fleet_proof(plan):
        say(f"Fleet: {counted(summary.drones, 'drone')}, {proof}")
    say(
        f"Longest hover {_against(summary.max_hover_min, drone.max_hover_min)}, "
        f"longest trip {_against(summary.max_trip_min, drone.endurance_min)}"
    )
    for note in filter(None, (generated_note(scenario), scenario.source.attribution)):
        say(note)
    if plan.waived:
        warn(f"this baseline ignores {' and '.join(plan.waived)}; it is for comparison only.")
    for entry in plan.unserved[:_UNSERVED_SHOWN]:
        say(f"Unserved {entry.order}. {reworded(scenario, entry.reason)}", fg="yellow")
    if (more := len(plan.unserved) - _UNSERVED_SHOWN) > 0:
        say(f"... and {more:,} more, listed in plan.json.", fg="yellow")


def _against(minutes: float, limit: float) -> str:
    return f"{minutes:.1f} min ({'no limit' if math.isinf(limit) else f'limit {limit:g}'})"
