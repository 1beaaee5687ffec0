"""A strong bound, by column generation over trips and the timeline."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from uasdelivery.solver.bounds.kernels import Prices
from uasdelivery.solver.bounds.master import Master
from uasdelivery.solver.bounds.network import make_network
from uasdelivery.solver.bounds.pricing import NO_GAIN, Column, Pricer
from uasdelivery.solver.bounds.relaxed import Relaxed
from uasdelivery.solver.timing import Flight

MOST_ORDERS = 2000
# Shorter slots are tried only if the programme comes this close to proving one more drone.
_NEAR = 0.98
_QUICK_VISITS = 200
# A proof beats a whole number of drones by this much, which dwarfs all rounding noise.
_MARGIN = 1e-4

log = logging.getLogger(__name__)


def strong_bound(
    problem: Relaxed, flights: Sequence[Flight], bound: int, target: int, time_limit: float
) -> int:
    """Return a number of drones below which the orders cannot all be served.

    `flights` are the trips of a plan with `target` drones. Work stops when `bound` has risen to
    `target` or cannot rise, after `time_limit` seconds (compiling aside), or at Ctrl-C.
    """
    started = time.monotonic()
    with suppress(TimeoutError, KeyboardInterrupt):
        if len(problem.weight) > MOST_ORDERS:
            log.info("A proof takes at most %d orders, so the quick bound stands.", MOST_ORDERS)
        elif 0 < bound < target and time_limit > 0:
            net = make_network(problem)
            pricer, master = Pricer(net), Master(len(problem.weight), net.horizon)
            master.add(_first_columns(problem, flights))
            left = time_limit - (time.monotonic() - started)
            pricer.compile()
            pricer.deadline = time.monotonic() + left
            for proved in _proofs(master, pricer, bound, target):
                bound = proved
    return bound


def _first_columns(problem: Relaxed, flights: Sequence[Flight]) -> Iterator[Column]:
    for flight in flights if problem.timed_alike else ():
        yield Column(tuple(flight.stops), flight.depart, flight.free)
    launch = np.maximum(problem.ready - problem.depot_min, problem.release)
    free = launch + 2 * problem.depot_min + problem.service + problem.drone.turnaround_min
    for order, times in enumerate(zip(launch.tolist(), free.tolist(), strict=True)):
        yield Column((order,), *times)


def _proofs(master: Master, pricer: Pricer, bound: int, target: int) -> Iterator[int]:
    """Yield ever higher bounds."""
    while bound < target:
        prices = master.solve(pricer.deadline)
        within_reach = min(target, math.ceil(prices.worth.sum() - 2 * _MARGIN))
        if within_reach <= bound:
            if prices.worth.sum() > _NEAR * bound and master.refine():
                continue
            return
        found = pricer.price(prices, _QUICK_VISITS)
        for fleet in range(within_reach, bound, -1):
            trial = _scaled(prices, fleet)
            if master.gains(found, trial).max(initial=0) <= NO_GAIN:
                objections = pricer.price(trial)
                if not objections:
                    yield (bound := fleet)
                    break
                found += objections
        if not master.add(found):
            return


def _scaled(prices: Prices, fleet: int) -> Prices:
    """Return prices at which the orders are worth just over `fleet - 1` whole days.

    If no trip gains at them, no drone serves more than a day's worth, and `fleet` are needed.
    Of the room to spare, some goes to make every minute cost something.
    """
    total, needed = prices.worth.sum(), fleet - 1 + _MARGIN
    even = (1 - needed / total) / 4
    clock = (1 - even) * prices.clock + np.linspace(0, even, len(prices.clock))
    return Prices(prices.worth * needed / total, clock, prices.slot)
