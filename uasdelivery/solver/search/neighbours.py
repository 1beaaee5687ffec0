"""Which orders are near each other, in space and time."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from uasdelivery.solver.problem import Problem

_KEPT = 80
_CANDIDATES = 200
# How much a minute between two windows counts, against a minute of flying.
_GAP_WEIGHT = 0.4


def nearest_orders(problem: Problem) -> NDArray[np.int64]:
    """Return a row for each order: those that could best be flown just before or after it."""
    count, fleet = problem.size, problem.fleets[0]
    service, pace = problem.service(fleet), 60 / fleet.drone.speed_mph
    ready, due = (np.clip(end, 0, problem.closing) for end in (problem.ready, problem.due))
    points = np.column_stack([problem.xy[:count] * pace, _GAP_WEIGHT * (ready + due) / 2])
    near = KDTree(points).query(points, range(1, min(count, _CANDIDATES) + 1))[1]
    own = np.arange(count)[:, None]
    flying = np.hypot(*(points[near, axis] - points[own, axis] for axis in (0, 1)))

    def mismatch(a: NDArray[np.intp], b: NDArray[np.intp]) -> NDArray[np.float64]:
        step = service[a] + flying
        wait, late = ready[b] - due[a] - step, ready[a] + step - due[b]
        return _GAP_WEIGHT * np.maximum(wait, 0) + np.maximum(late, 0)

    apart = flying + np.minimum(mismatch(own, near), mismatch(near, own))
    ranks = np.argsort(apart, axis=1, kind="stable")[:, :_KEPT]
    return np.take_along_axis(near, ranks, axis=1).astype(np.int64)
