"""A plan in a few lines of the terminal."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from uasdelivery.cli.console import say, warn
from uasdelivery.model.units import UNITS
from uasdelivery.views.words import (
    airspace_note,
    clock_note,
    counted,
    energy_text,
    fleet_line,
    fleet_proof,
    generated_note,
    is_mixed,
    left_out_note,
    money,
    packs_and_chargers,
    station_use,
    types_flown,
    wind_text,
)

if TYPE_CHECKING:
    from uasdelivery.model.drone import Drone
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


def show_summary(plan: "Plan", *, suggest_proof: bool = False) -> None:
    """Print the answer, how near it comes to the limits, and what is left unserved."""
    scenario, summary = plan.scenario, plan.summary
    say(f"{scenario.name} ({plan.method}): {headline(plan)}", bold=True)
    if proof := fleet_proof(plan):
        say(f"Fleet: {counted(summary.drones, 'drone')}, {proof}")
        if suggest_proof and max(plan.lower_bound_drones or 0, 1) < summary.drones:
            say("  --prove works on the bound, and may close this gap.")
    for line in (*_fleet(plan), *_totals(plan)):
        say(line)
    for drone in types_flown(plan):
        limits = _limits(plan, drone)
        say(f"{drone.name}: longest {limits}" if scenario.drones[1:] else f"Longest {limits}")
    if scenario.airspace:
        _show_airspace(plan, scenario.airspace.notes)
    for note in filter(
        None, (clock_note(scenario), generated_note(scenario), scenario.source.attribution)
    ):
        say(note)
    if scenario.left_out:
        say(left_out_note(scenario), fg="yellow")
    if plan.waived:
        warn(f"this baseline ignores {' and '.join(plan.waived)}; it is for comparison only.")
    if plan.unserved:
        show_unserved(plan)


def show_unserved(plan: "Plan") -> None:
    """Print the first orders that are left out, with their reasons."""
    from uasdelivery.views.reasons import unserved_reasons

    for order, reason in islice(unserved_reasons(plan).items(), _UNSERVED_SHOWN):
        say(f"Unserved {order}. {reason}", fg="yellow")
    if (more := len(plan.unserved) - _UNSERVED_SHOWN) > 0:
        say(f"... and {more:,} more, listed in plan.json.", fg="yellow")


def _show_airspace(plan: "Plan", notes: tuple[str, ...]) -> None:
    from uasdelivery.report.detours import costs

    for stat in costs(plan):
        say(f"{stat.label}: {stat.value} ({stat.detail})")
    for note in notes:
        say(f"  {note}")
    say(airspace_note(plan.scenario), bold=True)


def _fleet(plan: "Plan") -> list[str]:
    if not is_mixed(plan.scenario):
        return []
    from uasdelivery.views.frames import fleet_table, records

    return [f"  {fleet_line(plan.scenario, row)}" for row in records(fleet_table(plan))]


def _totals(plan: "Plan") -> Iterator[str]:
    if plan.summary.energy_wh is not None:
        yield f"Energy: {energy_text(plan.summary.energy_wh)}"
    if plan.batteries:
        yield f"Batteries: {' and '.join(packs_and_chargers(plan))}"
    if landings := station_use(plan):
        yield f"Stations: {landings}"
    if plan.summary.cost is not None:
        yield f"Cost: {money(plan.scenario, plan.summary.cost)} a day"
    if wind := wind_text(plan.scenario):
        yield f"Wind: {wind}"


def _limits(plan: "Plan", drone: "Drone") -> str:
    trips = [trip for j in plan.journeys if plan.drone_of(j) is drone for trip in j.trips]
    hover = max((stop.hover_min for trip in trips for stop in trip.stops), default=0)
    stages = [stage for trip in trips for stage in trip.stages]
    longest = max((stage.duration_min for stage in stages), default=0)
    noun = "time on one charge" if len(stages) > len(trips) else "trip"
    text = (
        f"hover {_against(hover, drone.max_hover_min)}, "
        f"longest {noun} {_against(longest, drone.endurance_min)}"
    )
    if drone.round_trip_mi and trips:
        used = max(plan.cruise_min(drone, stage) for stage in stages) / drone.cruise_min
        whole = UNITS[plan.scenario.units].distance.text(drone.round_trip_mi, ".4g")
        text += f", up to {used:.0%} of the range of {whole}"
    if (battery := drone.battery) and trips:
        lowest = battery.charge_pct(max(stage.energy_wh or 0 for stage in stages))
        text += f", lowest charge on landing {lowest:.1f}% (reserve {battery.reserve_pct:g}%)"
    return text


def _against(minutes: float, limit: float) -> str:
    return f"{minutes:.1f} min ({'no limit' if math.isinf(limit) else f'limit {limit:g}'})"
