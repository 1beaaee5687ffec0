"""Tiny days with stations, and their exact optimum by trying every way of landing."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np

from tests.brute_force import Job, journeys_of
from tests.effort import EFFORT
from tests.factories import order, plane
from uasdelivery import Station
from uasdelivery.model.places import XY

NOISE = 1e-9
SEEDS = 16 * EFFORT


def station(name, x, y=0.0, **keys):
    return Station(name=name, location=XY(x=x, y=y), **keys)


def with_stations(day, seed):
    """A day with a shorter reach, and some stations that swap or recharge, at times with hours."""
    rng = np.random.default_rng([seed, 4])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    hours = [{}, {}, {"open_min": 30}, {"close_min": day.hours.length_min - 40}]
    stations = [
        station(
            f"s{number}",
            *rng.uniform(-8, 8, 2),
            swap_min=pick(0, 2, 5),
            recharge_min=pick(None, None, 12),
            **pick(*hours),
        )
        for number in range(pick(1, 2, 3, 4))
    ]
    limit = pick({"range_mi": 9}, {"range_mi": 13}, {"endurance_min": 14}, {})
    drones = [drone.replace(**limit) for drone in day.drones]
    drones = [
        d.with_keys({"battery.capacity_wh": pick(110, 200)}) if d.battery else d for d in drones
    ]
    return day.replace(stations=stations, drones=drones)


def far_day(seed, n_orders):
    """A day for `optimum`: one fleet with a range, free waiting, and stations that never close."""
    rng = np.random.default_rng([seed, 5])
    readies = rng.integers(0, 120, n_orders).tolist()
    orders = [
        order(f"o{n}", *rng.uniform(-9, 9, 2), ready, ready + rng.choice([25, 60, 200]), 4)
        for n, ready in enumerate(readies)
    ]
    rate = {"swap_min": 3} if seed % 2 else {"recharge_min": 15}
    day = plane(*orders, day=200, range_mi=13, max_hover_min=math.inf, turnaround_min=10)
    return day.replace(stations=[station(f"s{n}", *rng.uniform(-6, 6, 2), **rate) for n in (1, 2)])


def optimum(day):
    """Return the orders that can be served, and the fewest drones for them."""
    chains = [chain for size in range(3) for chain in permutations(day.stations, size)]
    jobs = [
        job
        for size in (1, 2)  # The payload allows no more.
        for stops in permutations(day.orders, size)
        for landings in product(chains, repeat=size + 1)
        if (job := _job(day, stops, landings))
    ]
    days = journeys_of(jobs)

    @cache
    def fewest(left):
        return (
            left and 1 + min(fewest(left - s) for s in days if min(left) in s and s <= left)
        ) or 0

    flyable = frozenset().union(*(job.orders for job in jobs))
    return flyable, fewest(flyable)


def _job(day, stops, landings):
    """Launched at x, a drone is at each point at max(x + busy, floor)."""
    (drone,), home = day.drones, day.depots[0]
    path = [p for chain, end in zip(landings, (*stops, home), strict=True) for p in (*chain, end)]
    here, used, miles, busy, floor, latest = home, 0.0, 0.0, 0.0, -math.inf, math.inf
    for place in path:
        leg = math.dist(here.location.xy, place.location.xy)
        here, used, miles, busy, floor = place, used + leg, miles + leg, busy + leg, floor + leg
        if used > drone.range_mi + NOISE:
            return None
        if isinstance(place, Station):
            ground = place.swap_min + (place.recharge_min or 0) * used / drone.range_mi
            used, busy, floor = 0.0, busy + ground, floor + ground
            continue
        due = day.hours.length_min if place is home else place.due_min
        if max(floor, busy) > due + NOISE:
            return None
        latest = min(latest, due - busy)
        if place is not home:
            busy, floor = busy + drone.service_min, max(floor, place.ready_min) + drone.service_min
    ids = frozenset(stop.id for stop in stops)
    return Job(ids, 0.0, latest, busy, floor, miles, drone.turnaround_min)
