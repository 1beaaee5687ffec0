"""The orders that have yet to leave, and the drones that could fly them."""

from collections.abc import Collection, Sequence

import numpy as np

from uasdelivery.solver.flyable import CanFly
from uasdelivery.solver.launches import Job, Jobs
from uasdelivery.solver.problem import EPSILON, Problem
from uasdelivery.solver.search.shifts import Days, Shift, search_shifts
from uasdelivery.solver.timing import Timer


class Trips:
    """Times and tests the trips of a problem's orders."""

    def __init__(self, problem: Problem, can_fly: CanFly) -> None:
        self.problem, self.can_fly, self._jobs = problem, can_fly, Jobs(problem)
        self.timers = [Timer(problem, fleet) for fleet in problem.fleets]
        self._known: dict[tuple[int, ...], Job] = {}

    def timed(self, fleet: int, stops: Sequence[int]) -> Job:
        """Return a trip's job, with the rest that follows it when it hovers least."""
        if (key := (fleet, *stops)) not in self._known:
            calm = self._jobs.of(self.timers[fleet].fly(stops)).calm
            self._known[key] = self._jobs.of(self.timers[fleet].fly(tuple(stops), calm))
        return self._known[key]

    def that_fit(self, shift: Shift, day: Sequence[Sequence[int]]) -> list[list[int]]:
        """Return those of a drone's trips that it can still fly, one after another."""
        kept, free = [], shift.free
        for stops in filter(None, day):
            if self.can_fly[list(stops), shift.fleet].all():
                job = self.timed(shift.fleet, stops)
                launch = max(job.calm, free)
                if launch <= job.last + EPSILON and not self.timers[shift.fleet].broken_rule(
                    stops, launch
                ):
                    kept.append(list(stops))
                    free = job.free(launch)
        return kept

    def search(
        self,
        orders: Sequence[int],
        shifts: Sequence[Shift],
        start: Days,
        effort: tuple[int, int],
        firm: Collection[int] | None = None,
    ) -> Days:
        """Plan some orders from a `start` that fits, knowing of no others.

        `effort` is the steps and the seed. Given the `firm` orders, which give way only to a higher
        priority, it stops once all fit.
        """
        if not orders or not shifts:
            return [[] for _ in shifts]
        own, part = {order: at for at, order in enumerate(orders)}, self.problem.only(orders)
        # The worth of a priority counts the day's orders, which would tell of those to come.
        priority = (part.worth - 1) // self.problem.size
        worth = 1 + len(orders) * np.isin(orders, list(firm or ()))
        part = part._replace(worth=worth + priority * worth.sum())
        begun = [[[own[stop] for stop in stops] for stops in day] for day in start]
        able = self.can_fly[np.asarray(orders)]
        found = search_shifts(part, able, shifts, begun, *effort, only_mend=firm is not None)
        return [[[orders[stop] for stop in stops] for stops in day] for day in found]
