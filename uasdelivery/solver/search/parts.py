"""Cut a day into parts that workers can improve apart, and that fit together again."""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.records import Records
from uasdelivery.solver.search.kernels.state import SHIFT
from uasdelivery.solver.search.solution import Ints, Trips


class Part(NamedTuple):
    """Some trips, the `shifts` that their journeys' numbers index, and orders yet to be placed."""

    trips: Trips
    shifts: Records
    pool: Ints

    @property
    def orders(self) -> Ints:
        return np.concatenate([self.trips.stops, self.pool])

    def with_other(self, other: "Part") -> "Part":
        """Return two parts as one."""
        trips = Trips.joined([self.trips, other.trips])
        trips.rows["journey"][len(self.trips.rows) :] += len(self.shifts)
        return Part(trips, np.append(self.shifts, other.shifts), np.append(self.pool, other.pool))


def whole_shifts(counts: Ints) -> Records:
    """Return an unbroken day for each drone of each fleet."""
    shifts = np.zeros(counts.sum(), SHIFT)
    shifts["fleet"] = np.arange(len(counts)).repeat(counts)
    shifts["start"], shifts["end"] = -np.inf, np.inf
    return shifts


def by_bearing(
    trips: Trips, bearing: Floats, effort: Floats, count: int, turn: float
) -> list[Trips]:
    """Cut trips into `count` sectors of equal `effort`, starting `turn` of the way around.

    `bearing` is that of each order, in turns, and `effort` that for each trip.
    """
    around = np.argsort((bearing[trips.stops[trips.starts]] - turn) % 1, kind="stable")
    total = effort[around].cumsum()
    cuts = total.searchsorted(total[-1] * np.arange(1, count) / count)
    return [trips.take(sector) for sector in np.split(around, cuts) if len(sector)]


def by_time(day: Part, cuts: Floats, pool_times: Floats) -> list[Part]:
    """Cut every drone's day at some times. A trip that is under way at a cut stays before it."""
    rows, parts = day.trips.rows, []
    period, pool_period = cuts.searchsorted(rows["launch"], "right"), cuts.searchsorted(pool_times)
    start = day.shifts["start"]
    for number, cut in enumerate([*cuts, np.inf]):
        trips, shifts = day.trips.take(period == number), day.shifts.copy()
        end = np.maximum(start, cut)
        np.maximum.at(end, trips.rows["journey"], trips.ends)
        shifts["start"], shifts["end"], start = start, end, end
        parts.append(Part(trips, shifts, day.pool[pool_period == number]))
    return parts
