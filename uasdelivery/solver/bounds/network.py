"""The orders as a network of possible legs, in the arrays that pricing reads."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.limits import SLACK, Ints, find_limits
from uasdelivery.solver.bounds.relaxed import Relaxed

# The outlook table rounds weights down to these steps of the payload, and times down to ticks.
LOAD_STEPS = 63
_MOST_TICKS = 1000
_MOST_TABLE_ROWS = 100_000
_MOST_TABLE_LEGS = 3_000_000


class Rules(NamedTuple):
    """The drone's limits, each loosened against rounding noise."""

    payload: float
    endurance: float
    hover: float
    closing: float
    turnaround: float
    stops: int


class Network(NamedTuple):
    """Times are in minutes. The depot is numbered after the last order."""

    rules: Rules
    horizon: float  # by when every drone is back and turned around
    minutes: Floats  # between any two points
    successors: Ints  # row i starts with the `degree[i]` orders that may come straight after i
    degree: Ints
    ready: Floats
    last: Floats
    release: Floats
    service: Floats
    weight: Floats
    reach: Floats
    load: Ints  # in steps
    tick: float
    first_tick: Ints
    last_tick: Ints
    row: Ints  # of the outlook table, for each order at tick 0
    passes: Ints  # sweeps that cover all the stops that a trip can make within one tick


def make_network(problem: Relaxed) -> Network:
    """Return the network of a problem that has at least one order."""
    drone, limits, service = problem.drone, find_limits(problem), problem.service
    loosened = (drone.payload_lb, drone.endurance_min, drone.max_hover_min, problem.closing)
    payload, endurance, hover, closing = (float(limit) + SLACK for limit in loosened)
    rules = Rules(payload, endurance, hover, closing, float(drone.turnaround_min), limits.stops)
    orders = np.arange(len(service))
    minutes = np.pad(problem.between(orders[:, None], orders[None]), (0, 1))
    minutes[-1, :-1] = minutes[:-1, -1] = problem.depot_min
    gap = service[:, None] + minutes[:-1, :-1]
    legs = (
        (limits.stops > 1)
        & (limits.first[:, None] + gap <= limits.last)
        & (limits.last[:, None] + gap >= problem.ready - hover)
        & (problem.weight[:, None] + problem.weight <= payload)
        & (limits.reach[:, None] + gap + service + limits.reach <= endurance)
    )
    np.fill_diagonal(legs, False)

    horizon = float((limits.last + service + minutes[:-1, -1]).max()) + rules.turnaround
    widths, degree = limits.last - limits.first, legs.sum(axis=1, dtype=np.int64)
    tick = max(
        horizon / _MOST_TICKS, widths.sum() / _MOST_TABLE_ROWS, widths @ degree / _MOST_TABLE_LEGS
    )
    first_tick = (np.maximum(limits.first - SLACK, 0) / tick).astype(np.int64)
    last_tick = (limits.last / tick).astype(np.int64)
    _, cluster = connected_components(legs & (gap < tick + SLACK), directed=False)
    per_tick = int(tick / max(gap[legs].min(initial=tick), SLACK) + SLACK) + 2
    return Network(
        rules=rules,
        horizon=horizon,
        minutes=minutes,
        successors=np.argsort(~legs, axis=1, kind="stable").astype(np.int64),
        degree=degree,
        ready=problem.ready,
        last=limits.last,
        release=problem.release,
        service=service,
        weight=problem.weight,
        reach=limits.reach,
        load=(problem.weight / (payload + SLACK) * (LOAD_STEPS + 1)).astype(np.int64),
        tick=float(tick),
        first_tick=first_tick,
        last_tick=last_tick,
        row=(last_tick - first_tick + 1).cumsum() - last_tick - 1,
        passes=np.minimum(np.bincount(cluster)[cluster], min(limits.stops, per_tick)),
    )
