"""The battery packs and chargers that a day of swapping needs."""

import heapq
from typing import NamedTuple

_ROUNDING_MIN = 1e-6


class Packs(NamedTuple):
    """What one type of drone needs at one depot. `packs` includes those in the drones."""

    depot: str
    drone_type: str
    drones: int
    packs: int
    chargers: int


class PackUse(NamedTuple):
    """One trip's use of a pack: when it lands, when it left, and how long it must then charge."""

    back: float
    depart: float
    charge_min: float


def packs_needed(depot: str, drone_type: str, days: list[list[PackUse]]) -> Packs:
    """Return the fewest packs, then the fewest chargers, with which every launch is on a full one.

    `days` has the trips of each drone. All packs start the day full, and are charged in the order
    in which they land.
    """
    uses = sorted(use for day in days for use in day)
    packs = max(_packs(uses, len(uses)), len(days))
    chargers = next(n for n in range(1, len(uses) + 2) if _packs(uses, n) <= packs)
    return Packs(depot, drone_type, len(days), packs, chargers)


def _packs(uses: list[PackUse], chargers: int) -> int:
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
