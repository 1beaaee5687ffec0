"""The first plan of a search."""

import numpy as np

from uasdelivery.solver.dispatch import nearest_fleets, savings_plan
from uasdelivery.solver.flyable import CanFly
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search import packing
from uasdelivery.solver.search.level import Levelling
from uasdelivery.solver.search.repack import repack
from uasdelivery.solver.search.setup import make_rules
from uasdelivery.solver.search.solution import Trips
from uasdelivery.solver.search.team import Team
from uasdelivery.solver.timing import Flight, Flown, Timer

# The savings method weighs every pair of orders, so only days up to this size start from it.
SAVINGS_ORDERS = 500


def savings_start(problem: Problem, can_fly: CanFly) -> Flown:
    """Return the parallel savings plan of a small day, and nothing for a large one."""
    return savings_plan(problem, can_fly, "parallel") if problem.size <= SAVINGS_ORDERS else []


def begin(team: Team, start: Flown) -> Trips:
    """Give a team its first solution, no worse than `start`, and return trips for every order.

    Orders that `start` leaves out get a trip each, and one step per order joins those up.
    """
    problem, can_fly = team.problem, team.workers[0].state.can_fly
    given = _trips_of(problem, [flight for journey in start for flight in journey])
    others = given.others(problem.size)
    singles = Trips.of(others[:, None].tolist(), nearest_fleets(problem, can_fly)[others])
    window = np.clip([problem.ready[others], problem.due[others]], 0, problem.closing)
    singles.rows["launch"] = team.rng.uniform(*window)
    trips = team.timed(Trips.joined([given, singles]))
    team.best = team.solution(trips)
    if start:
        team.offer(repack(team, team.timed(given)))
    if len(others):
        with team.off_budget(-(-len(others) // team.parts)):
            levelling = Levelling(team, trips, team.fewest_drones)
            levelling.run(until=1, iterations=np.inf)
        trips = levelling.trips
    return trips


def stopgap(problem: Problem, can_fly: CanFly, start: Flown) -> Flown:
    """Return a plan that needs no compiled code: `start`, or a trip for each order, repacked."""
    flights = [flight for journey in start for flight in journey]
    if not flights:
        timers = [Timer(problem, fleet) for fleet in problem.fleets]
        fleets = nearest_fleets(problem, can_fly).tolist()
        flights = [timers[fleet].fly([order]) for order, fleet in enumerate(fleets)]
    trips = _trips_of(problem, flights)
    rows = trips.rows
    early = problem.due[trips.stops] - [time for flight in flights for time in flight.arrivals]
    spare = [flight.fleet.closing - flight.back for flight in flights]
    delay = np.minimum(np.minimum.reduceat(early, trips.starts), spare).clip(0)
    rows["earliest"], rows["last"] = rows["launch"], rows["launch"] + delay
    rows["length"] = [flight.free - flight.depart for flight in flights]
    packed = packing.fewest(trips, len(problem.fleets))
    return packing.solution(problem, make_rules(problem, "drones"), packed).flown(problem)


def _trips_of(problem: Problem, flights: list[Flight]) -> Trips:
    kinds = problem.fleets[-1].kind + 1
    fleets = [flight.fleet.depot * kinds + flight.fleet.kind for flight in flights]
    trips = Trips.of([flight.stops for flight in flights], fleets)
    trips.rows["launch"] = [flight.depart for flight in flights]
    return trips
