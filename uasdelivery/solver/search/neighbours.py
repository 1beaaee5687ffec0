"""Which orders are near each other, in space and time."""

from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.problem import Problem

_KEPT = 80
# Candidates come from a tree. Where orders are dense the nearest suit, and fewer are weighed.
_CANDIDATES, _DENSE_CANDIDATES, _DENSE_ORDERS = 200, 100, 10_000
# How much a minute between two windows counts, against a minute of flying.
_GAP_WEIGHT = 0.4
# Where windows differ in width by more than this, their middles say too little about them.
_UNEVEN_MIN = 90.0
_BLOCK = 1024


def near_together(problem: Problem) -> NDArray[np.intp]:
    """Return the orders in a sequence in which near ones mostly stand together."""
    return KDTree(_points(problem)).indices


def _points(problem: Problem) -> Floats:
    """Return each order's place and time, in minutes of flying."""
    pace = 60 / problem.fleets[0].drone.speed_mph
    middle = (problem.ready.clip(0, problem.closing) + problem.due.clip(0, problem.closing)) / 2
    # Without a nudge, all the orders of a busy site would have the same few neighbours.
    nudge = np.random.default_rng(0).uniform(0, 1e-6, (problem.size, 3))
    return np.column_stack([problem.xy[: problem.size] * pace, _GAP_WEIGHT * middle]) + nudge


def nearest_orders(problem: Problem, threads: Executor | None = None) -> NDArray[np.int32]:
    """Return a row for each order: itself, then those that could best be flown next to it."""
    count, service, points = problem.size, problem.service(problem.fleets[0]), _points(problem)
    ready, due = (np.clip(end, 0, problem.closing) for end in (problem.ready, problem.due))
    trees = [KDTree(points)] + [KDTree(points[:, :2])] * int(np.ptp(due - ready) > _UNEVEN_MIN)
    ranks = range(1, min(count, _DENSE_CANDIDATES if count > _DENSE_ORDERS else _CANDIDATES) + 1)
    x, y = points.T[:2].copy()

    def nearest(own: NDArray[np.intp]) -> NDArray[np.intp]:
        near = np.hstack([tree.query(points[own, : tree.m], ranks)[1] for tree in trees])
        near.sort(axis=1)
        own = own[:, None]
        flying = np.sqrt((x[near] - x[own]) ** 2 + (y[near] - y[own]) ** 2)

        def mismatch(a: NDArray[np.intp], b: NDArray[np.intp]) -> NDArray[np.float64]:
            step = service[a] + flying
            wait, late = ready[b] - due[a] - step, ready[a] + step - due[b]
            return _GAP_WEIGHT * np.maximum(wait, 0) + np.maximum(late, 0)

        apart = flying + np.minimum(mismatch(own, near), mismatch(near, own))
        apart[near == own] = -1
        apart[:, 1:][near[:, 1:] == near[:, :-1]] = np.inf
        return np.take_along_axis(near, apart.argsort(axis=1)[:, : min(count, _KEPT)], axis=1)

    neighbours = np.empty((count, min(count, _KEPT)), np.int32)
    blocks = np.array_split(trees[0].indices, -(-count // _BLOCK))
    for own, rows in zip(blocks, (threads.map if threads else map)(nearest, blocks), strict=True):
        neighbours[own] = rows
    return neighbours
