"""Fit every order into a given fleet, accepting worse steps the longer that it takes.

Orders that have no place wait in a pool, where their penalties grow. The penalties show which
minutes are scarce, and trips pay for holding a drone in them. In the end a trip may overrun into
the next, at a price that rises where overruns persist. Only a solution without one is kept.
"""

import math
from collections.abc import Callable

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.kernels.state import WHOLE_DAYS
from uasdelivery.solver.search.level import usual_rate
from uasdelivery.solver.search.parts import Part
from uasdelivery.solver.search.solution import Ints
from uasdelivery.solver.search.team import Team
from uasdelivery.solver.search.worker import Worker

# Costs are in the team's units, and ages in iterations per order.
_PENALTY = 30.0
_GROWTH, _LENIENT_GROWTH = 0.004, 0.018  # of a penalty, for each iteration in the pool
_WEIGHT, _LENIENT_WEIGHT = 0.2, 0.14  # of the objective
_COLD, _HOT, _WARMING = 0.15, 1.15, 0.03
_LENIENT_AFTER = 10
# The price of the whole fleet's day, as a share of all penalties. Much more, and the search
# would rather leave orders out than fly them.
_SHARE = 0.13
_LEVEL = 0.65  # the weight of the prices that levelling found
_MARGIN_MIN = 5.0  # around the time for which an order holds a drone
_OVERRUN_PRICE = 1.6  # a minute
# For each iteration, the price of overrun rises by this share of its floor in the bins around
# a trip that overruns, and fades by this share of its excess everywhere.
_OVERRUN_GROWTH, _OVERRUN_FADING, _OVERRUN_BINS = 4e-5, 6e-6, 5
# Penalties lose this share of their excess as they age. If they only grew, they would dwarf the
# temperature, and the search would freeze.
_FADING = 5e-4
_IDLE_EFFORT = 0.05  # that goes to orders at free times, against those at usual prices
_HARD_QUANTILE = 0.82  # Orders with penalties above it get the full effort.
_SEEDS = 4096
# Where each drone flies one trip, no minute is scarce and no trip can overrun into another.
_ONE_TRIP_PENALTY, _ONE_TRIP_GROWTH = 5.0, 0.1


def squeeze(
    team: Team, day: Part, rates: Floats, go_on: Callable[[], bool], patience: float = math.inf
) -> bool:
    """Offer the team the best that its workers make of a day, and tell whether all is served.

    `rates` are the prices of time that levelling found. The attempt ends at the age of `patience`.
    """
    attempts = [_Attempt(team, worker, day, rates) for worker in team.workers]
    begun, age = team.budget.done, 0.0
    try:
        while age <= patience and go_on() and all(w.status["best_lost"] for w in team.workers):
            for attempt in attempts:
                attempt.set_prices(age)
            team.round(team.workers, team.unit * min(_COLD + _WARMING * age, _HOT))
            age = (team.budget.done - begun) / attempts[0].size
    finally:
        best = min(team.workers, key=lambda worker: worker.result)
        team.offer(team.solution(best.saved))
    return not best.status["best_lost"]


class _Attempt:
    """One worker's penalties and prices."""

    def __init__(self, team: Team, worker: Worker, day: Part, rates: Floats) -> None:
        self._team, self._worker, self._age = team, worker, 0.0
        self._drones, once = len(day.shifts), team.one_trip_each
        self._floor = (_ONE_TRIP_PENALTY if once else _PENALTY) * team.unit
        self._held = _held_bins(team)
        self._rates = rates / usual_rate(rates)
        total = np.append(0, self._rates.mean(axis=0).cumsum())
        first, last = self._held
        self._effort = _IDLE_EFFORT + np.minimum(
            (total[last + 1] - total[first]) / (last + 1 - first), 1
        )
        self.size = self._effort.sum()
        worker.load(day, WHOLE_DAYS, saves_best=True)
        worker.state.penalty[:] = self._floor
        worker.status["weight"] = _WEIGHT * team.scale
        worker.status["growth"] = (_ONE_TRIP_GROWTH if once else _GROWTH) * team.unit

    def set_prices(self, age: float) -> None:
        team, worker, penalty = self._team, self._worker, self._worker.state.penalty
        effort = self._effort
        if team.one_trip_each:
            worker.seed(team.draw(np.arange(len(penalty)), effort, _SEEDS))
            return
        if age > _LENIENT_AFTER:
            self._allow_overrun(age - self._age)
            easy, hard = 0.97 * self._floor, np.quantile(penalty, _HARD_QUANTILE)
            effort = effort * np.minimum((penalty - easy) / (hard - easy), 1)
        self._age = age
        worker.seed(team.draw(np.arange(len(penalty)), effort, _SEEDS))
        (first, last), edges = self._held, len(team.edges)
        rate = (penalty - self._floor) / (last + 1 - first)
        steps = np.bincount(first, rate, edges) - np.bincount(last + 1, rate, edges)
        scarcity = steps.cumsum()[:-1] * _SHARE / self._drones / team.edges[1]
        worker.charge(_LEVEL * self._rates + scarcity)

    def _allow_overrun(self, aged: float) -> None:
        team, state, status = self._team, self._worker.state, self._worker.status
        iterations, floor = aged * self.size, _OVERRUN_PRICE * team.unit
        status["lenient"] = True
        status["growth"], status["weight"] = (
            _LENIENT_GROWTH * team.unit,
            _LENIENT_WEIGHT * team.scale,
        )
        late = np.histogram(state.trips["last"][state.late[: status["late"]]], team.edges)[0]
        around = np.convolve(late, np.ones(_OVERRUN_BINS), "same")
        excess = np.maximum(state.overrun_price - floor, 0) * (1 - _OVERRUN_FADING) ** iterations
        state.overrun_price[:] = floor + excess + floor * _OVERRUN_GROWTH * iterations * around
        state.penalty[:] = self._floor + (state.penalty - self._floor) * (1 - _FADING) ** aged


def _held_bins(team: Team) -> tuple[Ints, Ints]:
    """Return the first and last bin in which each order would hold a drone, flown on its own."""
    problem, fleet = team.problem, team.problem.fleets[0]
    middle = (np.maximum(problem.ready, 0) + np.minimum(problem.due, problem.closing)) / 2
    way_out = problem.depot_mi * team.rules[0]["pace"] + _MARGIN_MIN
    times = [
        middle - way_out,
        middle + way_out + problem.service(fleet) + fleet.drone.turnaround_min,
    ]
    first, last = np.clip(times / team.edges[1], 0, len(team.edges) - 2).astype(int)
    return first, last
