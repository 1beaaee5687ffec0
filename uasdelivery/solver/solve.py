"""From a scenario to a checked plan."""

import logging
import time
import warnings
from collections.abc import Callable, Sequence

import numpy as np

from uasdelivery.checker import require_valid
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.order import Order
from uasdelivery.model.plan import Journey, Landing, Plan, Stop, Trip, Unserved
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.solver.budget import Budget
from uasdelivery.solver.cushion import cushioned
from uasdelivery.solver.dispatch import savings_plan, served_orders
from uasdelivery.solver.flyable import no_room, who_can_fly
from uasdelivery.solver.options import Options
from uasdelivery.solver.oversight import Overseer, Progress
from uasdelivery.solver.problem import Problem, make_problem, stations_in_reach
from uasdelivery.solver.timing import Flight, Flown

# On a day with more orders than this, getting ready takes seconds.
_LARGE_ORDERS = 10_000

log = logging.getLogger(__name__)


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
        ``"optimize"`` searches for the best plan that it can find. ``"parallel"`` and
        ``"sequential"`` are the paper's extended savings algorithm. ``"conventional"`` is its
        baseline, which ignores hover, endurance and battery, and gives each trip its own drone.
    time_limit
        Seconds for `optimize`, set-up included. Without it or `iterations`, the search takes 10 s,
        or less on a small day whose fleet is proved minimal.
    iterations
        A budget for each worker in place of time. With it, the same `seed` gives the same plan.
    objective
        ``"drones"`` is fewest drones, then fewest miles; ``"distance"`` is fewest miles.
        ``"cost"`` and ``"energy"`` need the drones' prices or batteries.
    workers
        Threads that search. The default is one per core, or 2 if `iterations` is given.
    prove
        Afterwards, work on a strong lower bound for up to `prove_time_limit` seconds. On a small
        day a search with a time limit tries that briefly in any case.
    progress
        Called many times a second with `drones`, `distance_mi`, `lower_bound_drones` and `spent`.
    """
    effort = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    aims = {"objective": objective, "prove": bool(prove), "prove_time_limit": prove_time_limit}
    options = validated(Options, {"method": method} | effort | aims, "Cannot solve")
    return solve_by(scenario, options, progress)


def solve_by(
    scenario: Scenario,
    options: Options,
    progress: Callable[[Progress], None] | None = None,
    *,
    cushion: bool = True,
) -> Plan:
    """Do what `solve` does. A plan that will only be counted has no need of a `cushion`."""
    if scenario.stations:
        from uasdelivery.solver.stations.router import get_ready  # numba is slow to import.

        get_ready()
    started = time.monotonic()
    if scenario.earlier_winds:
        raise InputError(
            "The wind changes during this day, and solve plans for one wind. Change its plan with "
            "replan, or name one wind with --wind."
        )
    options.require_measurable(scenario)
    warn_of_drones(scenario)
    warn_of_stations(scenario)
    method = options.method
    waived = _waived(scenario) if method == "conventional" else ()

    if len(scenario.orders) > _LARGE_ORDERS:
        log.info("Planning %s orders.", f"{len(scenario.orders):,}")
    whole = make_problem(scenario, waived)
    can_fly, unserved = who_can_fly(scenario, whole)
    wanted = can_fly.any(axis=1)
    can_fly &= [fleet.own_count > 0 for fleet in whole.fleets]
    flyable = np.flatnonzero(can_fly.any(axis=1))
    for number in np.flatnonzero(wanted & ~can_fly.any(axis=1)).tolist():
        unserved.append(Unserved(scenario.orders[number].id, no_room(whole), "count"))
    deadline = None if options.seconds is None else started + options.seconds
    # Loading the compiled search takes about a second, which would use up a very short limit.
    least_s, default = min((options.seconds or 0) / 2, 1), options.time_limit is None
    budget = Budget(deadline, options.iterations, least_s, may_end_early=default)

    finished = True
    if method == "optimize" and len(flyable):
        from uasdelivery.solver.search.search import search, search_order

        flyable = flyable[search_order(whole.only(flyable))]
        problem = whole.only(flyable)
        overseer = Overseer(problem, options, budget, progress)
        flown, finished = search(problem, can_fly[flyable], options, budget, overseer)
    else:
        problem = whole.only(flyable)
        overseer = Overseer(problem, options, budget, None)
        flown = savings_plan(problem, can_fly[flyable], method)

    if len(served := served_orders(flown)) < len(flyable):
        able, budget, part = can_fly[flyable], budget.remainder(), problem.only(served)
        # The bound is on the fleet for the orders that are served.
        overseer = Overseer(part, options, budget, progress)
        # While one fleet is full, another may shrink.
        if method == "optimize" and finished and len(problem.fleets) > 1:
            start = _renumbered(flown, {old: new for new, old in enumerate(served)})
            flown, finished = search(part, able[served], options, budget, overseer, start)
            flown = _renumbered(flown, dict(enumerate(served)))
        if method == "optimize":  # No order is left out while a drone could be added for it.
            flown = savings_plan(problem, able, "parallel", flown)
        if len(served := served_orders(flown)) > part.size:
            part = problem.only(served)
            overseer = Overseer(part, options, budget, progress)
        left_out = (scenario.orders[n].id for n in np.setdiff1d(flyable, flyable[served]).tolist())
        unserved += [Unserved(id, no_room(problem), "count") for id in left_out]
        flown = _renumbered(flown, {old: new for new, old in enumerate(served)})
        flyable, problem = flyable[served], part
    if options.prove and finished:
        overseer.prove(flown)
    if cushion and method == "optimize" and finished and flown:
        flown = cushioned(problem, flown)
    orders = [scenario.orders[number] for number in flyable.tolist()]
    journeys = tuple(journey_of(scenario, problem, orders, flights) for flights in flown)
    plan = Plan(scenario, method, journeys, tuple(unserved), waived, overseer.bound)
    require_valid(plan)
    return plan


def warn_of_stations(scenario: Scenario) -> None:
    """Warn of the stations that are out of reach."""
    if far := set(scenario.stations) - set(stations_in_reach(scenario)):
        names = ", ".join(sorted(repr(station.name) for station in far))
        message = (
            f"No drone can get to {'these stations' if len(far) > 1 else 'this station'}, even by "
            f"way of others: {names:.300}. Check the position (latitude comes first) and the range."
        )
        warnings.warn(message, InputWarning, stacklevel=3)


def warn_of_drones(scenario: Scenario) -> None:
    """Warn of any type of drone whose figures cannot be trusted."""
    for drone in scenario.drones:
        for doubt in drone.doubts(UNITS[scenario.units]):
            warnings.warn(doubt, InputWarning, stacklevel=3)


def _waived(scenario: Scenario) -> tuple[str, ...]:
    has_range = any(drone.round_trip_mi for drone in scenario.drones)
    has_battery = any(drone.battery for drone in scenario.drones)
    return ("hover", "endurance", *["range"] * has_range, *["battery"] * has_battery)


def _renumbered(flown: Flown, new: dict[int, int]) -> Flown:
    return [[f._replace(stops=[new[stop] for stop in f.stops]) for f in day] for day in flown]


def journey_of(
    scenario: Scenario, problem: Problem, orders: Sequence[Order], flights: list[Flight]
) -> Journey:
    """Return one drone's flights as a journey. Their stops index `orders`."""
    trips = []
    for flight in flights:
        ids = (orders[stop].id for stop in flight.stops)
        stops = tuple(map(Stop, ids, flight.arrivals, flight.starts))
        places, landings = list(flight.stops), []
        for earlier, stage in enumerate(flight.way.stages[:-1] if flight.way else ()):
            places.insert(stage.after + earlier, problem.station_places[stage.station])
            times = flight.launches[earlier] + stage.length, flight.launches[earlier + 1]
            energy = None if flight.energy_wh is None else stage.energy_wh
            name = problem.stations[stage.station].name
            landings.append(Landing(name, stage.after, *times, energy))
        totals = flight.depart, flight.back, flight.miles, stops, flight.energy_wh
        trips.append(Trip(*totals, problem.via(flight.fleet, places), tuple(landings)))
    fleet = flights[0].fleet
    return Journey(tuple(trips), scenario.depots[fleet.depot].name, fleet.drone.name)
