"""Give trips to drones, sliding each within its launch window."""

import math
from bisect import bisect_right, insort

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.records import SLACK, Records
from uasdelivery.solver.search.kernels.state import NONE
from uasdelivery.solver.search.limits import within_limits
from uasdelivery.solver.search.solution import Ints, Solution, Trips

# What the orders of dealing weigh: a trip's planned launch, its earliest and its last.
_PLANNED = (1.0, 0.0, 0.0)
_ORDERS = (_PLANNED, (0.0, 0.0, 1.0), (0.0, 1.0, 1e-6), (0.0, 0.5, 0.5), (0.5, 0.0, 0.5))


def solution(
    problem: Problem, rules: Records, trips: Trips, counts: Ints | None = None
) -> Solution:
    """Deal trips to `counts` of each fleet, or to as many as their launches need and may fly."""
    if counts is None:
        counts = within_limits(rules, busiest(trips, len(rules)))
    trips = deal(trips, counts)
    _, firsts, journeys = np.unique(trips.rows["journey"], return_index=True, return_inverse=True)
    trips.rows["journey"] = journeys
    counts = np.bincount(trips.rows["fleet"][firsts], minlength=len(rules))
    # Summed exactly, so that the same trips have the same value however they are packed.
    value = math.fsum(trips.rows["value"].tolist()) + counts @ rules["per_day"]
    return Solution(trips, counts, problem.worth[trips.others(problem.size)].sum(), value)


def busiest(trips: Trips, fleets: int) -> Ints:
    """Return the drones of each fleet that the trips need if each keeps its launch."""
    counts = np.zeros(fleets, np.int64)
    for fleet in np.unique(trips.rows["fleet"]):
        own = trips.rows["fleet"] == fleet
        launches, ends = trips.rows["launch"][own], trips.ends[own]
        # A trip that takes no time is not over before it has begun.
        launches, ends = np.sort(launches), np.sort(np.maximum(ends - SLACK, launches + SLACK))
        counts[fleet] = (np.arange(1, len(ends) + 1) - ends.searchsorted(launches, "right")).max()
    return counts


def deal(trips: Trips, counts: Ints, weights: tuple[float, float, float] = _PLANNED) -> Trips:
    """Return the trips that `counts` drones of each fleet can take, in journeys and by launch."""
    rows, first = trips.rows.copy(), 0
    key = weights[0] * rows["launch"] + weights[1] * rows["earliest"] + weights[2] * rows["last"]
    turns = np.lexsort((rows["length"], key))
    for fleet, drones in enumerate(counts.tolist()):
        own = turns[rows["fleet"][turns] == fleet]
        rows["journey"][own], rows["launch"][own] = _dealt(rows[own], range(first, first + drones))
        first += drones
    taken = turns[rows["journey"][turns] != NONE]
    return Trips(trips.stops, rows).take(taken[np.argsort(rows["launch"][taken], kind="stable")])


def _dealt(rows: Records, journeys: range) -> tuple[list[int], list[float]]:
    """Launch each trip in turn as soon as can be, on the drone that would idle least before it."""
    free = [(-np.inf, journey) for journey in journeys]
    chosen, launches = [], []
    columns = (rows[name].tolist() for name in ("earliest", "last", "length"))
    for earliest, last, length in zip(*columns, strict=True):
        if not free or free[0][0] > last + SLACK:
            chosen.append(NONE)
            launches.append(earliest)
            continue
        time, journey = free.pop(max(bisect_right(free, (earliest, np.inf)) - 1, 0))
        launch = time if time > earliest else earliest
        insort(free, (launch + length, journey))
        chosen.append(journey)
        launches.append(launch)
    return chosen, launches


def fewest(trips: Trips, fleets: int) -> Trips:
    """Return the trips launched so that few drones fly them, trying several orders of dealing."""
    parts = []
    for fleet, most in enumerate(busiest(trips, fleets).tolist()):
        best, only = trips.take(trips.rows["fleet"] == fleet), np.arange(fleets) == fleet
        for weights in _ORDERS:
            own, too_few, step = best, _too_few(best), 1
            while most - too_few > 1:
                drones = max(most - step, (most + too_few) // 2)
                dealt = deal(own, only * drones, weights)
                if len(dealt.rows) == len(own.rows):
                    best, most, step = dealt, drones, 4 * step
                else:
                    too_few = drones
        parts.append(best)
    return Trips.joined(parts)


def _too_few(trips: Trips) -> int:
    """Return a number of drones that would not have the time for all the trips."""
    rows = trips.rows
    if not rows["length"].any():
        return 0
    span = (rows["last"] + rows["length"]).max() - rows["earliest"].min()
    return int(np.ceil(rows["length"].sum() / span - 1e-6)) - 1


def mean_busy(trips: Trips, fleets: int, edges: Floats) -> Floats:
    """Return the mean number of busy drones, by fleet and by bin between even `edges`."""
    steps = np.zeros((fleets, len(edges)))
    for times, sign in ((trips.rows["launch"], 1), (trips.ends, -1)):
        position = (times / edges[1]).clip(0, len(edges) - 1 - 1e-9)
        at = position.astype(int)
        np.add.at(steps, (trips.rows["fleet"], at), sign * (at + 1 - position))
        np.add.at(steps, (trips.rows["fleet"], at + 1), sign * (position - at))
    return steps.cumsum(axis=1)[:, :-1]
