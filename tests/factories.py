"""Tiny scenarios that can be worked out by hand, and seeded random ones."""

import numpy as np
from shapely import MultiPoint, Point

from uasdelivery import Depot, Drone, Hours, Order, Scenario, Zone
from uasdelivery.geo.frame import Frame
from uasdelivery.model.places import XY, LatLon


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


def mixed_day(day, seed, counts=False):
    """A day given more depots and types, wind, batteries and prices, each with some chance."""
    rng = np.random.default_rng([seed, 1])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    length, limits = day.hours.length_min, (None, 1, 2) if counts else (None,)
    depots = [
        Depot(
            name=f"d{number}",
            location=XY(x=rng.uniform(-6, 6), y=rng.uniform(-6, 6)),
            open_min=pick(None, None, 12),
            close_min=pick(None, None, length - 20),
            count=pick(*limits),
        )
        for number in range(pick(1, 1, 2, 3))
    ]
    batteries = pick([None], [None, "m100"], ["m100", "cheng2020"])
    drones = []
    for number in range(pick(1, 1, 2)):
        preset = pick(*batteries)
        battery = {"capacity_wh": pick(400, 900), "charging": pick("swap", "recharge")}
        drone = day.drones[0].replace(
            name=f"t{number}",
            speed_mph=pick(60, 60, 40),
            count=pick(*limits),
            cost_per_day=pick(0, 5, 100),
            cost_per_mi=pick(None, 0.5, 1),
            cost_per_kwh=pick(None, preset and 20),
            battery=preset and battery | {"preset": preset, "charge_w": 1500},
        )
        own = {"payload_lb": pick(3, 12), "service_min": pick(0, 2), "turnaround_min": pick(2, 20)}
        drones.append(drone.replace(**own) if number else drone)
    wind = pick(None, {"from_deg": rng.uniform(0, 360), "speed_mph": pick(10, 25, 45)})
    orders = [o.replace(depot=pick(*[None] * 6, depots[-1].name)) for o in day.orders]
    return day.replace(depots=depots, drones=drones, wind=wind, orders=orders)


def box(west, south, east, north, **keys):
    return Zone(rings=[[(west, south), (east, south), (east, north), (west, north)]], **keys)


def zoned_day(day, seed):
    """A day among random cells, stars and knots that overlap and touch, clear of its depots."""
    rng = np.random.default_rng([seed, 2])
    cells = [box(x, y, x + 2, y + 2) for x, y in 2 * rng.integers(-4, 4, (rng.integers(1, 20), 2))]
    knots = [rng.uniform(-8, 8, 2) + rng.uniform(-2, 2, (rng.integers(3, 7), 2)) for _ in range(3)]
    zones = [
        zone.replace(name=f"z{number}", floor_ft=rng.choice([0, 0, 0, 400]))
        for number, zone in enumerate(cells + [Zone(rings=[knot.tolist()]) for knot in knots])
        if all(
            MultiPoint(zone.rings[0]).convex_hull.distance(Point(d.location.xy)) > 0.3
            for d in day.depots
        )
    ]
    return day.replace(airspace={"zones": zones, "buffer_ft": rng.choice([0, 0, 700])})


def on_earth(day, seed):
    """A day of the plane put somewhere on earth. Each depot may be in a city of its own."""
    rng = np.random.default_rng([seed, 3])
    first = LatLon(rng.uniform(-65, 65), rng.uniform(-150, 150))
    step = rng.choice([0, 1, 3, 12]) * np.array([rng.uniform(-0.4, 0.4), rng.choice([-1, 1])])
    cities = [Frame(LatLon(*(first + n * step))) for n in range(len(day.depots))]

    def moved(item, city):
        lon, lat = cities[city].unproject(item.location.xy)[0].tolist()
        return item.replace(location=LatLon(lat, lon))

    airspace = day.airspace and day.airspace.replace(
        zones=[
            zone.replace(rings=[city.unproject(zone.rings[0]).tolist()])
            for zone in day.airspace.zones
            for city in (cities if step.any() else cities[:1])
        ]
    )
    return day.replace(
        depots=[moved(depot, number) for number, depot in enumerate(day.depots)],
        orders=[moved(order, rng.integers(len(cities))) for order in day.orders],
        stations=[moved(station, 0) for station in day.stations],
        airspace=airspace,
    )
