"""Lower the objective with the fleet as it is. On a large day each worker takes some hours."""

import numpy as np

from uasdelivery.solver.search.kernels.state import PART_DAYS, WHOLE_DAYS
from uasdelivery.solver.search.parts import Part, by_time
from uasdelivery.solver.search.solution import Solution, Trips
from uasdelivery.solver.search.team import Team
from uasdelivery.solver.search.worker import Worker

_HOT, _COLD = 1.2, 0.04
# A search with few iterations per order has no time to recover from much heat.
_FULL_HEAT_ITERATIONS = 1000
# Emptying a trip takes more heat the more stops it has, so trips longer than this get more.
_SHORT_TRIP_STOPS, _MOST_EXTRA_HEAT = 5, 6.0
_PENALTY = 1000.0
_PART_ORDERS = 400  # the fewest for a worker
_PART_ITERATIONS = 15  # per order, before the day is cut anew
_REGROUPINGS = (0.6, 0.7, 0.8, 0.9, 1.0)  # when workers on a whole day go on from the best


def polish(team: Team, drones: int, until: float, time_price: float = 0.0) -> None:
    """Anneal from the best solution with up to `drones`, until a share of the budget is spent.

    A `time_price` for each minute of a drone makes room for orders that are left out.
    """
    if team.budget.spent < until:
        _Polishing(team, drones, until, time_price).run()


class _Polishing:
    def __init__(self, team: Team, drones: int, until: float, time_price: float) -> None:
        self._team, self._drones, self._time_price = team, drones, time_price
        self._begun, self._until, size = team.budget.spent, until, team.problem.size
        self._parts = max(min(len(team.workers), size // _PART_ORDERS), 1)
        iterations = team.budget.expected * (until - self._begun) * self._parts / size
        stops = len(team.best.trips.stops) / max(len(team.best.trips.rows), 1)
        extra = float(np.clip(stops / _SHORT_TRIP_STOPS, 1, _MOST_EXTRA_HEAT))
        self._cold = _COLD * extra**0.5
        hot = _HOT * extra * min(iterations / _FULL_HEAT_ITERATIONS, 1) ** 0.5
        self._hot = max(hot, 2 * self._cold)

    @property
    def _progress(self) -> float:
        return (self._team.budget.spent - self._begun) / (self._until - self._begun)

    def run(self) -> None:
        team = self._team
        if self._parts == 1:
            for stage in _REGROUPINGS:
                self._anneal([team.day(team.best, self._drones)], stage, np.inf)
            return
        present = team.best
        while self._progress < 1:
            present = self._anneal(self._cut(present), 1, _PART_ITERATIONS * team.problem.size)

    def _cut(self, solution: Solution) -> list[Part]:
        """Cut the day into periods with about as many orders, at other times than before."""
        team, problem, (_, rows) = self._team, self._team.problem, solution.trips
        # A part cannot tell whether a drone flies in the others, so it cannot pay for an idle one.
        day = team.day(solution, solution.drones if team.rules["per_day"].any() else self._drones)
        pool_times = team.rng.uniform(problem.ready[day.pool], problem.due[day.pool])
        times = np.append(rows["launch"].repeat(rows["size"]), pool_times)
        cuts = np.quantile(times, (np.arange(self._parts) + team.rng.random()) / self._parts)
        first, *middle, last = by_time(day, cuts, pool_times)
        return [part for part in (first.with_other(last), *middle) if len(part.orders)]

    def _anneal(self, parts: list[Part], stage: float, iterations: float) -> Solution:
        """Work on each part, with several tries if workers are to spare, and put them together."""
        team, count, done = self._team, len(parts), 0
        team.each(self._load, [parts[at % count] for at in range(len(team.workers))])
        for at, worker in enumerate(team.workers):
            worker.seed(team.in_sweeps(team.rng.permutation(parts[at % count].orders)))
        try:
            while done < iterations and (progress := self._progress) < stage:
                heat = self._hot * (self._cold / self._hot) ** progress
                done += team.round(team.workers, heat * team.unit) * count // len(team.workers)
        finally:
            best = (min(team.workers[at::count], key=lambda w: w.result) for at in range(count))
            team.offer(found := team.solution(Trips.joined(worker.saved for worker in best)))
        return found

    def _load(self, worker: Worker, part: Part) -> None:
        team, whole = self._team, self._parts == 1
        worker.load(part, WHOLE_DAYS if whole else PART_DAYS, saves_best=whole)
        dearest_drone = team.rules["per_day"].max() * team.scale
        worker.state.penalty[:] = (_PENALTY * team.unit + 2 * dearest_drone) * team.problem.worth
        worker.status["weight"] = team.scale
        worker.charge(np.full(len(team.edges) - 1, self._time_price))
