"""A bound that is cheap enough for every plan: work per period, and orders that clash."""

import math
from collections.abc import Iterator

import numpy as np

from uasdelivery.solver.bounds.limits import SLACK, Ints, Limits, find_limits, find_shares
from uasdelivery.solver.bounds.relaxed import Relaxed

_PERIOD_EDGES = 10
_CLASH_MOMENTS = 6
_CLASH_ORDERS = 150
# The map stretches a leg by at most 0.01%, which a detour measured on the geodesic may save.
_UNSTRETCH = 0.9998


def quick_bound(problem: Relaxed) -> int:
    """Return a number of drones below which the orders cannot all be served."""
    if not len(problem.weight):
        return 0
    limits = find_limits(problem)
    clashes = (_clash(problem, limits, orders) for orders in _crowds(problem, limits))
    return max(1, *_workloads(problem, limits), *clashes)


def _workloads(problem: Relaxed, limits: Limits) -> Iterator[int]:
    """Yield, for periods of the day, the drones that the orders within each keep busy."""
    far_first = np.argsort(-limits.reach)
    reach, service = limits.reach[far_first], problem.service[far_first]
    leave, back = limits.first[far_first] - reach, limits.last[far_first] + service + reach
    shares, turnaround = find_shares(problem, limits)[:, far_first], problem.drone.turnaround_min
    round_trip = 2 * np.maximum(reach - limits.shortcut, 0) + turnaround
    edges = np.linspace(0, 0.9, _PERIOD_EDGES)
    ends = np.unique(np.quantile(back, 1 - edges, method="higher"))
    for start in np.unique(np.quantile(leave, edges, method="lower")):
        for end in ends:
            inside = np.flatnonzero((leave >= start) & (back <= end))
            if len(inside):
                # The farthest k orders fill trips[k] trips, which all fly at least that far.
                trips = np.ceil(shares[:, inside].cumsum(axis=1).max(axis=0) - SLACK)
                added = np.diff(np.maximum(trips, 1), prepend=0)
                work = (added * round_trip[inside] + service[inside]).sum()
                yield math.ceil(work / (end - start + turnaround + SLACK) - SLACK)


def _crowds(problem: Relaxed, limits: Limits) -> Iterator[Ints]:
    """Yield sets of orders that are likely to clash: those tied most firmly to some moment."""
    if len(problem.weight) <= _CLASH_ORDERS:
        yield np.arange(len(problem.weight))
        return
    tied_from, tied_to = limits.last - limits.reach, limits.first + problem.service + limits.reach
    for moment in np.quantile(limits.first, np.linspace(0.05, 0.95, _CLASH_MOMENTS)):
        yield np.argsort(np.maximum(tied_from - moment, moment - tied_to))[:_CLASH_ORDERS]


def _clash(problem: Relaxed, limits: Limits, orders: Ints) -> int:
    """Return the size of a set of these orders, no two of which one drone can serve."""
    drone = problem.drone
    reach, service, weight = limits.reach[orders], problem.service[orders], problem.weight[orders]
    done, last = (limits.first[orders] + service)[:, None], limits.last[orders]
    leg = problem.between(orders[:, None], orders[None]) * _UNSTRETCH - limits.shortcut
    between = np.maximum(leg, limits.first[orders] - (last + service)[:, None])
    one_trip = (
        (limits.stops > 1)
        & (done + leg <= last)
        & (weight[:, None] + weight <= drone.payload_lb + SLACK)
        & ((reach + service)[:, None] + between + service + reach <= drone.endurance_min + SLACK)
    )
    two_trips = done + reach[:, None] + drone.turnaround_min + reach <= last
    follows = one_trip | two_trips
    clash = ~(follows | follows.T)
    np.fill_diagonal(clash, False)
    return max(_grow_clique(clash, seed) for seed in np.argsort(-clash.sum(axis=1))[:5])


def _grow_clique(joined: np.ndarray, seed: int) -> int:
    size, candidates = 1, np.flatnonzero(joined[seed])
    while len(candidates):
        among = joined[candidates][:, candidates]
        size, candidates = size + 1, candidates[among[among.sum(axis=1).argmax()]]
    return size
