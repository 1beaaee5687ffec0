"""From a scenario to a checked plan."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from uasdelivery.checker import require_valid
from uasdelivery.model.plan import Journey, Plan, Stop, Trip, Unserved
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Order, Scenario
from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.bounds.relaxed import relax
from uasdelivery.solver.dispatch import savings_plan
from uasdelivery.solver.options import Options
from uasdelivery.solver.problem import Problem, make_problem
from uasdelivery.solver.screen import Able, screen
from uasdelivery.solver.timing import Flight, Flown

log = logging.getLogger(__name__)


class Progress(NamedTuple):
    """The best plan so far, the bound on its fleet, and the share of the budget spent."""

    drones: int
    distance_mi: float
    lower_bound_drones: int
    spent: float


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
        baseline, which ignores hover, endurance and battery, and gives each trip its own drone.
    time_limit
        Seconds for `optimize`, set-up included; 10 unless `iterations` is given.
    iterations
        A budget for each worker in place of time. With it, the same `seed` gives the same plan.
    objective
        ``"drones"`` is fewest drones, then fewest miles; ``"distance"`` is fewest miles.
        ``"cost"`` and ``"energy"`` need the drones' prices or batteries.
    workers
        Threads that search. The default is one per core, or 2 if `iterations` is given.
    prove
        Afterwards, work on a strong lower bound for up to `prove_time_limit` seconds.
    progress
        Called many times a second with `drones`, `distance_mi`, `lower_bound_drones` and `spent`.
    """
    started = time.monotonic()
    budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    aims = {"objective": objective, "prove": prove, "prove_time_limit": prove_time_limit}
    options = validated(Options, {"method": method} | budget | aims, "Cannot solve")
    options.require_measurable(scenario)
    waived = _waived(scenario) if method == "conventional" else ()

    problem = make_problem(scenario, waived)
    able, unserved = screen(scenario, problem)
    flyable = np.flatnonzero(able.any(axis=1))
    problem, able = problem.only(flyable), able[flyable]
    orders = [scenario.orders[number] for number in flyable]
    flown, bound = savings_plan(problem, able, method), quick_bound(relax(problem))
    if method == "optimize" and orders:
        interrupted = True
        with suppress(KeyboardInterrupt):  # before the search has begun, the savings plan stands
            flown, interrupted = _optimize(problem, able, flown, bound, options, started, progress)
        prove = prove and not interrupted
    journeys = tuple(_journey(scenario, problem, orders, flights) for flights in flown)

    flights = [flight for journey in flown for flight in journey]
    served = sorted(stop for flight in flights for stop in flight.stops)
    if len(served) < len(orders):
        fleet = f"the fleet of {problem.most_drones}" if len(able[0]) == 1 else "the drones allowed"
        reason = f"Did not fit: it can be flown, but {fleet} had no room."
        left_out = sorted(set(range(len(orders))) - set(served))
        unserved += [Unserved(orders[number].id, reason, "count") for number in left_out]
        # The bound is on the fleet for the orders that are served.
        problem, renumbered = problem.only(served), {old: new for new, old in enumerate(served)}
        flights = [f._replace(stops=[renumbered[stop] for stop in f.stops]) for f in flights]
        bound = quick_bound(relax(problem))
    if prove and bound < len(flown):
        from uasdelivery.solver.bounds.proof import strong_bound

        log.info("Proving the fleet size, for up to %g s.", options.prove_time_limit)
        bound = strong_bound(relax(problem), flights, bound, len(flown), options.prove_time_limit)
    plan = Plan(scenario, method, journeys, tuple(unserved), waived, bound)
    require_valid(plan)
    return plan


def _waived(scenario: Scenario) -> tuple[str, ...]:
    battery = ("battery",) if any(drone.battery for drone in scenario.drones) else ()
    return ("hover", "endurance", *battery)


def _optimize(
    problem: Problem,
    able: Able,
    start: Flown,
    bound: int,
    options: Options,
    started: float,
    progress: Callable[[Progress], None] | None,
) -> tuple[Flown, bool]:
    """Return the best journeys found, and whether the user cut the search short."""
    from uasdelivery.solver.search.budget import Budget
    from uasdelivery.solver.search.setup import make_states
    from uasdelivery.solver.search.strategy import Search

    def report(drones: int, miles: float, spent: float) -> None:
        if progress:
            progress(Progress(drones, miles, bound, spent))

    deadline = None if options.seconds is None else started + options.seconds
    states = make_states(problem, able, options)
    search = Search(problem, states, Budget(deadline, options.iterations), report)
    return search.run(start, options.objective == "drones", bound), search.interrupted


def _journey(
    scenario: Scenario, problem: Problem, orders: Sequence[Order], flights: list[Flight]
) -> Journey:
    trips = []
    for flight in flights:
        ids = (orders[stop].id for stop in flight.stops)
        stops = tuple(map(Stop, ids, flight.arrivals, flight.starts))
        via = problem.via(flight.fleet, flight.stops)
        trips.append(Trip(flight.depart, flight.back, flight.miles, stops, flight.energy_wh, via))
    fleet = flights[0].fleet
    return Journey(tuple(trips), scenario.depots[fleet.depot].name, fleet.drone.name)
