"""What every phase of the search shares: the workers, the budget and the best solution."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, wait
from contextlib import contextmanager
from typing import Any

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.budget import Budget
from uasdelivery.solver.options import Options
from uasdelivery.solver.oversight import Overseer
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search import packing
from uasdelivery.solver.search.limits import room_for
from uasdelivery.solver.search.parts import Part, whole_shifts
from uasdelivery.solver.search.solution import Ints, Solution, Trips
from uasdelivery.solver.search.worker import Worker

_SWEEP_ORDERS = 2000
_PART_ORDERS = 100  # the fewest for a worker that levels


class Team:
    """Workers, each on a thread, that meet between short rounds.

    Prices and temperatures are in `unit`s, the minutes flown per order. The objective is multiplied
    by `scale`, which makes trips worth about their minutes of flying.
    """

    def __init__(
        self,
        problem: Problem,
        workers: list[Worker],
        threads: Executor,
        budget: Budget,
        overseer: Overseer,
        options: Options,
    ) -> None:
        self.problem, self.workers, self.budget = problem, workers, budget
        self._threads, self._overseer = threads, overseer
        self.rules, self.rng = workers[0].state.rules, np.random.default_rng(options.seed)
        self.edges = np.arange(len(workers[0].state.overrun_price) + 1) * self.rules[0]["bin_min"]
        self.unit = self.scale = 1.0
        self.fewest_drones = options.objective == "drones"  # whether drones come before the value
        self.one_trip_each = all(map(problem.flies_once, problem.fleets))
        self.best: Solution

    @property
    def bound(self) -> int:
        return self._overseer.bound

    @property
    def is_minimal(self) -> bool:
        """Whether the best solution serves every order with a fleet that meets the bound."""
        return not self.best.lost and self.best.drones <= self.bound

    @property
    def parts(self) -> int:
        """How many workers the day has room for side by side."""
        return min(len(self.workers), max(self.problem.size // _PART_ORDERS, 1))

    def start_proof(self) -> None:
        """Let the `bound` be worked on beside the search, if the day is small."""
        self._overseer.start_proof(self.best.drones, lambda: self.best.flown(self.problem))

    def timed(self, trips: Trips) -> Trips:
        """Return trips with their windows, lengths and values, launched near to their `launch`."""
        self.workers[0].load_loose(trips)
        return self.workers[0].saved

    def calibrate(self, trips: Trips) -> None:
        """Set `unit` and `scale` from some trips."""
        flying = float(trips.rows["miles"] @ self.rules["pace"][trips.rows["fleet"]])
        value = float(trips.rows["value"].sum())
        self.unit = flying / max(len(trips.stops), 1) or 1.0
        self.scale = flying / value if flying and value > 0 else 1.0

    def each(self, work: Callable[..., Any], *columns: Sequence[Any]) -> list[Any]:
        """Call `work` with each of the first workers, and that worker's entry in each column."""
        if min(map(len, (self.workers, *columns))) == 1:
            return [work(self.workers[0], *(column[0] for column in columns))]
        futures = []
        try:
            for row in zip(self.workers, *columns, strict=False):
                futures.append(self._threads.submit(work, *row))
            return [future.result() for future in futures]
        finally:
            wait(futures)  # After Ctrl-C too, no worker may be read while it runs.

    def round(self, workers: Sequence[Worker], temperature: float) -> int:
        """Let some workers anneal for a moment, and return the iterations of them all."""
        counts = [self.budget.next_round(worker.pace) for worker in workers]
        done = self.each(lambda _, worker, count: worker.run(count, temperature), workers, counts)
        self.budget.done += max(done)
        self._overseer.show(self.best.drones, self.best.miles)
        return sum(done)

    @contextmanager
    def off_budget(self, iterations: int) -> Iterator[None]:
        """Give each worker some iterations for a short job that must be done in any case."""
        budget, self.budget = self.budget, Budget(None, iterations)
        try:
            yield
        finally:
            self.budget = budget

    def solution(self, trips: Trips, counts: Ints | None = None) -> Solution:
        """Deal trips to the drones that their launches need, or to `counts` of each fleet."""
        return packing.solution(self.problem, self.rules, trips, counts)

    def rank(self, found: Solution) -> tuple[float, int, float, int]:
        """Return a key by which better solutions sort first."""
        return found.lost, found.drones * self.fewest_drones, found.value, found.drones

    def offer(self, found: Solution) -> None:
        """Keep a solution if it is the best so far."""
        self.best = min(self.best, found, key=self.rank)

    def day(self, solution: Solution, drones: int) -> Part:
        """Return a solution as one part, with idle drones to make up `drones`, in random order."""
        idle = room_for(self.rules, solution.counts, drones - solution.drones)
        shifts = np.concatenate([whole_shifts(solution.counts), whole_shifts(idle)])
        places, rows = self.rng.permutation(len(shifts)), solution.trips.rows.copy()
        shifts[places], rows["journey"] = shifts.copy(), places[rows["journey"]]
        pool = solution.trips.others(self.problem.size)
        return Part(Trips(solution.trips.stops, rows), shifts, pool)

    def draw(self, orders: Ints, weights: Floats, count: int) -> Ints:
        """Return `count` of some orders, each with a chance in proportion to its weight."""
        total = weights.cumsum()
        return self.in_sweeps(orders[total.searchsorted(self.rng.random(count) * total[-1])])

    def in_sweeps(self, seeds: Ints) -> Ints:
        """Sort the seeds of a large day into sweeps, so that steps find their data in the cache."""
        if self.problem.size < _SWEEP_ORDERS:
            return seeds
        sweep = np.arange(len(seeds)) // (self.problem.size // 8)
        return seeds[np.argsort(sweep * self.problem.size + seeds)]
