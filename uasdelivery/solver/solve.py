"""From a scenario to a checked plan."""

import math
from collections.abc import Sequence

from uasdelivery.checker import require_valid
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Journey, Plan, Stop, Trip
from uasdelivery.model.scenario import Order, Scenario
from uasdelivery.solver import savings
from uasdelivery.solver.problem import Problem, make_problem
from uasdelivery.solver.screen import screen
from uasdelivery.solver.timing import Flight, Timer

METHODS = ("conventional", "sequential", "parallel")


def solve(scenario: Scenario, method: str = "parallel") -> Plan:
    """Plan a scenario. Orders that cannot be flown are listed in ``plan.unserved``.

    Parameters
    ----------
    method
        ``"parallel"`` and ``"sequential"`` are the variants of the extended savings algorithm.
        ``"conventional"`` is its baseline, which ignores hover and endurance and gives each
        trip a drone of its own.
    """
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    drone = scenario.drones[0]
    waived = ("hover", "endurance") if method == "conventional" else ()
    if waived:
        drone = drone.replace(max_hover_min=math.inf, endurance_min=math.inf)
    orders, unserved = screen(scenario, drone)
    flown = _savings_journeys(make_problem(scenario, orders, drone), method)
    journeys = tuple(Journey(tuple(_trip(f, orders) for f in flights)) for flights in flown)
    plan = Plan(scenario, method, journeys, tuple(unserved), waived)
    require_valid(plan)
    return plan


def _savings_journeys(problem: Problem, method: str) -> list[list[Flight]]:
    timer, count = Timer(problem), len(problem.xy)
    if problem.drone.max_stops == 1:
        trips = [[order] for order in range(count)]
    else:
        join = savings.join_sequentially if method == "sequential" else savings.join_in_parallel
        trips = join(count, savings.rank_pairs(problem), lambda s: not timer.broken_rule(s))
    flights = [timer.fly(stops) for stops in trips]
    if method == "conventional":
        return [[flight] for flight in sorted(flights, key=lambda flight: flight.depart)]
    return savings.assign_journeys(flights, problem.drone.turnaround_min)


def _trip(flight: Flight, orders: Sequence[Order]) -> Trip:
    ids = (orders[stop].id for stop in flight.stops)
    stops = tuple(map(Stop, ids, flight.arrivals, flight.starts))
    return Trip(flight.depart, flight.back, flight.miles, stops)
