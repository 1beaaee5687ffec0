"""Dispatch a fixed fleet on demand. An order is not known before its release.

Nothing is launched that would be late as planned, so an order with no room in time is refused.
"""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from uasdelivery.checker import require_valid
from uasdelivery.live.delays import Outcome, delayed
from uasdelivery.live.rest_of_day import Trips
from uasdelivery.model.delays import Delays
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Plan, Unserved
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.dispatch import drones_allowed
from uasdelivery.solver.flyable import who_can_fly
from uasdelivery.solver.launches import Job, latest_launches
from uasdelivery.solver.problem import EPSILON, Problem, make_problem
from uasdelivery.solver.search.shifts import Days, Shift
from uasdelivery.solver.solve import journey_of
from uasdelivery.solver.timing import Flight

POLICIES = {"batch": "batching and replanning", "first-come": "first come, first served"}

_ITERATIONS, _MOST_ITERATIONS = 12, 30_000  # for each waiting order, and in all
_FIRST_ITERATIONS = 100  # for each order that is new to the search
_HOLD_MIN = 8.0  # the longest that a trip with room waits for more orders
_MARGIN_MIN = 4.0  # that such a wait leaves before any deadline
_OVERDUE_MIN = 0.5  # after which a drone that is behind time is expected
_REFUSED = "Did not fit: when it was ordered, no drone had room for it in time."


class Dispatched(NamedTuple):
    """A day's `plan` as it was launched, and each trip's outcome, in the plan's order."""

    plan: Plan
    outcomes: list[Outcome]


def dispatch(
    scenario: Scenario, policy: str = "batch", seed: int = 0, delays: Delays | None = None
) -> Dispatched:
    """Live through a day. With no delays, its plan has passed the checker."""
    require_policy(policy)
    problem = make_problem(scenario)
    fleets = fixed_fleet(problem)
    can_fly, unserved = who_can_fly(scenario, problem)
    trips = Trips(problem, can_fly & np.isin(range(len(problem.fleets)), fleets))
    day = (_Batching if policy == "batch" else _Dispatcher)(scenario, trips, fleets, seed, delays)
    day.run()
    served = {stop for flights in day.flown for flight in flights for stop in flight.stops}
    refused = sorted(set(np.flatnonzero(can_fly.any(axis=1)).tolist()) - served)
    unserved += [Unserved(scenario.orders[number].id, _REFUSED, "count") for number in refused]
    used = [drone for drone, flights in enumerate(day.flown) if flights]
    journeys = (journey_of(scenario, problem, scenario.orders, day.flown[drone]) for drone in used)
    plan = Plan(_with_fleet(scenario, fleets), "on-demand", tuple(journeys), tuple(unserved))
    if delays is None:
        require_valid(plan)
    return Dispatched(plan, [outcome for drone in used for outcome in day.outcomes[drone]])


def require_policy(policy: str) -> None:
    """Refuse a policy that is not known."""
    if policy not in POLICIES:
        raise InputError(f"There is no policy {policy!r}. {suggest(policy, POLICIES)}")


def fixed_fleet(problem: Problem) -> list[int]:
    """Return the fleet of each drone that the limits allow. A choice is shared out evenly."""
    if any(math.isinf(min(f.own_count, f.kind_count, f.depot_count)) for f in problem.fleets):
        raise InputError(
            "Dispatching on demand needs a fixed fleet. Give its size, as in --set count=8, or "
            "write drones = { TYPE = 8 } under each depot."
        )
    drones, full = list[int](), 0
    for number, fleet in cycle(enumerate(problem.fleets)):
        allowed = drones_allowed(fleet, [problem.fleets[other] for other in drones])
        has_room = allowed > 0 and drones.count(number) < problem.size
        drones, full = drones + [number] * has_room, 0 if has_room else full + 1
        if full == len(problem.fleets):
            break
    return sorted(drones)


def _with_fleet(scenario: Scenario, fleets: list[int]) -> Scenario:
    """Record where the drones were based, if there was a choice."""
    names, count = [drone.name for drone in scenario.drones], len(scenario.drones)
    depots = [
        depot.replace(
            drones={name: fleets.count(at * count + kind) for kind, name in enumerate(names)}
        )
        for at, depot in enumerate(scenario.depots)
    ]
    return (
        scenario.model_copy(update={"depots": tuple(depots)})
        if depots[1:] or names[1:]
        else scenario
    )


