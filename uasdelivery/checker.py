"""Judge a plan by flying it again. It shares no timing logic with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.geo.legs import Legs, Track
from uasdelivery.geo.obstacles import FEET_PER_MILE, Obstacles, obstacles_of
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan, Trip
from uasdelivery.model.scenario import Depot, Order, Scenario
from uasdelivery.model.units import UNITS, Unit

# A plan may be off by this much, as its figures may be rounded or measured along the geodesic.
_TOLERANCE = {"min": 0.01, "mi": 0.01, "Wh": 0.01, "lb": 1e-9}

# A rule, what would be wrong, the excess (positive if it is wrong) and its unit.
_Test = tuple[str, str, float, str]


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    Attributes
    ----------
    rule
        ``window``, ``hover``, ``endurance``, ``payload``, ``turnaround``, ``hours``,
        ``max_stops``, ``release``, ``count``, ``depot``, ``battery``, ``wind``, ``airspace``,
        ``coverage`` (each order appears once) or ``record`` (stated times
        and figures are true).
    margin
        How far past the limit, in the unit that `message` gives.
    """

    rule: str
    margin: float
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def check(plan: Plan) -> list[Violation]:
    """Return every rule that the plan breaks, including any that its method waives."""
    scenario, legs = plan.scenario, Legs(plan.scenario)
    orders = {order.id: order for order in scenario.orders}
    surveys = {drone.name: _survey(plan, legs, drone) for drone in scenario.drones}
    found = [*_coverage(plan), *_counts(plan)]
    for drone, journey in enumerate(plan.journeys, 1):
        kind, depot, free = plan.drone_of(journey), plan.depot_of(journey), -math.inf
        for number, trip in enumerate(journey.trips, 1):
            miles, minutes, trespasses = next(surveys[kind.name])
            tests, free = _fly(scenario, orders, kind, depot, trip, miles, minutes, free)
            tests += trespasses
            for rule, fault, excess, unit in tests:
                if not (excess <= 0 or excess <= _TOLERANCE.get(unit, 0)):
                    shown = UNITS[scenario.units].of(unit) or Unit(unit, unit)
                    message = f"drone {drone}, trip {number} {fault} by {shown.text(excess, '.6g')}"
                    found.append(Violation(rule, excess * shown.factor, message))
    return found


def require_valid(plan: Plan) -> None:
    """Raise an InputError if the plan breaks a rule that its method does not waive."""
    if broken := [str(fault) for fault in check(plan) if fault.rule not in plan.waived]:
        raise InputError("\n".join(["The plan fails its check, so it is not used:", *broken[:10]]))


def _coverage(plan: Plan) -> Iterator[Violation]:
    seen = Counter(entry.order for entry in plan.unserved)
    seen.update(s.order for journey in plan.journeys for t in journey.trips for s in t.stops)
    for order in plan.scenario.orders:
        if (times := seen.pop(order.id, 0)) != 1:
            fault = f"appears {times} times" if times else "is neither served nor listed"
            yield Violation("coverage", abs(times - 1), f"order {order.id} {fault}")
    for id, times in seen.items():
        yield Violation("coverage", times, f"order {id} is not in the scenario")


def _counts(plan: Plan) -> Iterator[Violation]:
    used = [*map(plan.drone_of, plan.journeys), *map(plan.depot_of, plan.journeys)]
    limits: list[Drone | Depot] = [*plan.scenario.drones, *plan.scenario.depots]
    for limited in limits:
        if limited.count and (extra := sum(one is limited for one in used) - limited.count) > 0:
            message = f"the fleet of {limited.count} ({limited.name}) is exceeded by {extra}"
            yield Violation("count", extra, message)


