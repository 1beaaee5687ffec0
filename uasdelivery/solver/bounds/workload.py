"""Bound the fleet by the minutes for which trips must keep drones busy within one period.

A trip lasts at least as long as the direct trip to any one of its stops would, turnaround included.
An order is inner if its direct trip lies within the period whenever it is served. Each other inner
stop adds its service to the trip's overlap with the period. So that overlap is at least the service
of the inner stops, plus the largest `rest`: the overlap of a direct trip, less any service counted.
"""

import math

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.limits import SLACK, Limits, find_shares, tightest
from uasdelivery.solver.bounds.relaxed import Relaxed

_EDGES = 14
_ZOOMS = 2
# In orders times periods.
_CELLS_AT_ONCE = 30_000
_CELLS_COUNTED = 3000


class _Workloads:
    """Periods are rows of a start and an end. A drone is busy until it is turned around."""

    def __init__(self, problem: Relaxed, limits: Limits) -> None:
        self._service, self._shares = problem.service, find_shares(problem, limits)
        self._share = tightest(self._shares)
        after = problem.service + problem.drone.turnaround_min
        self.leave, self.free = limits.first - limits.way_out, limits.last + limits.way_out + after
        way_out = np.maximum(limits.way_out - limits.shortcut, 0)
        self._left_by, self._busy_until = limits.last - way_out, limits.first + way_out + after
        self._length = 2 * way_out + after
        if np.any(problem.least_trip):
            longer = problem.least_trip + problem.drone.turnaround_min
            self._length = np.maximum(self._length, longer)
            self._left_by = np.minimum(self._left_by, problem.closing - problem.least_trip)
            self._busy_until = np.maximum(self._busy_until, problem.release + longer)

    def estimate(self, periods: Floats) -> Floats:
        """Return the drones that each period keeps busy if trips are shared out in fractions."""
        rows = max(_CELLS_AT_ONCE // len(self._share), 1)
        parts = (self.overlaps(periods[at : at + rows]) for at in range(0, len(periods), rows))
        work = [(service + rest * self._share).sum(axis=1) for service, rest in parts]
        return np.concatenate(work) / (periods[:, 1] - periods[:, 0] + SLACK)

    def count(self, periods: Floats) -> int:
        """Return the most drones that any of the periods keeps busy."""
        service, rest = self.overlaps(periods)
        longest_first = np.argsort(-rest, axis=1)
        # The k orders with the longest rest fill trips[k] trips, each with at least the kth rest.
        trips = np.ceil(self._shares[:, longest_first].cumsum(axis=2).max(axis=0) - SLACK)
        added = np.diff(np.maximum(trips, 1), prepend=0)
        work = (service + added * np.take_along_axis(rest, longest_first, axis=1)).sum(axis=1)
        return math.ceil((work / (periods[:, 1] - periods[:, 0] + SLACK)).max() - SLACK)

    def overlaps(self, periods: Floats) -> tuple[Floats, Floats]:
        """Return, by period and order, the service if the order is an inner one, and its rest."""
        start, end = periods[:, :1], periods[:, 1:]
        service = ((self.leave >= start) & (self.free <= end)) * self._service
        # The overlap is least at one end of the window or the other.
        overlap = np.minimum(self._busy_until - start, end - self._left_by)
        overlap = np.minimum(np.minimum(overlap, self._length), end - start)
        return service, np.maximum(overlap - service, 0)


def workload_bound(problem: Relaxed, limits: Limits) -> int:
    """Return the drones needed in the busiest period that a coarse and then a finer search find."""
    loads = _Workloads(problem, limits)
    leave, free = np.sort(loads.leave), np.sort(loads.free)
    ranks = np.linspace(0, len(leave) - 1, _EDGES).round().astype(int)
    periods = _periods(leave[ranks], free[ranks])
    drones, stride = loads.estimate(periods), (free[-1] - leave[0]) / _EDGES
    for _ in range(_ZOOMS):
        start, end = periods[drones.argmax()]
        moves = stride * np.linspace(-1, 1, 7)
        near = _periods(start + moves, end + moves)
        periods, drones = np.vstack([periods, near]), np.append(drones, loads.estimate(near))
        stride /= 3
    return loads.count(periods[np.argsort(-drones)[: _CELLS_COUNTED // len(leave) + 3]])


def _periods(starts: Floats, ends: Floats) -> Floats:
    starts, ends = np.unique(starts), np.unique(ends)
    start, end = np.nonzero(starts[:, None] <= ends)
    return np.column_stack([starts[start], ends[end]])
