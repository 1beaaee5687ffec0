"""Column generation: take turns at finding trips and at improving the prices."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.grid import make_grid, most_ticks
from uasdelivery.solver.bounds.master import Master
from uasdelivery.solver.bounds.network import Network
from uasdelivery.solver.bounds.pricing import Depth, Round, price

# A proof beats a whole number of drones by this much, which dwarfs all rounding noise.
_MARGIN = 1e-4
_FIRST_SLOTS = 16
_FIRST_TICKS = 256
_FIRST_NEAREST = 32
_FIRST_EFFORT = 500
_MOST_EFFORT = 500_000
_MOST_COOLINGS = 20
# Beyond these, shorter slots are tried only while the pool comes near to needing one more drone.
_FINE_SLOTS = 128
_NEAR = 0.98


class Ascent:
    """Raises `bound`. Prices begin blurred and coarse, and are sharpened each time they settle."""

    def __init__(self, net: Network, share: Floats, bound: int, threads: int) -> None:
        self.bound = bound
        self._net, self._share, self._threads = net, share, threads
        self._finest, self._all_legs = most_ticks(net, share), int(np.diff(net.legs).max())
        self.master = Master(net, share, min(_FIRST_SLOTS, self._finest))
        self._grid = make_grid(net, share, min(_FIRST_TICKS, self._finest))
        self._depth = Depth(_FIRST_NEAREST, _FIRST_EFFORT, net.rules.stops)
        self._rng, self._coolings = np.random.default_rng(0), 0

    def climb(self) -> Iterator[None]:
        """Work until the bound cannot rise, yielding now and then."""
        while True:
            found = yield from self._price(self._depth)
            if self._depth.nearest < self._all_legs and found.value > self.bound + _MARGIN:
                found = yield from self._confirm(found)
            if not self._adapt(found):
                return
            yield from self.master.improve()

    def _price(self, depth: Depth) -> Generator[None, None, Round]:
        prices = self.master.prices
        found = yield from price(self._net, self._grid, prices, depth, self._threads, self._rng)
        if depth.nearest >= self._all_legs and found.value > self.bound + _MARGIN:
            self.bound = math.ceil(found.value - _MARGIN)
        self.master.add(found.trips)
        return found

    def _confirm(self, short: Round) -> Generator[None, None, Round]:
        """Price again with every leg, as a round on the short ones promises a higher bound."""
        found = yield from self._price(self._depth._replace(nearest=self._all_legs))
        if found.gains > 2 * short.gains + self.master.blur / 2:
            self._depth = self._depth._replace(nearest=2 * self._depth.nearest)
        return found

    def _adapt(self, found: Round) -> bool:
        """Work on whatever loses most of the bound, and tell whether it may yet rise."""
        master, effort = self.master, self._depth.effort
        if found.doubt > max(found.gains, master.blur / 2):
            self._depth = self._depth._replace(effort=min(2 * effort, _MOST_EFFORT))
        if master.fleet > self.bound + 10 * _MARGIN:
            if found.gains > 0.5 * master.blur + _MARGIN:
                return True
            master.cool()
            self._coolings += 1
            if master.blur < 1.6 * master.fleet / master.slots or self._coolings % 3 == 0:
                self._refine()
            return self._coolings < _MOST_COOLINGS
        # The trips in the pool need no more drones than are proved, unless slots hide a peak.
        return (master.slots < _FINE_SLOTS or master.fleet > _NEAR * self.bound) and self._refine()

    def _refine(self) -> bool:
        """Halve the slots, unless they are as short as they may be."""
        if self.master.slots == self._finest:
            return False
        self.master.refine()
        if self._grid.ticks < min(4 * self.master.slots, self._finest):
            self._grid = make_grid(self._net, self._share, 2 * self._grid.ticks)
        return True