def _survey(
    plan: Plan, legs: Legs, drone: Drone
) -> Iterator[tuple[list[float], list[float], list[_Test]]]:
    """Measure all the trips of one type at once; yield each one's miles, minutes and trespasses."""
    routes = [
        ([stop.order for stop in trip.stops], plan.depot_of(journey), trip.via)
        for journey in plan.journeys
        if plan.drone_of(journey) is drone
        for trip in journey.trips
    ]
    track, obstacles = legs.track(routes), obstacles_of(plan.scenario, drone.altitude_ft)
    suspect = _legs_near(obstacles, track) if obstacles else []
    for route, own, lengths in zip(
        routes, track.trips, legs.measure_all(track, drone), strict=True
    ):
        if obstacles and any(suspect[own]):
            yield *lengths, list(_trespasses(obstacles, legs.paths(*route)))
        else:
            yield *lengths, []


def _legs_near(obstacles: Obstacles, track: Track) -> list[bool]:
    """Tell which legs enter closed airspace, or have a point within a zone."""
    starts, ends = track.points[:-1], track.points[1:]
    touches = obstacles.blocks(starts, ends) | obstacles.covers(ends)
    return np.logical_or.reduceat(touches, track.ends[:-1]).tolist()


def _trespasses(obstacles: Obstacles, paths: list[Floats]) -> Iterator[_Test]:
    """Test the geometry that the plan states, not the way that the solver would take."""
    for path in paths:
        if miles := obstacles.miles_inside(path):
            yield "airspace", f"flies into {obstacles.names(path)}", miles * FEET_PER_MILE, "ft"
        if obstacles.covers(path[-1:])[0]:
            yield "airspace", f"lands within {obstacles.names(path[-1:])}", 1, "stop"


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
    opening, closing = scenario.hours_of(depot)
    stops = [stop for stop in trip.stops if stop.order in orders]
    if (wind := scenario.wind) and (excess := wind.speed_mph - drone.speed_mph) >= 0:
        return [("wind", "is outrun by the wind", max(excess, 1e-9), "mph")], trip.return_min
    now, load = trip.depart_min, sum(orders[stop.order].weight_lb for stop in stops)
    tests: list[_Test] = [
        ("hours", "launches before opening", opening - now, "min"),
        ("turnaround", "launches too soon after the last trip", free - now, "min"),
        ("payload", "is too heavy", load - drone.payload_lb, "lb"),
    ]
    flown = []  # The load, cruise and hover of each leg.
    for stop, leg in zip(stops, minutes, strict=False):
        order = orders[stop.order]
        arrival = now + leg
        start = max(arrival, order.ready_min)
        at = f"at order {order.id}"
        tests += [
            ("window", f"is late {at}", arrival - order.due_min, "min"),
            ("hover", f"hovers too long {at}", start - arrival - drone.max_hover_min, "min"),
            ("record", f"misstates its arrival {at}", abs(arrival - stop.arrive_min), "min"),
            ("record", f"misstates the start of service {at}", abs(start - stop.start_min), "min"),
        ]
        if order.release_min is not None:
            early = order.release_min - trip.depart_min
            tests.append(("release", f"launches before order {order.id} is released", early, "min"))
        if order.depot and order.depot != depot.name:
            tests.append(
                ("depot", f"misses the depot {order.depot} of order {order.id}", 1, "stop")
            )
        flown.append((load, leg, start - arrival))
        now = start + (drone.service_min if order.service_min is None else order.service_min)
        load -= order.weight_lb
    back, energy = now + minutes[-1], None
    tests += [
        ("endurance", "lasts too long", back - trip.depart_min - drone.endurance_min, "min"),
        ("hours", "returns after closing", back - closing, "min"),
        ("record", "misstates its return", abs(back - trip.return_min), "min"),
        ("record", "misstates its distance", abs(sum(miles) - trip.distance_mi), "mi"),
    ]
    if drone.max_stops:
        tests.append(("max_stops", "has too many stops", len(stops) - drone.max_stops, "stops"))
    if battery := drone.battery:
        flown.append((0.0, minutes[-1], 0.0))
        energy = sum(battery.leg_wh(load, drone.altitude_ft, *spent) for load, *spent in flown)
        tests.append(("battery", "cuts into its reserve", energy - battery.usable_wh, "Wh"))
        if trip.energy_wh is not None:
            tests.append(("record", "misstates its energy", abs(energy - trip.energy_wh), "Wh"))
    return tests, back + drone.turnaround_after(energy)