class _Dispatcher:
    """The clock, the queue and the drones. By itself it sends the oldest order first, alone."""

    def __init__(
        self, scenario: Scenario, trips: Trips, fleets: list[int], seed: int, delays: Delays | None
    ) -> None:
        self._scenario, self._trips, self._fleets, self._seed = scenario, trips, fleets, seed
        self._orders, self._rng = Plan(scenario, "", ()), np.random.default_rng(seed)
        self._delays = delays or Delays.none()
        self.flown: list[list[Flight]] = [[] for _ in fleets]
        self.outcomes: list[list[Outcome]] = [[] for _ in fleets]
        self._free = [0.0] * len(fleets)  # when each really is, which only the clock may know
        self._waiting: dict[int, dict[int, Job]] = {}  # by order, its job alone for each fleet
        # By other stations, an order may still be in time on a shared trip when it is not alone.
        self._planned: set[int] = set()
        self._now, self._news = 0.0, 0

    def run(self) -> None:
        release, can_fly = self._trips.problem.release, self._trips.can_fly
        coming = [n for n in np.argsort(release, kind="stable").tolist()[::-1] if can_fly[n].any()]
        while math.isfinite(self._now):
            while coming and release[coming[-1]] <= self._now:
                order, self._news = coming.pop(), self._news + 1
                able = np.flatnonzero(can_fly[order]).tolist()
                self._waiting[order] = {fleet: self._trips.timed(fleet, [order]) for fleet in able}
            self._waiting = {
                order: jobs
                for order, jobs in self._waiting.items()
                if order in self._planned
                or any(job.last + EPSILON >= self._now for job in jobs.values())
            }
            times, waiting = [], -1
            while self._idle() and 0 < len(self._waiting) != waiting:  # A trip may take no time.
                waiting, times = len(self._waiting), list(self._decide())
            times += [*self._free, *(release[order] for order in coming[-1:])]
            self._now = float(min((time for time in times if time > self._now), default=math.inf))

    def _idle(self) -> list[int]:
        idle = (drone for drone, free in enumerate(self._free) if free <= self._now)
        return sorted(idle, key=self._free.__getitem__)

    def _decide(self) -> Iterator[float]:
        """Launch what should go now, and yield the times at which to look again."""
        idle = self._idle()
        for order, jobs in list(self._waiting.items()):
            able = [(jobs[self._fleets[d]], d) for d in idle if self._fleets[d] in jobs]
            yield from (job.calm for job, _ in able)
            if ready := [(j.busy, d) for j, d in able if j.calm <= self._now <= j.last + EPSILON]:
                idle.remove(drone := min(ready, key=lambda choice: choice[0])[1])
                self._launch(drone, [order])

    def _launch(self, drone: int, stops: list[int]) -> None:
        scenario, problem = self._scenario, self._trips.problem
        flight = self._trips.timers[self._fleets[drone]].fly(stops, self._now)
        (trip,) = journey_of(scenario, problem, scenario.orders, [flight]).trips
        now, kind = np.array([self._now]), scenario.drones[flight.fleet.kind]
        outcome = delayed(self._orders, kind, trip, now, self._delays, self._rng)
        self.flown[drone].append(flight)
        self.outcomes[drone].append(outcome)
        # Slack between trips is there to take up delays, so a drone waits out what is left of it.
        self._free[drone] = max(float(outcome.free[0]), flight.free if kind.slack_min else 0)
        for stop in stops:
            del self._waiting[stop]


class _Batching(_Dispatcher):
    """Plans all waiting orders again whenever there is news, and launches what is due."""

    _plan: Days | None = None
    _searches = 0

    def _decide(self) -> Iterator[float]:
        shifts = [Shift(fleet, self._expected(drone)) for drone, fleet in enumerate(self._fleets)]
        plan = self._plan or [[] for _ in shifts]
        if self._news or self._delays != Delays.none():
            count = _ITERATIONS * len(self._waiting) + _FIRST_ITERATIONS * self._news
            effort = min(count, _MOST_ITERATIONS), self._seed + self._searches
            left = ([[n for n in stops if n in self._waiting] for stops in day] for day in plan)
            plan = list(map(self._trips.that_fit, shifts, left))
            plan = self._trips.search(list(self._waiting), shifts, plan, effort)
            self._news, self._searches = 0, self._searches + 1
        days = self._soonest(shifts, plan)
        for drone in self._idle():
            if days[drone] and (due := self._due(days[drone])) > self._now + EPSILON:
                yield due
            elif days[drone]:
                self._launch(drone, list(days[drone].pop(0).stops))
        self._plan = [[list(job.stops) for job in day] for day in days]
        self._planned = {order for day in days for job in day for order in job.stops}

    def _expected(self, drone: int) -> float:
        if self._free[drone] <= self._now:
            return self._now
        planned = self.flown[drone][-1].free
        return planned if planned > self._now else self._now + _OVERDUE_MIN

    def _soonest(self, shifts: list[Shift], plan: Days) -> list[list[Job]]:
        """Give each trip, the most urgent first, to the first drone free; unless one then fails."""
        given = [
            [self._trips.timed(shift.fleet, stops) for stops in day]
            for shift, day in zip(shifts, plan, strict=True)
        ]
        free, days = [shift.free for shift in shifts], [list[Job]() for _ in shifts]
        jobs = [(job, shift.fleet) for shift, day in zip(shifts, given, strict=True) for job in day]
        for job, fleet in sorted(jobs, key=lambda pair: pair[0].last):
            drone = min(
                (d for d, own in enumerate(self._fleets) if own == fleet), key=free.__getitem__
            )
            if free[drone] > job.last + EPSILON:
                return given
            free[drone] = job.free(max(job.calm, free[drone]))
            days[drone].append(job)
        return days

    def _due(self, day: list[Job]) -> float:
        """Return when a drone's next trip should launch. One with room waits a little for more."""
        job, problem = day[0], self._trips.problem
        drone, loads = job.fleet.drone, problem.weight[list(job.stops)]
        is_full = len(loads) == drone.max_stops or loads.sum() + loads.min() > drone.payload_lb
        patience = problem.release[list(job.stops)].min() + _HOLD_MIN * (not is_full)
        return max(min(patience, latest_launches(day)[0] - _MARGIN_MIN), job.calm)
