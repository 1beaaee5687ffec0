"""Keep a pool of trips, and the prices that suit it. No bound relies on their accuracy."""

from collections.abc import Iterator

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.descent import Descent, Pool, descend, measure
from uasdelivery.solver.bounds.network import Network
from uasdelivery.solver.bounds.prices import Prices, Trips, joined

_TRIPS_PER_ROW = 12
_REMEMBERED_MOVES = 8
_BURST_TRIPS = 1_000_000
_FIRST_HEAT = 0.03


class Master:
    """Worths and `heat` are in days of one drone. Less heat gives sharper, less steady prices."""

    def __init__(self, net: Network, share: Floats, slots: int) -> None:
        count, self._horizon = len(share), net.horizon
        launch = np.maximum(net.ready - net.depot, net.release)
        length = 2 * net.depot + net.service + net.rules.turnaround
        self._trips = Trips(np.arange(count), np.ones(count, np.int64), launch, length)
        self._new: list[Trips] = []
        self._worth = ((length - net.service) * share + net.service) / net.horizon
        self._roots = np.full(slots, slots**-0.5)
        self.heat = _FIRST_HEAT * max(float(length.mean()) / net.horizon, 1e-6)
        self.fleet = np.inf  # about what the pool's trips need
        self.blur = 0.0  # by how much the worths fall short of that, because of the heat
        self.error = 1.0  # the mean by which an order is served more or less than once

    @property
    def slots(self) -> int:
        """The number of slots of the day, within each of which all minutes cost the same."""
        return len(self._roots)

    @property
    def prices(self) -> Prices:
        """The present prices."""
        clock = np.append(0.0, (self._roots**2).cumsum())
        return Prices(self._worth, clock / clock[-1])

    def add(self, trips: Trips) -> None:
        """Add trips to the pool."""
        self._new.append(trips)

    def refine(self) -> None:
        """Halve the slots."""
        self._roots = np.repeat(self._roots, 2) / np.sqrt(2)

    def cool(self) -> None:
        """Sharpen the prices."""
        self.heat *= 0.7

    def improve(self) -> Iterator[None]:
        """Improve the prices, yielding now and then, and drop the trips that lose most."""
        self._trips, self._new = joined([self._trips, *self._new]), []
        count, pool = len(self._worth), self._pool()
        state = self._descent()
        cost = measure(pool, state.point, state.slope)
        size = len(pool.sizes) + 4 * count
        burst = min(max(_BURST_TRIPS // size, 1), 25)
        for begin in range(0, int(np.clip(4e6 // size, 200, 1000)), burst):
            cost = descend(pool, state, cost, begin, begin + burst)
            yield
            if abs(state.slope[:count]).mean() < 0.005:
                break
        if not np.isfinite(cost):
            return
        roots = state.point[count:]
        self._worth, self._roots = state.point[:count], abs(roots) / np.sqrt((roots**2).sum())
        self.error = float(abs(state.slope[:count]).mean())
        loss = -pool.gain.clip(-20 * self.heat, 0)
        self.blur = float((loss * np.exp(-loss / self.heat)).sum())
        self.fleet = float(self._worth.sum()) + self.blur
        if (extra := len(pool.gain) - _TRIPS_PER_ROW * (count + self.slots)) > 0:
            kept = pool.gain >= np.partition(pool.gain, extra)[extra]
            kept[:count] = True  # each order's trip of its own
            self._trips = self._trips.only(kept)

    def _pool(self) -> Pool:
        trips, slots = self._trips, self.slots
        launch, free = (
            (times * (slots / self._horizon)).clip(0, slots)
            for times in (trips.launch, trips.launch + trips.length)
        )
        gain, clock, busy = np.empty(len(free)), np.zeros(slots + 2), np.zeros(slots + 2)
        return Pool(trips.stops, trips.sizes, launch, free, self.heat, gain, clock, busy)

    def _descent(self) -> Descent:
        # A root of zero has no slope, so its slot could never come to cost anything again.
        roots = np.maximum(self._roots, 0.02 * self.slots**-0.5)
        fleet = max(self._worth.sum(), 1.0)
        curvature = fleet * (4 * roots**2 / self.heat + 1)
        point = np.append(self._worth, roots)
        scale = np.append(np.full(len(self._worth), self.heat), 1 / curvature)
        slope, way = np.zeros((2, len(point)))
        moves, turns = np.zeros((2, _REMEMBERED_MOVES, len(point)))
        weights, shares = np.zeros((2, _REMEMBERED_MOVES))
        return Descent(
            point,
            slope,
            scale,
            3.0 * np.sqrt(scale * self.heat),
            way,
            moves,
            turns,
            weights,
            shares,
        )
