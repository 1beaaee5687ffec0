"""The exact optimum of a tiny day, by trying everything. It shares no code with the solvers."""

import math
from functools import cache
from itertools import permutations
from typing import NamedTuple

from uasdelivery.geo.legs import Legs

NOISE = 1e-9


class Job(NamedTuple):
    """A trip that may launch from `earliest` to `latest`, and lands no sooner than `back`."""

    orders: frozenset
    earliest: float
    latest: float
    busy: float
    back: float
    miles: float


def optimum(scenario):
    """Return the fewest drones, then miles, that serve all the orders that can be flown alone."""
    legs = Legs(scenario)
    orders = [order for order in scenario.orders if _job(scenario, legs, [order])]
    trips = (stops for size in range(len(orders)) for stops in permutations(orders, size + 1))
    jobs = [job for stops in trips if (job := _job(scenario, legs, stops))]
    journeys = _journeys(jobs, scenario.drones[0].turnaround_min)

    @cache
    def best(left):
        if not left:
            return 0, 0.0
        one = min(left)
        options = [(best(left - s), mi) for s, mi in journeys.items() if one in s and s <= left]
        return min((drones + 1, miles + more) for (drones, miles), more in options)

    return best(frozenset(order.id for order in orders))


def _job(scenario, legs, stops):
    """Launched at x, a drone is at each point at max(x + busy, floor). Each rule bounds x."""
    drone = scenario.drones[0]
    if len(stops) > (drone.max_stops or math.inf):
        return None
    if sum(order.weight_lb for order in stops) > drone.payload_lb + NOISE:
        return None
    miles = legs.miles([order.id for order in stops])
    *out, home = [60 * leg / drone.speed_mph for leg in miles]
    earliest = max(0, *(order.release_min or 0 for order in stops))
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
    busy, floor, closing = busy + home, floor + home, scenario.hours.length_min
    earliest, latest = max(earliest, floor - drone.endurance_min), min(latest, closing - busy)
    if max(earliest - latest, busy - drone.endurance_min, floor - closing) > NOISE:
        return None
    return Job(frozenset(order.id for order in stops), earliest, latest, busy, floor, sum(miles))


def _journeys(jobs, turnaround):
    """Return the fewest miles in which one drone serves each set of orders that it can."""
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
                    state = max(launch + job.busy, job.back) + turnaround, miles + job.miles
                    states.setdefault(served | job.orders, []).append(state)
    return shortest
