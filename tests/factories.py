"""Tiny scenarios that can be worked out by hand, and seeded random ones."""

import numpy as np

from uasdelivery import Depot, Drone, Hours, Order, Scenario
from uasdelivery.model.scenario import XY


def order(id, x, y=0.0, ready=0.0, due=480.0, weight=1.0, **extra):
    return Order(
        id=id, location=XY(x=x, y=y), weight_lb=weight, ready_min=ready, due_min=due, **extra
    )


def plane(*orders, day=480, **drone):
    """A scenario with its depot at the origin, flown at a mile a minute."""
    return Scenario(
        hours=Hours(length_min=day),
        depots=[Depot(location=XY(x=0, y=0))],
        drones=[Drone(**{"speed_mph": 60} | drone)],
        orders=orders,
    )


def random_day(seed, n_orders):
    """A day with random rules, in which some orders may be impossible."""
    rng = np.random.default_rng(seed)
    day = int(rng.choice([90, 150, 300]))
    sites = rng.uniform(-9, 9, (max(1, n_orders * 3 // 4), 2))
    orders = []
    for number in range(n_orders):
        ready = float(rng.integers(-5, day - 15))
        due = ready + float(rng.choice([0, 5, 15, 40, day]))
        x, y = sites[rng.integers(len(sites))]
        service = float(rng.integers(0, 6)) if rng.random() < 0.2 else None
        weight = float(rng.integers(0, 6))
        release = ready - float(rng.integers(0, 40)) if rng.random() < 0.2 else None
        extra = {"service_min": service, "release_min": release}
        orders.append(order(f"o{number}", x, y, ready, due, weight, **extra))
    return plane(
        *orders,
        day=day,
        payload_lb=float(rng.choice([4, 10, 25, np.inf])),
        endurance_min=float(rng.choice([22, 40, 60, np.inf])),
        max_hover_min=float(rng.choice([0, 2, 5, 20, np.inf])),
        service_min=float(rng.choice([0, 1, 3])),
        turnaround_min=float(rng.choice([0, 5, 15])),
        max_stops=[None, None, None, 1, 2, 3][rng.integers(6)],
    )
