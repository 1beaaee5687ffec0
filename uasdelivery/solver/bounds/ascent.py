"""Column generation: take turns at finding trips and at improving the prices.

The rules here decide only how soon and how high the bound gets. Its validity rests on `price`.
"""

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
_FIRST_DEPTH = Depth(effort=500, sketches=False)
_FIRST_LEGS = 32  # from each order
_MOST_FIRST_SLOTS = 32
_FIRST_TICKS_PER_SLOT = 16
_LEAST_TICKS_PER_SLOT = 4
_SKETCHING_EFFORT = 2000
_MOST_EFFORT = 500_000
_MOST_EFFORT_IN_ALL = 150_000_000
_MOST_COOLINGS = 20
_MOST_IDLE_ROUNDS = 400
# While `Master.error` is above these, no setting is changed, and the work is not given up.
_UNSETTLED = 0.15
_UNCERTAIN = 0.02
# Beyond these, shorter slots are tried only while the pool comes near to needing one more drone.
_FINE_SLOTS = 128
_NEAR = 0.98


class Ascent:
    """Raises `bound`. Prices begin blurred and coarse, and are sharpened each time they settle."""

    def __init__(self, net: Network, share: Floats, bound: int, threads: int) -> None:
        self.bound = bound
        self._net, self._share, self._threads = net, share, threads
        self._finest, self._likely = most_ticks(net, share), net.shortest(_FIRST_LEGS)
        # Slots much shorter than the windows only make the trips flock to the cheapest one.
        windows = net.horizon / float((net.last - net.first).mean())
        slots = min(2 ** round(math.log2(windows)), _MOST_FIRST_SLOTS, self._finest)
        self.master, self._first_slots = Master(net, share, slots), slots
        self._grid = make_grid(net, share, min(_FIRST_TICKS_PER_SLOT * slots, self._finest))
        self._depth, self._coolings, self._sketched = _FIRST_DEPTH, 0, False
        self._shortfall = 0.0  # of recent rounds on all legs, against those on the likely ones
        self._idle_rounds = 0  # since the bound last rose
        self._rng = np.random.default_rng(0)

    def climb(self) -> Iterator[None]:
        """Work until the bound cannot rise, yielding now and then."""
        while self._idle_rounds < _MOST_IDLE_ROUNDS:
            self._idle_rounds += 1
            found = yield from self._price(self._net.only(self._likely))
            promising = found.value - self._shortfall > self.bound + _MARGIN
            if promising and len(self._likely) < len(self._net.to):
                found = yield from self._confirm(found)
            self._shortfall *= 0.8
            if self.master.error < _UNSETTLED and not self._adapt(found):
                return
            yield from self.master.improve()

    def _price(self, net: Network) -> Generator[None, None, Round]:
        prices = self.master.prices
        found = yield from price(net, self._grid, prices, self._depth, self._threads, self._rng)
        if len(net.to) == len(self._net.to) and found.value > self.bound + _MARGIN:
            self.bound, self._idle_rounds = math.ceil(found.value - _MARGIN), 0
        self.master.add(found.trips)
        return found

    def _confirm(self, hoped: Round) -> Generator[None, None, Round]:
        """Price again with every leg, as a round on the likely ones promises a higher bound."""
        found = yield from self._price(self._net)
        self._shortfall = max(hoped.value - found.value, 0.0)
        self._likely = np.union1d(self._likely, found.legs)
        return found

    def _adapt(self, found: Round) -> bool:
        """Work on whatever loses most of the bound, and tell whether it may yet rise."""
        master, sketches = self.master, self._depth.sketches
        settled = found.gains < max(3 * master.blur, found.doubt / 4)
        unsure = settled and found.doubt > max(found.gains, master.blur / 2) and not sketches
        if unsure and not self._lessen_doubt(found.doubt):
            return False
        if master.fleet > self.bound + 10 * _MARGIN:
            # New prices remove all doubt that is sketched, but little of the rest.
            loss = found.gains + found.doubt * (1 if sketches else 0.1)
            return loss > master.blur / 2 + _MARGIN or self._sharpen() or self._drop_sketches()
        # The trips in the pool need no more drones than are proved, unless slots hide a peak.
        hopeful = master.slots < _FINE_SLOTS or master.fleet > _NEAR * self.bound
        return master.error > _UNCERTAIN or (hopeful and self._refine()) or self._drop_sketches()

    def _lessen_doubt(self, doubt: float) -> bool:
        """Search harder, or begin to sketch. Return False if both have been of no use."""
        effort, master = self._depth.effort, self.master
        spent = effort >= min(_MOST_EFFORT, _MOST_EFFORT_IN_ALL / len(self._share))
        vast = doubt > 0.3 * master.fleet and effort >= _SKETCHING_EFFORT
        if not self._sketched and (vast or (spent and doubt > 2 * master.blur)):
            self._depth = Depth(min(effort, _SKETCHING_EFFORT), sketches=True)
            self._sketched = True
        elif not spent:
            self._depth = self._depth._replace(effort=2 * effort)
        else:
            return doubt < max(5 * master.blur, master.fleet - self.bound)
        return True

    def _sharpen(self) -> bool:
        """Halve the slots or lower the heat, and tell whether the heat may be lowered again."""
        master = self.master
        # About the share of the fleet that shorter slots would add. It is small for wide windows.
        hidden = max(0.001 * self._first_slots**2 / master.slots, 0.003)
        if master.blur > hidden * master.fleet or not self._refine():
            master.cool()
            self._coolings += 1
        return self._coolings < _MOST_COOLINGS

    def _refine(self) -> bool:
        """Halve the slots, unless they would be no longer than the shortest ticks."""
        slots = 2 * self.master.slots
        if slots >= self._finest:
            return False
        if (ticks := min(_LEAST_TICKS_PER_SLOT * slots, self._finest)) > self._grid.ticks:
            self._grid = make_grid(self._net, self._share, ticks)
        self.master.refine()
        return True

    def _drop_sketches(self) -> bool:
        """Go on without the sketches, which weaken the bound. Tell whether there were any."""
        if not self._depth.sketches:
            return False
        self._depth = self._depth._replace(sketches=False)
        self.master.drop_sketches()
        return True
