"""The battery packs and chargers that a day of swapping needs."""

import heapq
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from uasdelivery.model.plan import Plan

_ROUNDING_MIN = 1e-6


class Packs(NamedTuple):
    """What one type of drone needs at one depot. `packs` includes those in the drones."""

    depot: str
    drone_type: str
    drones: int
    packs: int
    chargers: int


class _Use(NamedTuple):
    back: float
    depart: float
    charge_min: float


def packs_needed(plan: "Plan") -> tuple[Packs, ...]:
    """Return the fewest packs, then the fewest chargers, with which every launch is on a full one.

    All packs start the day full, and are charged in the order in which they land.
    """
    groups: dict[tuple[str, str], list[list[_Use]]] = defaultdict(list)
    for journey in plan.journeys:
        drone = plan.drone_of(journey)
        if (battery := drone.battery) and battery.charging == "swap" and battery.charge_w:
            groups[plan.depot_of(journey).name, drone.name].append(
                [
                    _Use(trip.return_min, trip.depart_min, battery.charge_min(trip.energy_wh or 0))
                    for trip in journey.trips
                ]
            )
    needs = []
    for names, days in groups.items():
        uses = sorted(use for day in days for use in day)
        packs = max(_packs(uses, len(uses)), len(days))
        chargers = next(n for n in range(1, len(uses) + 2) if _packs(uses, n) <= packs)
        needs.append(Packs(*names, len(days), packs, chargers))
    return tuple(needs)


def _packs(uses: list[_Use], chargers: int) -> int:
    """Return the most packs that are flying, waiting or charging at once."""
    idle_from, events = [0.0] * chargers, []
    for use in uses:
        full = max(heapq.heappop(idle_from), use.back) + use.charge_min
        heapq.heappush(idle_from, full)
        events += [(use.depart, 1), (full - _ROUNDING_MIN, -1)]
    out = most = 0
    for _, change in sorted(events):
        out += change
        most = max(most, out)
    return most
