"""Run the pricing kernels in short bursts, so that a deadline or Ctrl-C can stop them."""

import math
import time
from typing import NamedTuple

import numpy as np

from uasdelivery.solver.bounds import kernels
from uasdelivery.solver.bounds.kernels import Prices, Walk
from uasdelivery.solver.bounds.network import LOAD_STEPS, Network
from uasdelivery.solver.jit import announce

# A trip that gains less than this counts as gaining nothing.
NO_GAIN = 1e-9
_BURST_VISITS = 2000


class Column(NamedTuple):
    """A trip, and the time from its launch until its drone is free again."""

    stops: tuple[int, ...]
    launch: float
    free: float


class Pricer:
    """Finds gainful trips. Raises TimeoutError once `deadline` has passed."""

    def __init__(self, net: Network) -> None:
        self.deadline = math.inf
        self._net = net
        count, rows = len(net.ready), net.rules.stops + 1
        self._outlook = np.empty((net.row[-1] + net.last_tick[-1] + 1, LOAD_STEPS + 1))
        self._walk = Walk(
            stops=np.full(rows, count, dtype=np.int64),
            paths=np.zeros((rows, 6)),
            hopes=np.zeros((rows, count)),
            aboard=np.zeros(count, dtype=np.int64),
            best=np.zeros(4),
            best_stops=np.zeros(rows, dtype=np.int64),
        )
        self._walk.paths[0, kernels.LATEST] = np.inf

    def compile(self) -> None:
        """Compile the kernels, or load them from the cache."""
        announce(kernels.explore, "the proof")
        idle = Prices(np.zeros(len(self._net.ready)), np.zeros(2), self._net.horizon)
        kernels.fill_outlook(self._net, idle, self._outlook, -1, 0)
        kernels.explore(self._net, idle, self._outlook, self._walk, -1, 0, 0)

    def price(self, prices: Prices, visits: int | None = None) -> list[Column]:
        """Return a gainful trip from each first stop that has one, looking at `visits` stops.

        Only without that limit does an empty list prove that there is no gainful trip.
        """
        net = self._net
        self._outlook.fill(-np.inf)
        for tick in range(net.last_tick.max(), -1, -1):
            for sweep in range(net.passes.max()):
                self._check_time()
                kernels.fill_outlook(net, prices, self._outlook, tick, sweep)
        found = (self._trip_from(order, prices, visits) for order in range(len(net.ready)))
        return [column for column in found if column]

    def _trip_from(self, order: int, prices: Prices, visits: int | None) -> Column | None:
        walk, depth, burst = self._walk, 0, visits or _BURST_VISITS
        walk.aboard.fill(0)
        walk.best[:] = NO_GAIN, 0, 0, 0
        while True:
            self._check_time()
            depth = kernels.explore(self._net, prices, self._outlook, walk, order, depth, burst)
            _, launch, free, size = walk.best.tolist()
            if size:
                return Column(tuple(walk.best_stops[: int(size)].tolist()), launch, free)
            if visits or not depth:
                return None

    def _check_time(self) -> None:
        if time.monotonic() >= self.deadline:
            raise TimeoutError
