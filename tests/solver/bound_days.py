"""Tiny days that put the lower bounds to the test."""

from functools import cache
from itertools import permutations

import numpy as np

from tests.brute_force import _job
from tests.factories import order, plane, random_day
from uasdelivery import Depot
from uasdelivery.bench.shapes import SHAPES, shaped_day
from uasdelivery.geo.legs import Legs
from uasdelivery.model.places import LatLon
from uasdelivery.solver.bounds.relaxed import relax
from uasdelivery.solver.flyable import who_can_fly
from uasdelivery.solver.problem import make_problem


def flyable(scenario):
    """The numbers of the orders that some drone can fly."""
    return np.flatnonzero(who_can_fly(scenario, make_problem(scenario))[0].any(axis=1))


def problem_of(scenario):
    return relax(make_problem(scenario).only(flyable(scenario)))


def crowded_day(seed, n_orders):
    """A random day with its windows drawn together, and sometimes with legs cut to whole miles."""
    day = random_day(seed, n_orders)
    orders = [
        o.replace(
            ready_min=10 + o.ready_min / 6,
            due_min=10 + o.ready_min / 6 + (o.due_min - o.ready_min) / 3,
            release_min=o.release_min and o.release_min / 6,
        )
        for o in day.orders
    ]
    return day.replace(orders=orders, leg_decimals=[None, 0, 1][seed % 3])


def ring_day(seed, n_orders):
    """A day of long trips, whose legs are all about as short."""
    turns = 2 * np.pi * np.arange(n_orders) / n_orders
    weights = np.random.default_rng(seed).uniform(0, seed % 5, n_orders)
    ring = [
        order(f"o{turn}", 3 * np.cos(turn), 3 * np.sin(turn), seed % 7, 15 + seed % 16, weight)
        for turn, weight in zip(turns, weights, strict=True)
    ]
    return plane(*ring, service_min=seed % 3, turnaround_min=0)


def short_day(seed, n_orders):
    """A day of each of the shapes in turn, so short that a few orders compete for drones."""
    shape = list(SHAPES)[seed % len(SHAPES)]
    return shaped_day(shape, n_orders, seed, day_min=[22, 30, 45][seed % 3])


def far_day(seed, n_orders):
    """A short day with half of its orders and a second depot moved about 140 mi north."""
    day = short_day(seed, n_orders)

    def moved(place):
        return place.replace(location=LatLon(place.location.lat + 2, place.location.lon))

    orders = [moved(o) if number % 2 else o for number, o in enumerate(day.orders)]
    north = moved(Depot(name="North", location=day.depots[0].location))
    return day.replace(depots=[*day.depots, north], orders=orders)


@cache
def days_with_all_trips():
    """Tiny problems, each with the stops and the timing of every trip that can be flown."""
    found = []
    for make_day in (random_day, crowded_day, ring_day, short_day):
        for day in (make_day(seed, 5) for seed in range(25)):
            orders = [day.orders[number] for number in flyable(day)]
            rules = day, Legs(day).measure, day.depots[0], day.drones[0], "drones"
            routes = (r for size in range(5) for r in permutations(range(len(orders)), size + 1))
            jobs = ((list(route), _job(*rules, [orders[n] for n in route])) for route in routes)
            if trips := [(route, job) for route, job in jobs if job]:
                found.append((problem_of(day), trips))
    return found
