"""The exact optimum of a tiny day, by trying everything. It shares no timing with the solvers."""

import math
from functools import cache, partial
from itertools import permutations, product
from typing import NamedTuple

from uasdelivery.geo.legs import Legs
from uasdelivery.solver.problem import make_problem

NOISE = 1e-9


class Job(NamedTuple):
    """A trip that may launch from `earliest` to `latest`, and lands no sooner than `back`."""

    orders: frozenset
    earliest: float
    latest: float
    busy: float
    back: float
    value: float
    rest: float


def optimum(scenario, objective="drones"):
    """Return the best (drones, value) that serves all the orders that can be flown alone.

    The value is miles, cost or energy. Limits on the number of drones are ignored.
    """
    legs, journeys, flyable = _legs(scenario), {}, set()
    for depot, drone in product(scenario.depots, scenario.drones):
        job = partial(_job, scenario, legs, depot, drone, objective)
        orders = [order for order in scenario.orders if job([order])]
        flyable.update(order.id for order in orders)
        trips = (stops for size in range(len(orders)) for stops in permutations(orders, size + 1))
        day = (drone.cost_per_day or 0) * (objective == "cost")
        for served, value in journeys_of(filter(None, map(job, trips))).items():
            journeys[served] = min(value + day, journeys.get(served, math.inf))

    @cache
    def best(left):
        if not left:
            return 0, 0.0
        one = min(left)
        options = [(best(left - s), v) for s, v in journeys.items() if one in s and s <= left]
        totals = ((drones + 1, value + more) for (drones, value), more in options)
        return min(totals, key=lambda total: total if objective == "drones" else total[1])

    return best(frozenset(flyable))


def job_of(plan, journey, trip):
    """Return the job of one of a plan's trips."""
    stops, scenario = [plan.order(stop.order) for stop in trip.stops], plan.scenario
    depot, drone = plan.depot_of(journey), plan.drone_of(journey)
    return _job(scenario, _legs(scenario), depot, drone, "drones", stops)


def _legs(scenario):
    """Detours are taken from the product, and have their own tests."""
    if not scenario.airspace:
        return Legs(scenario).measure
    problem, numbers = make_problem(scenario), {o.id: n for n, o in enumerate(scenario.orders)}

    def measure(ids, depot, drone):
        at = scenario.depots.index(depot), drone
        fleet = next(f for f in problem.fleets if (f.depot, f.drone) == at)
        path = [problem.home(fleet), *map(numbers.get, ids), problem.home(fleet)]
        return problem.legs(fleet, path[:-1], path[1:])

    return measure


def _job(scenario, legs, depot, drone, objective, stops):
    """Launched at x, a drone is at each point at max(x + busy, floor). Each rule bounds x."""
    if len(stops) > (drone.max_stops or math.inf) or {o.depot for o in stops} - {None, depot.name}:
        return None
    if sum(order.weight_lb for order in stops) > drone.payload_lb + NOISE:
        return None
    if scenario.wind and scenario.wind.speed_mph >= drone.speed_mph:
        return None
    miles, (*out, home) = legs([order.id for order in stops], depot, drone)
    if math.isinf(sum(miles)):
        return None
    opening, closing = scenario.hours_of(depot)
    earliest = max(opening, *(order.release_min or 0 for order in stops))
    latest, busy, floor = math.inf, 0.0, -math.inf
    for order, leg in zip(stops, out, strict=True):
        busy, floor = busy + leg, floor + leg
        if floor > order.due_min + NOISE:
            return None
        latest = min(latest, order.due_min - busy)
        if floor < order.ready_min - drone.max_hover_min - NOISE:
            earliest = max(earliest, order.ready_min - drone.max_hover_min - busy)
        service = drone.service_min if order.service_min is None else order.service_min
        busy, floor = busy + service, max(floor, order.ready_min) + service
    busy, floor = busy + home, floor + home
    earliest, latest = max(earliest, floor - drone.endurance_min), min(latest, closing - busy)
    if max(earliest - latest, busy - drone.endurance_min, floor - closing) > NOISE:
        return None
    energy = 0.0
    if drone.battery:
        # Launching before `floor - busy` only adds hover, and so energy.
        earliest = max(earliest, min(floor - busy, latest))
        energy = _energy(drone, stops, [*out, home], earliest)
        if energy > drone.battery.usable_wh + NOISE:
            return None
    values = {"cost": drone.trip_cost(sum(miles), energy), "energy": energy}
    ids, value = frozenset(order.id for order in stops), values.get(objective, sum(miles))
    return Job(ids, earliest, latest, busy, floor, value, drone.turnaround_after(energy))


def _energy(drone, stops, minutes, now):
    energy = drone.battery.leg_wh(0, drone.altitude_ft, minutes[-1], 0)
    for at, order in enumerate(stops):
        hover = max(order.ready_min - now - minutes[at], 0)
        load = sum(later.weight_lb for later in stops[at:])
        energy += drone.battery.leg_wh(load, drone.altitude_ft, minutes[at], hover)
        service = drone.service_min if order.service_min is None else order.service_min
        now += minutes[at] + hover + service
    return energy


def journeys_of(jobs):
    """Return the least value in which one drone serves each set of orders that it can."""
    by_orders = {}
    for job in jobs:
        by_orders.setdefault(job.orders, []).append(job)
    states, shortest = {frozenset(): [(0.0, 0.0)]}, {}
    while states:
        served = min(states, key=len)
        least = math.inf
        for free, miles in sorted(states.pop(served)):
            if miles >= least:
                continue  # another way is both sooner and shorter
            shortest[served] = least = miles
            for job in (j for s, some in by_orders.items() if not s & served for j in some):
                if (launch := max(free, job.earliest)) <= job.latest + NOISE:
                    state = max(launch + job.busy, job.back) + job.rest, miles + job.value
                    states.setdefault(served | job.orders, []).append(state)
    return shortest
