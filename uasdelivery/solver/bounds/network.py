"""The orders as a network of the legs that a trip may fly."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.limits import SLACK, Ints, Limits
from uasdelivery.solver.bounds.relaxed import Relaxed

_PAIRS_AT_ONCE = 200_000


class Rules(NamedTuple):
    """The drone's limits, each loosened against rounding noise."""

    payload: float
    endurance: float
    hover: float
    closing: float
    turnaround: float
    stops: int


class Network(NamedTuple):
    """Times are in minutes. Order i has the legs `legs[i]` to `legs[i + 1]`, shortest first."""

    rules: Rules
    horizon: float  # by when every drone is back and turned around
    legs: Ints
    to: NDArray[np.int32]  # of each leg
    gap: Floats  # of each leg, from the start of one service until arrival at the next order
    ready: Floats
    first: Floats
    last: Floats
    release: Floats
    service: Floats
    weight: Floats
    depot: Floats  # between the depot and each order, flying straight
    way_out: Floats

    def shortest(self, count: int) -> Ints:
        """Return the numbers of each order's shortest legs."""
        legs = self.legs[:-1, None] + np.arange(count)
        return legs[legs < self.legs[1:, None]]

    def only(self, kept: Ints) -> "Network":
        """Return the network of some legs, whose numbers must be sorted."""
        legs = np.searchsorted(kept, self.legs)
        return self._replace(legs=legs, to=self.to[kept], gap=self.gap[kept])


def count_pairs(problem: Relaxed, limits: Limits) -> int:
    """Return no less than the number of legs, judging by the time windows alone."""
    if limits.stops == 1:
        return 0
    # No leg is longer than the way round by the first order.
    hub = problem.between(0, np.arange(len(problem.weight)))
    leg = np.minimum(hub + hub.max() + limits.shortcut, problem.drone.endurance_min)
    latest = limits.last + problem.service + leg + problem.drone.max_hover_min + 3 * SLACK
    opened = np.searchsorted(np.sort(problem.ready), latest, side="right")
    return int((opened - np.searchsorted(np.sort(limits.last), limits.first)).clip(0).sum())


def make_network(problem: Relaxed, limits: Limits) -> Generator[None, None, Network]:
    """Return the network of a problem that has at least one order, yielding now and then."""
    drone, service, count = problem.drone, problem.service, len(problem.weight)
    loosened = (drone.payload_lb, drone.endurance_min, drone.max_hover_min, problem.closing)
    payload, endurance, hover, closing = (float(limit) + SLACK for limit in loosened)
    rules = Rules(payload, endurance, hover, closing, float(drone.turnaround_min), limits.stops)
    room = count_pairs(problem, limits)
    legs, to, gap = np.zeros(count + 1, np.int64), np.empty(room, np.int32), np.empty(room)
    rows = max(_PAIRS_AT_ONCE // count, 1)
    for start in range(0, count if limits.stops > 1 else 0, rows):
        orders = np.arange(start, min(start + rows, count))
        gaps = _gaps(problem, limits, rules, orders)
        for order, row in zip(orders, gaps, strict=True):
            ends = np.flatnonzero(row < np.inf)
            ends = ends[np.argsort(row[ends])]
            legs[order + 1] = legs[order] + len(ends)
            own = slice(legs[order], legs[order + 1])
            to[own], gap[own] = ends, row[ends]
        yield
    return Network(
        rules=rules,
        horizon=float((limits.last + service + problem.depot_min).max()) + rules.turnaround + SLACK,
        legs=legs,
        to=to[: legs[-1]],
        gap=gap[: legs[-1]],
        ready=problem.ready,
        first=limits.first,
        last=limits.last,
        release=problem.release,
        service=service,
        weight=problem.weight,
        depot=problem.depot_min,
        way_out=limits.way_out,
    )


def _gaps(problem: Relaxed, limits: Limits, rules: Rules, orders: Ints) -> Floats:
    """Return the gaps from some orders to all, infinite where no trip flies that leg."""
    at = orders[:, None]
    gap = problem.service[at] + problem.between(at, np.arange(len(problem.weight))[None])
    flown = (
        (limits.first[at] + gap <= limits.last)
        & (limits.last[at] + gap >= problem.ready - rules.hover)
        & (problem.release + limits.way_out[at] <= limits.last[at])
        & (problem.weight[at] + problem.weight <= rules.payload)
        & (limits.way_out[at] + gap + (problem.service + limits.way_out) <= rules.endurance)
    )
    flown[np.arange(len(orders)), orders] = False
    return np.where(flown, gap, np.inf)
