"""A round of pricing: find gainful trips, and the worths at which there are none."""

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds import walk
from uasdelivery.solver.bounds.grid import Grid
from uasdelivery.solver.bounds.limits import Ints
from uasdelivery.solver.bounds.network import Network
from uasdelivery.solver.bounds.outlook import make_outlook
from uasdelivery.solver.bounds.prices import Prices, Trips, joined
from uasdelivery.solver.bounds.sketch import sketch
from uasdelivery.solver.bounds.walk import Finds, Search, Walk

_BURST_LEGS = 1_000_000
# A trip with more stops counts against the bound like any other, but is not handed back.
_MOST_STOPS_KEPT = 64
_LEGS_KEPT = 24  # for each order, on average


class Depth(NamedTuple):
    """How hard a round looks."""

    effort: int  # legs tried for each first stop, before its search is cut short
    sketches: bool  # whether such a search hands back the trip that it could not rule out


class Round(NamedTuple):
    """Worths are in days of one drone."""

    trips: Trips
    worth: Floats  # lowered so far that no trip gains
    gains: float  # the worth given up for the trips found
    doubt: float  # the worth given up for searches that were cut short
    legs: Ints  # those that promised most

    @property
    def value(self) -> float:
        """The drones needed, if the network has every leg."""
        return float(self.worth.sum())


def price(
    net: Network, grid: Grid, prices: Prices, depth: Depth, threads: int, rng: np.random.Generator
) -> Generator[None, None, Round]:
    """Search from every first stop, yielding now and then."""
    outlook = yield from make_outlook(net, grid, prices)
    count, legs = len(prices.worth), np.flatnonzero(outlook.through > 0)
    slot, starts = net.horizon / (len(prices.clock) - 1), np.searchsorted(legs, net.legs)
    search = Search(prices.clock, slot, starts, legs, depth.effort)
    kept = min(net.rules.stops, _MOST_STOPS_KEPT)
    finds = Finds(np.zeros(count), np.zeros((count, 6)), np.zeros((count, kept), np.int64))

    def advance(state: Walk, firsts: Ints) -> Ints:
        return firsts[walk.explore(net, grid, outlook, search, state, finds, firsts, _BURST_LEGS) :]

    # A thread does not see the worths that others lower, so it can only overrate a trip.
    states = [_new_walk(net, search, prices) for _ in range(threads)]
    queues = np.array_split(rng.permutation(count), threads)
    while any(map(len, queues)):
        with ThreadPoolExecutor(threads) as pool:
            others = pool.map(advance, states[1:], queues[1:])
            queues = [advance(states[0], queues[0]), *others]
        yield
    trips = [_trips(finds, slot, rng)]
    if depth.sketches:
        unsure = np.flatnonzero(finds.excess > finds.trips[:, walk.GAIN])
        legs_read = len(unsure) * kept * np.diff(starts).max()
        for firsts in np.array_split(unsure, 1 + legs_read // (4 * _BURST_LEGS)):
            trips.append(sketch(net, grid, outlook, search, firsts, kept))
            yield
    excess, gains = finds.excess.sum(), finds.trips[:, walk.GAIN].sum()
    if (extra := len(legs) - _LEGS_KEPT * count) > 0:
        legs = legs[np.argpartition(outlook.through[legs], extra)[extra:]]
    return Round(joined(trips), prices.worth - finds.excess, gains, excess - gains, legs)


def _new_walk(net: Network, search: Search, prices: Prices) -> Walk:
    rows = net.rules.stops + 1
    paths = np.zeros((rows, 7))
    paths[0, walk.LATEST] = np.inf
    hopes = np.empty((rows, np.diff(search.starts).max()), np.float64)
    return Walk(prices.worth.copy(), np.zeros(rows, np.int64), paths, hopes)


def _trips(finds: Finds, slot: float, rng: np.random.Generator) -> Trips:
    """Return the trips found, and again at a random time those that have much choice of one."""
    sizes = finds.trips[:, walk.STOPS].astype(np.int64)
    whole = (sizes > 0) & (sizes <= finds.stops.shape[1])
    sizes, rows = sizes[whole], finds.trips[whole]
    stops = finds.stops[whole][np.arange(finds.stops.shape[1]) < sizes[:, None]]
    best = Trips(stops, sizes, rows[:, walk.LAUNCH], rows[:, walk.LENGTH], np.ones_like(sizes))
    moved = best._replace(launch=rng.uniform(rows[:, walk.FROM], rows[:, walk.UNTIL]))
    return joined([best, moved.only(abs(moved.launch - best.launch) > slot / 2)])
