"""The extended savings algorithm of Choi, Choi, Briceno and Mavris (AIAA 2019), step by step."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from uasdelivery.solver.problem import EPSILON, Fleet, Problem
from uasdelivery.solver.timing import Flight, Flown

# Rows of (i, j), meaning "fly from order i to order j", with the largest saving first.
Pairs = NDArray[np.int32]
Stops = list[int]
KeepsRules = Callable[[Stops], bool]

# Each order keeps at most PAIR_BUDGET / n successors, its nearest. Up to 5,000 orders that is all
# of them; beyond, it bounds the memory that days of wide windows would take.
PAIR_BUDGET = 25_000_000
_BLOCK = 4096


def rank_pairs(problem: Problem, fleet: Fleet) -> Pairs:
    """Step 1: rank the pairs that pass the window and hover rules by the miles that they save.

    The test assumes that i is served as its window opens. Ties keep the order of the list.
    """
    count, orders, service = problem.size, slice(problem.size), problem.service(fleet)
    depot_mi = problem.legs(fleet, problem.home(fleet), orders)[0]
    most = PAIR_BUDGET // max(count, 1)
    pairs, savings = [np.empty((0, 2), np.int32)], [np.empty(0)]
    for i in range(count):
        miles, minutes = problem.legs(fleet, i, orders)
        arrival = problem.ready[i] + service[i] + minutes
        in_time = arrival <= problem.due + EPSILON
        short_hover = problem.ready - arrival <= fleet.drone.max_hover_min + EPSILON
        in_time[i] = False
        j = np.flatnonzero(in_time & short_hover).astype(np.int32)
        if len(j) > most:
            j = np.sort(j[np.argpartition(miles[j], most)[:most]])
        pairs.append(np.column_stack([np.full_like(j, i), j]))
        savings.append(depot_mi[i] + depot_mi[j] - miles[j])
    return np.concatenate(pairs)[np.argsort(-np.concatenate(savings), kind="stable")]


def join_in_parallel(count: int, pairs: Pairs, keeps_rules: KeepsRules) -> list[Stops]:
    """Step 2, parallel: take every pair in turn, so that all trips grow at once.

    The trip that ends in i joins the trip that starts with j, if one of them has a single stop.
    """
    ending_in = {order: [order] for order in range(count)}
    starting_with = dict(ending_in)
    for i, j in _rows(pairs):
        if i not in ending_in or j not in starting_with:
            continue
        head, tail = ending_in[i], starting_with[j]
        if (len(head) == 1 or len(tail) == 1) and keeps_rules(joined := head + tail):
            del ending_in[i], starting_with[j]
            starting_with[joined[0]] = ending_in[joined[-1]] = joined
    return list(starting_with.values())


def join_sequentially(count: int, pairs: Pairs, keeps_rules: KeepsRules) -> list[Stops]:
    """Step 2, sequential: grow a trip from the best free pair until nothing fits, then the next."""
    free = np.ones(count, dtype=bool)
    leaving, entering = _ranks_by_order(pairs[:, 0], count), _ranks_by_order(pairs[:, 1], count)

    def longer(trip: Stops) -> Stops | None:
        after, before = leaving[trip[-1]], entering[trip[0]]
        ranks = np.concatenate([after[free[pairs[after, 1]]], before[free[pairs[before, 0]]]])
        options = (
            [*trip, j] if i == trip[-1] else [i, *trip] for i, j in _rows(pairs[np.sort(ranks)])
        )
        return next(filter(keeps_rules, options), None)

    trips, taken = [], set()
    for i, j in _rows(pairs):
        if i in taken or j in taken or not keeps_rules([i, j]):
            continue
        grown: Stops | None = [i, j]
        while grown:
            trip = grown
            free[trip] = False
            grown = longer(trip)
        trips.append(trip)
        taken.update(trip)
    return trips + [[order] for order in range(count) if order not in taken]


def assign_journeys(flights: Iterable[Flight]) -> Flown:
    """Step 3: give each trip, in order of launch, to the first drone that is back and ready."""
    journeys: Flown = []
    free: list[float] = []
    for flight in sorted(flights, key=lambda flight: flight.depart):
        for drone, time in enumerate(free):
            if time <= flight.depart + EPSILON:
                journeys[drone].append(flight)
                free[drone] = flight.free
                break
        else:
            journeys.append([flight])
            free.append(flight.free)
    return journeys


def _rows(pairs: Pairs) -> Iterator[tuple[int, int]]:
    """Yield pairs as Python integers, converting a block at a time to spare memory."""
    for start in range(0, len(pairs), _BLOCK):
        yield from zip(*pairs[start : start + _BLOCK].T.tolist(), strict=True)


def _ranks_by_order(orders: NDArray[np.int32], count: int) -> list[NDArray[np.intp]]:
    """Return, for each order, the positions at which it appears."""
    ends = np.cumsum(np.bincount(orders, minlength=count))
    return np.split(np.argsort(orders, kind="stable"), ends[:-1])
