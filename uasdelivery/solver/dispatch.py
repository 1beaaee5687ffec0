"""The savings methods for several depots and types: share out the orders, then plan each fleet."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats
from uasdelivery.solver import savings
from uasdelivery.solver.flyable import CanFly
from uasdelivery.solver.problem import Fleet, Problem
from uasdelivery.solver.timing import Flown, Timer


def savings_plan(
    problem: Problem, can_fly: CanFly, method: str, flying: Flown | None = None
) -> Flown:
    """Give each order to the nearest depot that can serve it, and the type that carries most.

    A fleet at its limit keeps its most valuable journeys, and the other orders try the next.
    Journeys that are `flying` already stay as they are, and drones are added for the other orders.
    """
    miles, flown = _depot_miles(problem, can_fly), list(flying or ())
    miles[served_orders(flown)] = math.inf
    while (waiting := np.isfinite(miles).any(axis=1)).any():
        choice = _nearest(problem, miles)
        for column, fleet in enumerate(problem.fleets):
            own = np.flatnonzero(waiting & (choice == column))
            room = drones_allowed(fleet, [journey[0].fleet for journey in flown])
            journeys = (
                _journeys(problem.only(own), fleet, method, room) if len(own) and room else []
            )
            journeys = [[f._replace(stops=own[f.stops].tolist()) for f in j] for j in journeys]
            flown += journeys
            miles[own, column] = math.inf
            miles[served_orders(journeys)] = math.inf
    return flown


def served_orders(flown: Flown) -> list[int]:
    """Return the numbers of the orders in some journeys, from the lowest."""
    return sorted(stop for journey in flown for flight in journey for stop in flight.stops)


def nearest_fleets(problem: Problem, can_fly: CanFly) -> NDArray[np.intp]:
    """Return the fleet that each order tries first."""
    return _nearest(problem, _depot_miles(problem, can_fly))


def _depot_miles(problem: Problem, can_fly: CanFly) -> Floats:
    orders = slice(problem.size)
    miles = np.column_stack([problem.legs(f, problem.home(f), orders)[0] for f in problem.fleets])
    return np.where(can_fly, miles, math.inf)


def _nearest(problem: Problem, miles: Floats) -> NDArray[np.intp]:
    largest_first = np.argsort([-f.drone.payload_lb for f in problem.fleets], kind="stable")
    return largest_first[miles[:, largest_first].argmin(axis=1)]


def drones_allowed(fleet: Fleet, used: list[Fleet]) -> float:
    """Return how many more drones a fleet's limits allow, beside the drones that are `used`."""
    at_depot = sum(other.depot == fleet.depot for other in used)
    of_kind = sum(other.kind == fleet.kind for other in used)
    own = sum((other.depot, other.kind) == (fleet.depot, fleet.kind) for other in used)
    return min(fleet.depot_count - at_depot, fleet.kind_count - of_kind, fleet.own_count - own)


def _keeps_rules(timer: Timer, stops: list[int]) -> bool:
    """Only orders that need stations in any case may share a trip that lands at one."""
    if not timer.broken_without_landing(stops):
        return True
    return all(map(timer.needs_stations, stops)) and not timer.broken_rule(stops)


def _journeys(problem: Problem, fleet: Fleet, method: str, room: float) -> Flown:
    timer = Timer(problem, fleet)
    if fleet.drone.max_stops == 1:
        trips = [[order] for order in range(problem.size)]
    else:
        join = savings.join_sequentially if method == "sequential" else savings.join_in_parallel
        pairs = savings.rank_pairs(problem, fleet)
        trips = join(problem.size, pairs, partial(_keeps_rules, timer))
    flights = [timer.fly(stops) for stops in trips]
    if method == "conventional":
        journeys = [[flight] for flight in sorted(flights, key=lambda flight: flight.depart)]
    else:
        journeys = savings.assign_journeys(flights)
    if len(journeys) <= room:
        return journeys
    journeys.sort(key=lambda journey: -sum(problem.worth[f.stops].sum() for f in journey))
    return journeys[: int(room)]
