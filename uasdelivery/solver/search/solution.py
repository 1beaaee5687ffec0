"""Solutions as arrays of timed trips."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from uasdelivery.solver.problem import Problem
from uasdelivery.solver.records import Records
from uasdelivery.solver.search.kernels.state import TIMED_TRIP
from uasdelivery.solver.timing import Flown, Timer

Ints = NDArray[np.int64]


class Trips(NamedTuple):
    """`rows` has a TIMED_TRIP for each trip, and `stops` the orders of one trip after another."""

    stops: Ints
    rows: Records

    @classmethod
    def of(cls, stops: Sequence[Sequence[int]], fleets: Sequence[int] | Ints) -> Self:
        """Return trips that have yet to be timed."""
        rows = np.zeros(len(stops), TIMED_TRIP)
        rows["size"], rows["fleet"] = [len(trip) for trip in stops], fleets
        return cls(np.array([order for trip in stops for order in trip], np.int64), rows)

    @classmethod
    def joined(cls, parts: Iterable["Trips"]) -> Self:
        stops, rows = zip(*parts, strict=True)
        return cls(np.concatenate(stops), np.concatenate(rows))

    @property
    def starts(self) -> Ints:
        """Where each trip begins in `stops`."""
        return self.rows["size"].cumsum() - self.rows["size"]

    @property
    def ends(self) -> Records:
        """When each trip's drone is free again."""
        return self.rows["launch"] + self.rows["length"]

    def take(self, chosen: Records) -> "Trips":
        """Return a copy of some trips, chosen by a mask or by their numbers."""
        rows = self.rows[chosen]
        offsets = self.starts[chosen] - (rows["size"].cumsum() - rows["size"])
        return Trips(self.stops[offsets.repeat(rows["size"]) + np.arange(rows["size"].sum())], rows)

    def others(self, orders: int) -> Ints:
        """Return those of the day's orders that are on none of the trips."""
        return np.flatnonzero(np.bincount(self.stops, minlength=orders) == 0)


class Solution(NamedTuple):
    """Trips in journeys, by launch. Journeys are numbered from 0, fleet after fleet.

    `lost` is the worth of the orders left out, and `value` the objective: mostly, miles.
    """

    trips: Trips
    counts: Ints  # of drones in each fleet
    lost: float
    value: float

    @property
    def drones(self) -> int:
        return int(self.counts.sum())

    @property
    def miles(self) -> float:
        return float(self.trips.rows["miles"].sum())

    def flown(self, problem: Problem) -> Flown:
        """Time every flight: each launches as early as it can without needless hover."""
        stops, rows = self.trips
        timers = [
            Timer(problem, fleet, self.trips.take(rows["fleet"] == number).stops)
            for number, fleet in enumerate(problem.fleets)
        ]
        flown: Flown = [[] for _ in range(self.drones)]
        columns = (rows[name].tolist() for name in ("size", "fleet", "journey", "earliest"))
        orders = iter(stops.tolist())
        for size, fleet, journey, earliest in zip(*columns, strict=True):
            launch = max(earliest, flown[journey][-1].free if flown[journey] else 0.0)
            flown[journey].append(timers[fleet].fly(list(islice(orders, size)), launch))
        return flown
