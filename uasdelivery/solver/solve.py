"""From a scenario to a checked plan."""

import logging
import math
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from pydantic import Field

from uasdelivery.checker import require_valid
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Journey, Plan, Stop, Trip, Unserved
from uasdelivery.model.record import Record, validated
from uasdelivery.model.scenario import Order, Scenario
from uasdelivery.solver import savings
from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.problem import Problem, make_problem
from uasdelivery.solver.screen import screen
from uasdelivery.solver.timing import Flight, Timer

METHODS = ("optimize", "parallel", "sequential", "conventional")
DEFAULT_TIME_LIMIT = 10.0
# An iteration budget promises the same plan on any machine, so it cannot follow the cores.
_REPEATABLE_WORKERS = 2

log = logging.getLogger(__name__)

Flown = list[list[Flight]]


class Progress(NamedTuple):
    """The best plan so far, the bound on its fleet, and the share of the budget spent."""

    drones: int
    distance_mi: float
    lower_bound_drones: int
    spent: float


class _Options(Record):
    time_limit: float | None = Field(ge=0, allow_inf_nan=False)
    iterations: int | None = Field(ge=1)
    seed: int = Field(ge=0)
    objective: Literal["drones", "distance"]
    workers: int | None = Field(ge=1, le=256)
    prove_time_limit: float = Field(ge=0, allow_inf_nan=False)


def solve(
    scenario: Scenario,
    method: str = "optimize",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: str = "drones",
    workers: int | None = None,
    prove: bool = False,
    prove_time_limit: float = 60.0,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan a scenario. Orders that are left out are listed in ``plan.unserved``.

    Interrupting the search or the proof (Ctrl-C) returns the best plan so far.

    Parameters
    ----------
    method
        ``"optimize"`` searches, starting from the parallel savings plan. ``"parallel"`` and
        ``"sequential"`` are the paper's extended savings algorithm. ``"conventional"`` is its
        baseline, which ignores hover and endurance and gives each trip a drone of its own.
    time_limit
        Seconds for `optimize`, set-up included; 10 unless `iterations` is given.
    iterations
        A budget for each worker in place of time. With it, the same `seed` gives the same plan.
    objective
        ``"drones"`` is fewest drones, then fewest miles; ``"distance"`` is fewest miles.
    workers
        Threads that search. The default is one per core, or 2 if `iterations` is given.
    prove
        Afterwards, work on a strong lower bound for up to `prove_time_limit` seconds.
    progress
        Called many times a second with `drones`, `distance_mi`, `lower_bound_drones` and `spent`.
    """
    started = time.monotonic()
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    given = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    given_too = {"objective": objective, "prove_time_limit": prove_time_limit}
    options = validated(_Options, given | given_too, "solve")
    drone = scenario.drones[0]
    waived = ("hover", "endurance") if method == "conventional" else ()
    if waived:
        drone = drone.replace(max_hover_min=math.inf, endurance_min=math.inf)

    orders, unserved = screen(scenario, drone)
    problem = make_problem(scenario, orders, drone)
    flown, bound = _savings_journeys(problem, method), quick_bound(problem)
    if method == "optimize" and orders:
        interrupted = True
        with suppress(KeyboardInterrupt):  # before the search has begun, the savings plan stands
            flown, interrupted = _optimize(problem, flown, bound, options, started, progress)
        prove = prove and not interrupted
    journeys = tuple(Journey(tuple(_trip(f, orders) for f in flights)) for flights in flown)

    flights = [flight for journey in flown for flight in journey]
    served = sorted(stop for flight in flights for stop in flight.stops)
    if len(served) < len(orders):
        reason = f"Did not fit: it can be flown, but the fleet of {drone.count} had no room."
        left_out = sorted(set(range(len(orders))) - set(served))
        unserved += [Unserved(orders[number].id, reason, "count") for number in left_out]
        # The bound is on the fleet for the orders that are served.
        problem = make_problem(scenario, [orders[number] for number in served], drone)
        renumbered = {old: new for new, old in enumerate(served)}
        flights = [f._replace(stops=[renumbered[stop] for stop in f.stops]) for f in flights]
        bound = quick_bound(problem)
    if prove and bound < len(flown):
        from uasdelivery.solver.bounds.proof import strong_bound

        log.info("Proving the fleet size, for up to %g s.", options.prove_time_limit)
        bound = max(bound, strong_bound(problem, flights, len(flown), options.prove_time_limit))
    plan = Plan(scenario, method, journeys, tuple(unserved), waived, bound)
    require_valid(plan)
    return plan


def _savings_journeys(problem: Problem, method: str) -> Flown:
    timer, count = Timer(problem), len(problem.xy)
    if problem.drone.max_stops == 1:
        trips = [[order] for order in range(count)]
    else:
        join = savings.join_sequentially if method == "sequential" else savings.join_in_parallel
        trips = join(count, savings.rank_pairs(problem), lambda s: not timer.broken_rule(s))
    flights = [timer.fly(stops) for stops in trips]
    if method == "conventional":
        journeys = [[flight] for flight in sorted(flights, key=lambda flight: flight.depart)]
    else:
        journeys = savings.assign_journeys(flights, problem.drone.turnaround_min)
    if problem.drone.count and len(journeys) > problem.drone.count:
        journeys.sort(key=lambda journey: -sum(problem.worth[f.stops].sum() for f in journey))
    return journeys[: problem.drone.count]


def _optimize(
    problem: Problem,
    start: Flown,
    bound: int,
    options: _Options,
    started: float,
    progress: Callable[[Progress], None] | None,
) -> tuple[Flown, bool]:
    """Return the best journeys found, and whether the user cut the search short."""
    from uasdelivery.solver.search.budget import Budget
    from uasdelivery.solver.search.strategy import Search

    def report(drones: int, miles: float, spent: float) -> None:
        if progress:
            progress(Progress(drones, miles, bound, spent))

    deadline = None if options.time_limit is None else started + options.time_limit
    workers = options.workers or (_REPEATABLE_WORKERS if options.iterations else _cores())
    search = Search(problem, Budget(deadline, options.iterations), options.seed, workers, report)
    journeys = [[list(flight.stops) for flight in journey] for journey in start]
    return search.run(journeys, options.objective == "drones", bound), search.interrupted


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _trip(flight: Flight, orders: Sequence[Order]) -> Trip:
    ids = (orders[stop].id for stop in flight.stops)
    stops = tuple(map(Stop, ids, flight.arrivals, flight.starts))
    return Trip(flight.depart, flight.back, flight.miles, stops)
