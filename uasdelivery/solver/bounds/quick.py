"""A bound that is cheap enough for every plan: work per period, and orders that clash."""

from collections.abc import Iterator

import numpy as np

from uasdelivery.solver.bounds.limits import SLACK, Ints, Limits, find_limits
from uasdelivery.solver.bounds.relaxed import Relaxed
from uasdelivery.solver.bounds.workload import workload_bound

_CLASH_MOMENTS = 6
_CLASH_ORDERS = 150


def quick_bound(problem: Relaxed) -> int:
    """Return a number of drones below which the orders cannot all be served."""
    if not len(problem.weight):
        return 0
    limits = find_limits(problem)
    bound = max(1, workload_bound(problem, limits))
    for orders in _crowds(problem, limits):
        bound = _largest_clique(_clashes(problem, limits, orders), bound)
    return bound


def _crowds(problem: Relaxed, limits: Limits) -> Iterator[Ints]:
    """Yield sets of orders that are likely to clash: those tied most firmly to some moment."""
    # One table of all the orders is quicker than several that are nearly as large.
    if len(problem.weight) <= 2 * _CLASH_ORDERS:
        yield np.arange(len(problem.weight))
        return
    tied_from, tied_to = (
        limits.last - limits.way_out,
        limits.first + problem.service + limits.way_out,
    )
    for moment in np.quantile(limits.first, np.linspace(0.05, 0.95, _CLASH_MOMENTS)):
        yield np.argsort(np.maximum(tied_from - moment, moment - tied_to))[:_CLASH_ORDERS]


def _clashes(problem: Relaxed, limits: Limits, orders: Ints) -> np.ndarray:
    """Tell for each pair of these orders whether no one drone can serve both."""
    drone = problem.drone
    way_out, service, weight = (
        limits.way_out[orders],
        problem.service[orders],
        problem.weight[orders],
    )
    done, last = (limits.first[orders] + service)[:, None], limits.last[orders]
    leg = problem.between(orders[:, None], orders[None]) - limits.shortcut
    between = np.maximum(leg, limits.first[orders] - (last + service)[:, None])
    one_trip = (
        (limits.stops > 1)
        & (done + leg <= last)
        & (weight[:, None] + weight <= drone.payload_lb + SLACK)
        & (
            (way_out + service)[:, None] + between + service + way_out
            <= drone.endurance_min + SLACK
        )
    )
    two_trips = done + way_out[:, None] + drone.turnaround_min + way_out <= last
    follows = one_trip | two_trips
    clash = ~(follows | follows.T)
    np.fill_diagonal(clash, False)
    return clash


def _largest_clique(joined: np.ndarray, known: int) -> int:
    """Return the size of a clique found greedily, or `known` if that is larger."""
    degrees = joined.sum(axis=1)
    seeds = (seed for seed in np.argsort(-degrees)[:5] if degrees[seed] >= known)
    return max([known, *(_grow_clique(joined, seed) for seed in seeds)])


def _grow_clique(joined: np.ndarray, seed: int) -> int:
    size, candidates = 1, np.flatnonzero(joined[seed])
    while len(candidates):
        among = joined[candidates][:, candidates]
        size, candidates = size + 1, candidates[among[among.sum(axis=1).argmax()]]
    return size
