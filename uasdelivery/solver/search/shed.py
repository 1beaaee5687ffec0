"""Take drones away, many at a time while that goes well, and then one by one."""

import math

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.solution import Ints, Solution
from uasdelivery.solver.search.squeeze import squeeze
from uasdelivery.solver.search.team import Team

# Iterations per order: for an attempt at several drones, and before another fleet is asked for one.
_STEP_PATIENCE, _FLEET_PATIENCE = 3, 20
_LARGE_FLEET = 50  # Up to this size, drones go one by one.


def shed(team: Team, rates: Floats, until: float) -> list[Solution]:
    """Shrink the best solution's fleet until a share of the budget is spent, or it is minimal.

    Return each smaller solution. When one drone cannot be spared, the fleets take turns.
    """

    def go_on() -> bool:
        return not team.is_minimal and team.budget.spent < until

    smaller, step, failures = [], 1, 0
    while go_on():
        best = team.best
        step = max(min(step, best.drones - team.bound), 1)
        fleets = _least_busy_first(best)
        lap, turn = divmod(failures, len(fleets))
        patience = _FLEET_PATIENCE * 3**lap if len(fleets) > 1 else math.inf
        counts = best.counts.copy()
        np.subtract.at(counts, np.resize(np.roll(fleets, -turn), step), 1)
        day = team.day(team.solution(best.trips, counts.clip(0)), best.drones - step)
        squeeze(team, day, rates, go_on, _STEP_PATIENCE if step > 1 else patience)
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
