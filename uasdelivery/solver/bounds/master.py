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
_FIRST_HEAT = 0.03  # of the cost of a trip
_COOLING = 0.7
_LONGEST_STEP = 3.0  # of a worth, in multiples of the heat
# A descent ends at this mean slope, or after so many steps, of which a small pool gets more.
_LEVEL = 0.005
_LEAST_STEPS, _MOST_STEPS, _STEPS_TIMES_TRIPS = 200, 1000, 4_000_000


class Master:
    """Worths and `heat` are in days of one drone. Less heat gives sharper, less steady prices."""

    def __init__(self, net: Network, share: Floats, slots: int) -> None:
        count, self._horizon = len(share), net.horizon
        launch = np.maximum(net.ready - net.depot, net.release)
        length = 2 * net.depot + net.service + net.rules.turnaround
        ones = np.ones(count, np.int64)
        self._trips = Trips(np.arange(count), ones, launch, length, ones)
        self._new: list[Trips] = []
        self._worth = ((length - net.service) * share + net.service) / net.horizon
        self._roots = np.full(slots, slots**-0.5)
        self.heat = _FIRST_HEAT * max(float(length.mean()) / net.horizon, 1e-6)
        # The share by which a worth may rise in a round. A small pool would lead it far astray.
        self._freedom = 0.3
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

    def drop_sketches(self) -> None:
        """Keep only the trips that keep the rules."""
        trips = joined([self._trips, *self._new])
        self._trips, self._new = trips.only(trips.spans == 1), []

    def refine(self) -> None:
        """Halve the slots."""
        self._roots = np.repeat(self._roots, 2) / np.sqrt(2)

    def cool(self) -> None:
        """Sharpen the prices."""
        self.heat *= _COOLING

    def improve(self) -> Iterator[None]:
        """Improve the prices, yielding now and then."""
        self._trips, self._new = joined([self._trips, *self._new]), []
        count, pool = len(self._worth), self._pool()
        state = self._descent()
        cost = measure(pool, state.point, state.slope)
        size = len(pool.launch) + 4 * count
        burst = min(max(_BURST_TRIPS // size, 1), 25)
        steps = min(max(_STEPS_TIMES_TRIPS // size, _LEAST_STEPS), _MOST_STEPS)
        for begin in range(0, steps, burst):
            cost = descend(pool, state, cost, begin, begin + burst)
            yield
            if abs(state.slope[:count]).mean() < _LEVEL:
                break
        if np.isfinite(cost):
            self._accept(pool, state)

    def _accept(self, pool: Pool, state: Descent) -> None:
        """Take the prices that a descent has reached, and drop the trips that lose most."""
        count = len(self._worth)
        roots = state.point[count:]
        unserved = pool.pull * (state.point[:count] - self._worth) - state.slope[:count]
        self._worth, self._roots = state.point[:count], abs(roots) / np.sqrt((roots**2).sum())
        self._freedom = min(self._freedom * 1.25, 100.0)
        self.error = float(abs(unserved).mean())
        loss = -pool.gain.clip(max=0)
        self.blur = float((loss * np.exp(-loss / self.heat)).sum())
        self.fleet = float(self._worth.sum()) + self.blur
        if (extra := len(pool.gain) - _TRIPS_PER_ROW * (count + self.slots)) > 0:
            kept = pool.gain >= np.partition(pool.gain, extra)[extra]
            kept[:count] = True  # each order's trip of its own
            self._trips = self._trips.only(kept)

    def _pool(self) -> Pool:
        trips, slots = self._trips, self.slots
        launch, free = (
            (times * (slots / self._horizon)).clip(0)
            for times in (trips.launch, trips.launch + trips.length)
        )
        gain, clock, busy = np.empty(len(trips.sizes)), np.zeros(slots + 1), np.zeros(slots + 1)
        flown = trips.stops, trips.sizes, launch, free, trips.spans
        pull = 2 / self._freedom / (abs(self._worth) + abs(self._worth).mean() + self.heat)
        return Pool(*flown, self.heat, self._worth, pull, gain, clock, busy)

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
        most = _LONGEST_STEP * np.sqrt(scale * self.heat)
        return Descent(point, slope, scale, most, way, moves, turns, weights, shares)
