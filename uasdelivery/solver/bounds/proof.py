"""A strong bound on the fleet, which can be worked on a little at a time."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import TypeVar

import numpy as np

from uasdelivery.model.drone import Drone
from uasdelivery.solver.bounds import descent, outlook, sketch, walk
from uasdelivery.solver.bounds.ascent import Ascent
from uasdelivery.solver.bounds.grid import make_grid
from uasdelivery.solver.bounds.limits import find_limits, find_shares, tightest
from uasdelivery.solver.bounds.master import Master
from uasdelivery.solver.bounds.network import count_pairs, make_network
from uasdelivery.solver.bounds.prices import Trips
from uasdelivery.solver.bounds.pricing import Depth, price
from uasdelivery.solver.bounds.relaxed import Relaxed
from uasdelivery.solver.jit import is_cached
from uasdelivery.solver.timing import Flight

# Sizes of a day, in pairs of orders whose windows let one follow the other.
_MOST_PAIRS = 25_000_000
_CHEAP_PAIRS = 300_000
_CHEAP_ORDERS = 1500

T = TypeVar("T")

log = logging.getLogger(__name__)


class Proof:
    """Raises `bound`, a number of drones below which the orders cannot all be served.

    `bound` is valid at any moment, also after Ctrl-C. It must be valid when given, too.
    """

    def __init__(self, problem: Relaxed, bound: int, threads: int = 1) -> None:
        self._problem, self._given, self._threads = problem, bound, max(threads, 1)
        self._flights: Sequence[Flight] = ()
        self._ascent: Ascent | None = None
        self._steps: Generator[None, None, None] | None = None
        self._finished = not len(problem.weight)

    @property
    def bound(self) -> int:
        """The best bound so far."""
        return self._ascent.bound if self._ascent else self._given

    def work(self, flights: Sequence[Flight], go_on: Callable[[], bool]) -> None:
        """Raise `bound` until it cannot rise, or `go_on`, which is asked often, says no.

        `flights` are the trips of a plan. They only speed the work up. Compiling cannot be cut
        short, so call `compile_kernels` first.
        """
        self._flights = flights
        # An exception ends the generator, so only one that is paused is kept for the next call.
        steps, self._steps = self._steps or self._prove(), None
        while not self._finished and go_on():
            next(steps, None)
        self._steps = steps

    def _prove(self) -> Generator[None, None, None]:
        if not self._ascent:
            yield from self._set_up()
        if self._ascent:
            for _ in self._ascent.climb():
                if self._flights:
                    self._ascent.master.add(_as_trips(self._flights))
                self._flights = ()
                yield
        self._finished = True

    def _set_up(self) -> Iterator[None]:
        problem, limits = self._problem, find_limits(self._problem)
        if (pairs := count_pairs(problem, limits)) > _MOST_PAIRS:
            log.info(
                "The day is too large for a proof, so the quick bound stands: %s pairs of orders "
                "may follow one another, and the limit is %s.",
                f"{pairs:,}",
                f"{_MOST_PAIRS:,}",
            )
            return
        net = yield from make_network(problem, limits)
        share = tightest(find_shares(problem, limits))
        self._ascent = Ascent(net, share, self._given, self._threads)


def is_cheap(problem: Relaxed) -> bool:
    """Tell whether a day is so small that a few seconds of proof are likely to help."""
    small = 0 < len(problem.weight) <= _CHEAP_ORDERS
    return small and count_pairs(problem, find_limits(problem)) <= _CHEAP_PAIRS


def compile_kernels() -> None:
    """Compile every kernel that a proof uses, or load it from the cache."""
    zero, one = np.zeros(2), np.ones(2)
    day = Relaxed(
        weight=one,
        ready=zero,
        due=9 * one,
        service=one,
        release=zero,
        drone=Drone(),
        closing=60.0,
        depot_min=one,
        between=lambda a, b: one[a] + zero[b],
        rounding=0.0,
    )
    net = _finish(make_network(day, find_limits(day)))
    master, grid = Master(net, one / 2, 1), make_grid(net, one / 2, 1)
    depth = Depth(effort=1, sketches=True)
    _finish(price(net, grid, master.prices, depth, 1, np.random.default_rng(0)))
    next(master.improve())


def is_compiled() -> bool:
    """Tell whether `compile_kernels` would be quick."""
    return all(map(is_cached, (outlook.fill, walk.explore, sketch.trace, descent.descend)))


def _finish(steps: Generator[None, None, T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def _as_trips(flights: Sequence[Flight]) -> Trips:
    return Trips(
        stops=np.array([stop for flight in flights for stop in flight.stops], np.int64),
        sizes=np.array([len(flight.stops) for flight in flights], np.int64),
        launch=np.array([flight.depart for flight in flights]),
        length=np.array([flight.free - flight.depart for flight in flights]),
        spans=np.ones(len(flights), np.int64),
    )
