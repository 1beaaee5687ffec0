"""The outer loop: shed drones one at a time, then shorten the miles."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.jit import announce
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search.anneal import anneal
from uasdelivery.solver.search.budget import Budget
from uasdelivery.solver.search.prices import allow_overrun, time_prices
from uasdelivery.solver.search.state import PRICE_BINS, State, make_states
from uasdelivery.solver.search.tours import Journeys, best_journeys, load
from uasdelivery.solver.timing import Flight, Timer

# Costs are in units of the starting plan's flying time per order.
_PENALTY = 30.0
_PENALTY_GROWTH = 0.004  # for each iteration that an order spends in the pool
_SQUEEZE_COLD, _SQUEEZE_HOT = 0.15, 3.0
_WARMING = 0.005  # for each iteration per order that a squeeze has lasted
_LENIENT_AFTER = 150  # iterations per order; then trips may overrun, at a price
_OVERRUN_PRICE = 2.0  # a minute
_SQUEEZE_MILE_COST = 0.2
_POLISH_HOT, _POLISH_COLD = 1.2, 0.04
_POLISH_PENALTY = 1000.0
_POLISH_ITERATIONS = 2000  # per order, which shedding leaves over if the budget allows


class Solution(NamedTuple):
    """`lost` is the worth of the orders left out."""

    lost: float
    miles: float
    journeys: Journeys


class Search:
    """Annealing workers, each on a thread, that meet between rounds to share the best solution.

    `report` gets the best solution's drones and miles, and the share of the budget spent.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        seed: int,
        workers: int,
        report: Callable[[int, float, float], None],
    ) -> None:
        self._problem, self._budget, self._report = problem, budget, report
        self._states = make_states(problem, seed, workers)
        self._threads = ThreadPoolExecutor(workers)
        self.interrupted = False

    def run(self, start: Journeys, fewest_drones: bool, bound: int) -> list[list[Flight]]:
        """Improve on `start`; on Ctrl-C, return the best so far. No fleet is below `bound`."""
        self._fewest_drones = fewest_drones
        self._compile(start)
        self._best = _best_of(self._states[0])
        self._unit = self._best.miles * self._problem.pace / sum(map(_orders, start)) or 1.0
        try:
            with self._threads:
                self._improve(bound)
        except KeyboardInterrupt:
            self.interrupted = True
            self._collect()
        return self._flights()

    def _compile(self, start: Journeys) -> None:
        began, compiling = time.monotonic(), announce(anneal, "the search")
        for state in self._states:
            load(state, start, len(start))
        anneal(self._states[0], 0, 0.0)
        self._budget.start(time.monotonic() - began if compiling else 0.0)

    def _improve(self, bound: int) -> None:
        count = len(self._problem.xy)
        fleet = min(self._problem.drone.count or count, count)
        if self._best.lost and fleet >= bound:
            self._squeeze(self._best.journeys, fleet, lambda: self._budget.spent < 0.4)
        if self._best.lost:
            # The fleet is too small. Spare its time, so that one more order may fit.
            self._cool(fleet, until=0.8, time_price=1.0)
        if self._fewest_drones and not self._best.lost:
            while len(self._best.journeys) > bound and self._may_shed():
                others = sorted(self._best.journeys, key=_orders)[1:]
                self._squeeze(others, len(others), self._may_shed)
            fleet = len(self._best.journeys)
        self._cool(fleet, until=1.0, time_price=0.0)

    def _may_shed(self) -> bool:
        for_polish = _POLISH_ITERATIONS * len(self._problem.xy) / max(self._budget.expected, 1)
        return self._budget.spent < 1 - min(max(for_polish, 0.08), 0.65)

    def _squeeze(self, journeys: Journeys, drones: int, go_on: Callable[[], bool]) -> None:
        """Try to serve every order with `drones`, getting bolder the longer that it takes."""
        problem, begun = self._problem, self._budget.done
        penalty = np.full(len(problem.xy), _PENALTY * self._unit)
        self._restart(journeys, drones, penalty, _SQUEEZE_MILE_COST, _PENALTY_GROWTH, 0.0)
        while go_on() and all(state.status["best_lost"][0] for state in self._states):
            age = (self._budget.done - begun) / len(problem.xy)
            for state in self._states:
                state.price[:] = time_prices(problem, state.penalty, drones)
                if age > _LENIENT_AFTER:
                    floor = _OVERRUN_PRICE * self._unit
                    allow_overrun(state, problem, floor, self._budget.next_round())
            self._round(min(_SQUEEZE_COLD + _WARMING * age, _SQUEEZE_HOT))
        self._collect()

    def _cool(self, drones: int, until: float, time_price: float) -> None:
        """Anneal from the best solution. In the second half, workers often regroup on the best."""
        begun = self._budget.spent
        penalty = _POLISH_PENALTY * self._unit * self._problem.worth
        for stage in (0.6, 0.7, 0.8, 0.9, 1.0):
            if self._budget.spent >= until:
                return
            self._restart(self._best.journeys, drones, penalty, 1.0, 0.0, time_price)
            while (progress := (self._budget.spent - begun) / (until - begun)) < stage:
                self._round(_POLISH_HOT * (_POLISH_COLD / _POLISH_HOT) ** progress)
            self._collect()

    def _restart(
        self,
        journeys: Journeys,
        drones: int,
        penalty: Floats,
        mile_cost: float,
        growth: float,
        time_price: float,
    ) -> None:
        day = self._problem.closing + self._problem.drone.turnaround_min
        for state in self._states:
            state.status["mile_cost"] = mile_cost * self._problem.pace
            state.status["growth"] = growth * self._unit
            state.penalty[:] = penalty
            state.price[:] = np.linspace(0, time_price * day, PRICE_BINS + 1)
            load(state, journeys, drones)

    def _round(self, heat: float) -> None:
        count, temperature = self._budget.next_round(), heat * self._unit
        done = self._threads.map(lambda state: anneal(state, count, temperature), self._states)
        self._budget.done += max(done)
        statuses = (state.status[0] for state in self._states)
        rivals = [float(s["best_miles"]) for s in statuses if s["best_lost"] <= self._best.lost]
        self._report(len(self._best.journeys), min([self._best.miles, *rivals]), self._budget.spent)

    def _collect(self) -> None:
        def rank(found: Solution) -> tuple[float, int, float]:
            return found.lost, len(found.journeys) if self._fewest_drones else 0, found.miles

        self._best = min(self._best, *map(_best_of, self._states), key=rank)

    def _flights(self) -> list[list[Flight]]:
        """Time the best solution: each trip launches as early as it can without needless hover."""
        state, timer = self._states[0], Timer(self._problem)
        load(state, self._best.journeys, len(self._best.journeys))
        flown = []
        for journey in self._best.journeys:
            flights, free = [], 0.0
            for stops in journey:
                trip = state.trips[state.visits["trip"][stops[0]]]
                flights.append(timer.fly(stops, max(free, float(min(trip["wake"], trip["last"])))))
                free = flights[-1].back + self._problem.drone.turnaround_min
            flown.append(flights)
        return flown


def _orders(journey: list[list[int]]) -> int:
    return sum(map(len, journey))


def _best_of(state: State) -> Solution:
    status = state.status[0]
    return Solution(float(status["best_lost"]), float(status["best_miles"]), best_journeys(state))
