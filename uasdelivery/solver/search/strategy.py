"""The outer loop: shed drones one at a time, then shorten the miles."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.dispatch import savings_plan
from uasdelivery.solver.jit import announce
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search.anneal import anneal_plain, anneal_rich
from uasdelivery.solver.search.budget import Budget
from uasdelivery.solver.search.prices import allow_overrun, fade_penalties, held_bins, time_prices
from uasdelivery.solver.search.state import PRICE_BINS, State
from uasdelivery.solver.search.tours import Journeys, Tour, best_journeys, load
from uasdelivery.solver.timing import Flown, Timer

# Costs are in units of the starting plan's flying time per order.
_PENALTY = 30.0
_PENALTY_GROWTH = 0.004  # for each iteration that an order spends in the pool
_SQUEEZE_COLD, _SQUEEZE_HOT = 0.15, 4.0
_WARMING = 0.005  # for each iteration per order that a squeeze has lasted
_LENIENT_AFTER = 150  # iterations per order; then trips may overrun, at a price
_OVERRUN_PRICE = 2.0  # a minute
_LENIENT_GROWTH, _LENIENT_WEIGHT = 0.012, 0.08  # in place of _PENALTY_GROWTH and _SQUEEZE_WEIGHT
_SQUEEZE_WEIGHT = 0.2  # of the objective
_PATIENCE = 40  # iterations per order, before another fleet is asked for a drone
_KIND_TRIALS = 0.6  # of the budget
_POLISH_HOT, _POLISH_COLD = 1.2, 0.04
_POLISH_PENALTY = 1000.0
_POLISH_ITERATIONS = 2000  # per order, which shedding leaves over if the budget allows


class Solution(NamedTuple):
    """`lost` is the worth of the orders left out, and `value` the objective: mostly, miles."""

    lost: float
    value: float
    miles: float
    journeys: Journeys


class Search:
    """Annealing workers, each on a thread, that meet between rounds to share the best solution.

    `report` gets the best solution's drones and miles, and the share of the budget spent.
    """

    def __init__(
        self,
        problem: Problem,
        states: list[State],
        budget: Budget,
        report: Callable[[int, float, float], None],
    ) -> None:
        self._problem, self._states, self._budget, self._report = problem, states, budget, report
        self._anneal = anneal_rich if states[0].rich else anneal_plain
        self._rules, self._held = states[0].rules, held_bins(states[0])
        self._threads = ThreadPoolExecutor(len(states))
        self.interrupted = False
        self._best: Solution

    def run(self, start: Flown, fewest_drones: bool, bound: int) -> Flown:
        """Improve on `start`; on Ctrl-C, return the best so far. No fleet is below `bound`.

        If several fleets cannot serve every order, some budget is left for a search on the rest.
        """
        began, compiling = time.monotonic(), announce(self._anneal, "the search")
        self._begin(start)
        self._anneal(self._states[0], 0, 0.0)
        self._budget.start(time.monotonic() - began if compiling else 0.0)
        self._fewest_drones, tours = fewest_drones, self._best.journeys
        flying_min = self._best.miles * self._rules[0]["pace"]
        self._unit = flying_min / sum(len(tour.orders) for tour in tours) or 1.0
        # The objective is scaled so that the start's trips are worth their minutes of flying.
        of_trips = self._best.value - sum(self._rules[tour.fleet]["per_day"] for tour in tours)
        self._scale = flying_min / of_trips if flying_min and of_trips > 0 else 1.0
        try:
            with self._threads:
                self._improve(bound)
        except KeyboardInterrupt:
            self.interrupted = True
            self._collect()
        return self._flights()

    def _begin(self, start: Flown) -> None:
        fleets = self._problem.fleets
        tours = [Tour(fleets.index(j[0].fleet), [list(f.stops) for f in j]) for j in start]
        for state in self._states:
            load(state, tours, len(tours))
        self._best = _best_of(self._states[0])

    def _improve(self, bound: int) -> None:
        fleet = self._problem.most_drones
        if len(self._rules) > 1:  # Each step counts the drones in use, so keep the idle ones few.
            fleet = min(fleet, 2 * len(self._best.journeys) + 10)
        if self._best.lost and fleet >= bound:
            self._squeeze(self._best.journeys, fleet, partial(self._before, 0.4))
        if self._best.lost:
            # The fleet is too small. Spare its time, so that one more order may fit.
            self._cool(fleet, until=0.8 if len(self._rules) == 1 else 0.65, time_price=1.0)
        if self._best.lost and len(self._rules) > 1:
            return
        if self._fewest_drones and not self._best.lost:
            self._shed(bound, self._may_shed)
            fleet = len(self._best.journeys)
        elif self._rules["per_day"].any() and not self._best.lost:
            self._try_each_kind(bound)
            fleet = max(fleet, len(self._best.journeys))
        self._cool(fleet, until=1.0, time_price=0.0)

    def _try_each_kind(self, bound: int) -> None:
        """Find a cheap start where each drone has a price.

        Annealing seldom empties a drone, or changes a whole fleet's type. So give each kind in turn
        all the orders that it can fly, shed drones, and keep the cheapest plan seen.
        """
        able, kinds = self._states[0].able, self._rules["kind"]
        everything, seen, self._fewest_drones = able.copy(), [self._best], True
        try:
            for kind in range(kinds.max() + 1):
                own = everything & (kinds == kind)
                able[:] = np.where(own.any(axis=1, keepdims=True), own, everything)
                until = _KIND_TRIALS * (kind + 1) / (kinds.max() + 1)
                if self._budget.spent >= until:
                    continue
                if kinds.any():
                    self._begin(savings_plan(self._problem, able, "parallel"))
                if not self._best.lost:
                    seen += self._shed(bound, partial(self._before, until))
        finally:
            able[:], self._fewest_drones = everything, False
            self._best = min(self._best, *seen, key=self._rank)

    def _before(self, share: float) -> bool:
        return self._budget.spent < share

    def _may_shed(self) -> bool:
        for_polish = _POLISH_ITERATIONS * self._problem.size / max(self._budget.expected, 1)
        return self._budget.spent < 1 - min(max(for_polish, 0.08), 0.65)

    def _shed(self, bound: int, go_on: Callable[[], bool]) -> list[Solution]:
        """Take out the least busy drone, again and again, and return each smaller solution.

        When one cannot be spared, the fleets take turns.
        """
        failures, smaller = 0, []
        while (drones := len(self._best.journeys)) > bound and go_on():
            tours = sorted(self._best.journeys, key=lambda tour: len(tour.orders))
            firsts = sorted(
                {tour.fleet: at for at, tour in reversed(list(enumerate(tours)))}.values()
            )
            lap, turn = divmod(failures, len(firsts))
            patience = _PATIENCE * 3**lap * self._problem.size if len(firsts) > 1 else math.inf
            del tours[firsts[turn]]
            self._squeeze(tours, drones - 1, go_on, patience)
            failures += 1
            if len(self._best.journeys) < drones:
                failures = 0
                smaller.append(self._best)
        return smaller

    def _squeeze(
        self, journeys: Journeys, drones: int, go_on: Callable[[], bool], patience: float = math.inf
    ) -> None:
        """Try to serve every order with `drones`, getting bolder the longer that it takes."""
        size, begun = self._problem.size, self._budget.done
        penalty = np.full(size, _PENALTY * self._unit)
        self._restart(journeys, drones, penalty, squeezing=True)
        while go_on() and all(state.status["best_lost"][0] for state in self._states):
            if self._budget.done - begun > patience:
                break
            age = (self._budget.done - begun) / size
            for state in self._states:
                state.price[:] = time_prices(self._held, state.penalty, drones)
                if age > _LENIENT_AFTER:
                    self._be_lenient(state)
            self._round(min(_SQUEEZE_COLD + _WARMING * age, _SQUEEZE_HOT))
        self._collect()

    def _be_lenient(self, state: State) -> None:
        iterations = self._budget.next_round()
        state.status["growth"] = _LENIENT_GROWTH * self._unit
        state.status["weight"] = _LENIENT_WEIGHT * self._scale
        allow_overrun(state, _OVERRUN_PRICE * self._unit, iterations)
        fade_penalties(state, _PENALTY * self._unit, iterations)

    def _cool(self, drones: int, until: float, time_price: float) -> None:
        """Anneal from the best solution. In the second half, workers often regroup on the best."""
        begun, dearest_drone = self._budget.spent, self._rules["per_day"].max() * self._scale
        penalty = (_POLISH_PENALTY * self._unit + 2 * dearest_drone) * self._problem.worth
        for stage in (0.6, 0.7, 0.8, 0.9, 1.0):
            if self._budget.spent >= until:
                return
            self._restart(self._best.journeys, drones, penalty, time_price=time_price)
            while (progress := (self._budget.spent - begun) / (until - begun)) < stage:
                self._round(_POLISH_HOT * (_POLISH_COLD / _POLISH_HOT) ** progress)
            self._collect()

    def _restart(
        self,
        journeys: Journeys,
        drones: int,
        penalty: Floats,
        *,
        squeezing: bool = False,
        time_price: float = 0.0,
    ) -> None:
        for state in self._states:
            state.status["weight"] = self._scale * (_SQUEEZE_WEIGHT if squeezing else 1.0)
            state.status["growth"] = _PENALTY_GROWTH * self._unit if squeezing else 0.0
            state.penalty[:] = penalty
            state.price[:] = np.linspace(0, time_price * self._rules[0]["span"], PRICE_BINS + 1)
            load(state, journeys, drones)

    def _round(self, heat: float) -> None:
        count, temperature = self._budget.next_round(), heat * self._unit
        done = self._threads.map(lambda s: self._anneal(s, count, temperature), self._states)
        self._budget.done += max(done)
        statuses = (state.status[0] for state in self._states)
        rivals = [
            (s["best_value"], s["best_miles"])
            for s in statuses
            if s["best_lost"] <= self._best.lost
        ]
        _, miles = min([(self._best.value, self._best.miles), *rivals])
        self._report(len(self._best.journeys), float(miles), self._budget.spent)

    def _rank(self, found: Solution) -> tuple[float, int, float]:
        return found.lost, len(found.journeys) if self._fewest_drones else 0, found.value

    def _collect(self) -> None:
        self._best = min(self._best, *map(_best_of, self._states), key=self._rank)

    def _flights(self) -> Flown:
        """Time the best solution: each trip launches as early as it can without needless hover."""
        state, tours = self._states[0], sorted(self._best.journeys, key=lambda tour: tour.fleet)
        timers = [Timer(self._problem, fleet) for fleet in self._problem.fleets]
        load(state, tours, len(tours))
        flown = []
        for fleet, trips in tours:
            flights, free = [], 0.0
            for stops in trips:
                trip = state.trips[state.visits["trip"][stops[0]]]
                launch = max(free, float(min(trip["wake"], trip["last"])))
                flights.append(timers[fleet].fly(stops, launch))
                free = flights[-1].free
            flown.append(flights)
        return flown


def _best_of(state: State) -> Solution:
    totals = (float(state.status[0][f"best_{name}"]) for name in ("lost", "value", "miles"))
    lost, value, miles = totals
    return Solution(lost, value, miles, best_journeys(state))
