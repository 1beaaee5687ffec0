"""Fly each drone's day again from its stated launches."""

import math
from collections import defaultdict
from collections.abc import Iterator

from uasdelivery.checker.paths import Skies, Sky
from uasdelivery.checker.violation import TOLERANCE, Violation, wind_share
from uasdelivery.geo.legs import Route
from uasdelivery.model.drone import Drone
from uasdelivery.model.order import Order
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Plan, Trip
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS, Unit

# A `Test` as a plain tuple, which is several times quicker to make.
_Test = tuple[str, str, float, str, float]


def broken_in_flight(plan: Plan, skies: Skies) -> Iterator[Violation]:
    """Yield each rule that a trip breaks."""
    scenario, routes = plan.scenario, defaultdict[Sky, list[Route]](list)
    orders = {order.id: order for order in scenario.orders}
    for journey in plan.journeys:
        kind, depot = plan.drone_of(journey), plan.depot_of(journey)
        for trip in journey.trips:
            sky = skies(kind.name, scenario.wind_at(trip.depart_min))
            routes[sky].append(([stop.order for stop in trip.stops], depot, trip.via))
    surveys = {sky: sky.survey(own) for sky, own in routes.items()}
    for drone, journey in enumerate(plan.journeys, 1):
        kind, depot, free = plan.drone_of(journey), plan.depot_of(journey), -math.inf
        for number, trip in enumerate(journey.trips, 1):
            sky = skies(kind.name, scenario.wind_at(trip.depart_min))
            miles, minutes, of_path = next(surveys[sky])
            tests, free = _fly(sky.scenario, orders, kind, depot, trip, miles, minutes, free)
            if journey.grounded_min is not None and trip.depart_min >= journey.grounded_min:
                tests.append(("count", "launches after its drone is grounded", 1, "", 0))
            for rule, fault, excess, unit, blur in (*of_path, *tests):
                if not (excess <= 0 or excess <= TOLERANCE.get(unit, 0) + blur):
                    shown = UNITS[scenario.units].of(unit) or Unit(unit, unit)
                    margin = f" by {shown.text(excess, '.6g')}" if unit else ""
                    message = f"drone {drone}, trip {number} {fault}{margin}"
                    yield Violation(rule, excess * shown.factor, message)


def _fly(
    scenario: Scenario,
    orders: dict[str, Order],
    drone: Drone,
    depot: Depot,
    trip: Trip,
    miles: list[float],
    minutes: list[float],
    free: float,
) -> tuple[list[_Test], float]:
    """Fly a trip from its stated launch; return its tests and when the drone is free again."""
    (opening, closing), share = scenario.hours_of(depot), wind_share(scenario)
    stops = [stop for stop in trip.stops if stop.order in orders]
    if (wind := scenario.wind) and drone.is_grounded_by(wind):
        outrun = wind.speed_mph >= drone.speed_mph
        excess = wind.speed_mph - (drone.speed_mph if outrun else drone.max_wind_mph or 0)
        fault = "is outrun by the wind" if outrun else "flies in a wind that is too strong"
        return [("wind", fault, max(excess, 1e-9), "mph", 0)], trip.return_min
    now, load = trip.depart_min, sum(orders[stop.order].weight_lb for stop in stops)
    tests: list[_Test] = [
        ("hours", "launches before opening", opening - now, "min", 0),
        ("turnaround", "launches too soon after the last trip", free - now, "min", 0),
        ("payload", "is too heavy", load - drone.payload_lb, "lb", 0),
    ]
    flown, blur = [], 0.0  # The load, cruise and hover of each leg.
    for stop, leg in zip(stops, minutes, strict=False):
        order, arrival, blur = orders[stop.order], now + leg, blur + share * leg
        start, at = max(arrival, order.ready_min), f"at order {order.id}"
        hover = start - arrival
        tests += [
            ("window", f"is late {at}", arrival - order.due_min, "min", blur),
            ("hover", f"hovers too long {at}", hover - drone.max_hover_min, "min", blur),
            ("record", f"misstates its arrival {at}", abs(arrival - stop.arrive_min), "min", blur),
            ("record", f"misstates its service {at}", abs(start - stop.start_min), "min", blur),
        ]
        if drone.slack_min and arrival <= order.due_min + TOLERANCE["min"] + blur:
            short = arrival - order.arrive_by(drone)
            tests.append(("slack", f"has too little slack {at}", short, "min", blur))
        if order.release_min is not None:
            fault = f"launches before order {order.id} is released"
            tests.append(("release", fault, order.release_min - trip.depart_min, "min", 0))
        if order.depot and order.depot != depot.name:
            tests.append(("depot", f"misses the depot {order.depot} of order {order.id}", 1, "", 0))
        flown.append((load, leg, hover))
        now = start + (drone.service_min if order.service_min is None else order.service_min)
        load -= order.weight_lb
    back, energy, blur = now + minutes[-1], None, blur + share * minutes[-1]
    tests += [
        ("endurance", "lasts too long", back - trip.depart_min - drone.endurance_min, "min", blur),
        ("hours", "returns after closing", back - closing, "min", blur),
        ("record", "misstates its return", abs(back - trip.return_min), "min", blur),
        ("record", "misstates its distance", abs(sum(miles) - trip.distance_mi), "mi", 0),
    ]
    if drone.max_stops:
        tests.append(("max_stops", "has too many stops", len(stops) - drone.max_stops, "stops", 0))
    if battery := drone.battery:
        flown.append((0.0, minutes[-1], 0.0))
        energy = sum(
            battery.leg_wh(max(load, 0), drone.altitude_ft, *spent) for load, *spent in flown
        )
        spare = share * energy
        tests.append(("battery", "cuts into its reserve", energy - battery.usable_wh, "Wh", spare))
        if trip.energy_wh is not None:
            tests.append(
                ("record", "misstates its energy", abs(energy - trip.energy_wh), "Wh", spare)
            )
        energy -= spare
    rest = max(drone.turnaround_after(energy), drone.turnaround_min + drone.slack_min)
    return tests, back - blur + rest
