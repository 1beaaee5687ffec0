"""Take drones away, many at a time while that goes well, and then one by one."""

import math
from collections.abc import Callable

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.solution import Ints, Solution
from uasdelivery.solver.search.squeeze import squeeze
from uasdelivery.solver.search.team import Team

# Iterations per order: for an attempt at several drones, and before another fleet is asked for one.
_STEP_PATIENCE, _FLEET_PATIENCE = 3, 20
_LARGE_FLEET = 50  # Up to this size, drones go one by one.
# An attempt has stalled after this many iterations per order, or this share of the budget.
_STALLED, _STALLED_SHARE = 60, 0.05


def shed(team: Team, rates: Floats, until: float) -> list[Solution]:
    """Shrink the best solution's fleet until a share of the budget is spent, or it is minimal.

    Return each smaller solution. When one drone cannot be spared, the fleets take turns.
    """
    smaller, step, failures = [], 1, 0
    while (best := team.best).drones > team.bound and team.budget.spent < until:
        step = min(step, best.drones - team.bound)
        fleets = _least_busy_first(best)
        lap, turn = divmod(failures, len(fleets))
        patience = _FLEET_PATIENCE * 3**lap if len(fleets) > 1 else math.inf
        counts = best.counts.copy()
        np.subtract.at(counts, np.resize(np.roll(fleets, -turn), step), 1)
        day = team.day(team.solution(best.trips, counts.clip(0)), best.drones - step)
        squeeze(team, day, rates, _watch(team, until), _STEP_PATIENCE if step > 1 else patience)
        if team.best.drones < best.drones:
            smaller.append(team.best)
            step, failures = step * 2 if team.best.drones > _LARGE_FLEET else 1, 0
        elif step > 1:
            step = max(step // 4, 1)
        else:
            failures += 1
    return smaller


def _least_busy_first(solution: Solution) -> Ints:
    """Return the fleets in use, starting with the one whose drones have least to do."""
    rows, used = solution.trips.rows, np.flatnonzero(solution.counts)
    minutes = np.bincount(rows["fleet"], rows["length"])[used]
    return used[np.argsort(minutes / solution.counts[used], kind="stable")]


def _watch(team: Team, until: float) -> Callable[[], bool]:
    """Return the test of whether an attempt goes on. If it stalls, try to prove it hopeless."""
    budget, asked = team.budget, False
    stalls_at = budget.done + _STALLED * team.problem.size, budget.spent + _STALLED_SHARE

    def go_on() -> bool:
        nonlocal asked
        if not asked and (budget.done > stalls_at[0] or budget.spent > stalls_at[1]):
            asked = True
            team.prove()
        return budget.spent < until and team.best.drones > team.bound

    return go_on
