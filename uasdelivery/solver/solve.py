"""From a scenario to a checked plan."""

import logging
import time
from collections.abc import Callable, Sequence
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
from uasdelivery.solver.search.budget import Budget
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
    effort = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    aims = {"objective": objective, "prove": bool(prove), "prove_time_limit": prove_time_limit}
    options = validated(Options, {"method": method} | effort | aims, "Cannot solve")
    options.require_measurable(scenario)
    waived = _waived(scenario) if method == "conventional" else ()

    problem = make_problem(scenario, waived)
    able, unserved = screen(scenario, problem)
    flyable = np.flatnonzero(able.any(axis=1))
    problem, able = problem.only(flyable), able[flyable]
    orders = [scenario.orders[number] for number in flyable]
    flown, bound = savings_plan(problem, able, method), quick_bound(relax(problem))
    deadline = None if options.seconds is None else started + options.seconds
    # Loading the compiled search takes about a second, which would use up a very short limit.
    budget = Budget(deadline, options.iterations, least_s=min((options.seconds or 0) / 2, 1))
    searching = method == "optimize" and bool(orders)
    if searching:
        flown, searching = _optimize(problem, able, flown, bound, options, budget, progress)
        prove = prove and searching

    served = sorted(stop for journey in flown for flight in journey for stop in flight.stops)
    if len(served) < len(orders):
        unserved += _without_room(problem, orders, served)
        # The bound is on the fleet for the orders that are served.
        problem, able, orders = problem.only(served), able[served], [orders[n] for n in served]
        flown, bound = _renumbered(flown, served), quick_bound(relax(problem))
        if searching and len(problem.fleets) > 1:  # While one fleet is full, another may shrink.
            rest = budget.remainder()
            flown, searching = _optimize(problem, able, flown, bound, options, rest, progress)
            prove = prove and searching
    journeys = tuple(_journey(scenario, problem, orders, flights) for flights in flown)
    if prove and bound < len(flown):
        from uasdelivery.solver.bounds.proof import strong_bound

        log.info("Proving the fleet size, for up to %g s.", options.prove_time_limit)
        flights = [flight for journey in flown for flight in journey]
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
    budget: Budget,
    progress: Callable[[Progress], None] | None,
) -> tuple[Flown, bool]:
    """Return the best journeys found, and whether the search ran to its end without Ctrl-C."""

    def report(drones: int, miles: float, spent: float) -> None:
        if progress:
            progress(Progress(drones, miles, bound, spent))

    try:
        from uasdelivery.solver.search.setup import make_states
        from uasdelivery.solver.search.strategy import Search

        search = Search(problem, make_states(problem, able, options), budget, report)
        return search.run(start, options.objective == "drones", bound), not search.interrupted
    except KeyboardInterrupt:  # The search had not begun.
        return start, False


def _without_room(problem: Problem, orders: Sequence[Order], served: list[int]) -> list[Unserved]:
    several = len(problem.fleets) > 1
    fleet = "the drones allowed" if several else f"the fleet of {problem.most_drones}"
    reason = f"Did not fit: it can be flown, but {fleet} had no room."
    left_out = sorted(set(range(len(orders))) - set(served))
    return [Unserved(orders[number].id, reason, "count") for number in left_out]


def _renumbered(flown: Flown, served: list[int]) -> Flown:
    new = {old: number for number, old in enumerate(served)}
    return [[f._replace(stops=[new[stop] for stop in f.stops]) for f in day] for day in flown]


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
