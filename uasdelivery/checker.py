"""Judge a plan by flying it again. It shares no timing logic with the solvers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from uasdelivery.geo.legs import Legs
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan, Trip
from uasdelivery.model.scenario import Order, Scenario

# Minutes and miles forgive a plan that was rounded, or measured along the geodesic.
_TOLERANCE = {"min": 0.01, "mi": 0.01, "lb": 1e-9}

# A rule, what would be wrong, the excess (positive if it is wrong) and its unit.
_Test = tuple[str, str, float, str]


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    Attributes
    ----------
    rule
        ``window``, ``hover``, ``endurance``, ``payload``, ``turnaround``, ``hours``,
        ``max_stops``, ``release``, ``count``,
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
    found = list(_coverage(plan))
    count = scenario.drones[0].count
    if count and (extra := len(plan.journeys) - count) > 0:
        found.append(Violation("count", extra, f"the fleet of {count} is exceeded by {extra}"))
    for drone, journey in enumerate(plan.journeys, 1):
        back = None
        for number, trip in enumerate(journey.trips, 1):
            tests, back = _fly(scenario, orders, legs, trip, back)
            for rule, fault, excess, unit in tests:
                if not excess <= _TOLERANCE.get(unit, 0):
                    message = f"drone {drone}, trip {number} {fault} by {excess:.6g} {unit}"
                    found.append(Violation(rule, excess, message))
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


def _fly(
    scenario: Scenario, orders: dict[str, Order], legs: Legs, trip: Trip, last_back: float | None
) -> tuple[list[_Test], float]:
    """Fly a trip from its stated launch; return its tests and the time at which it is back."""
    drone = scenario.drones[0]
    stops = [stop for stop in trip.stops if stop.order in orders]
    miles = legs.miles([stop.order for stop in stops])
    now, load = trip.depart_min, 0.0
    tests: list[_Test] = [("hours", "launches before opening", -now, "min")]
    if last_back is not None:
        early = last_back + drone.turnaround_min - now
        tests.append(("turnaround", "launches too soon after the last trip", early, "min"))
    for stop, leg in zip(stops, miles, strict=False):
        order = orders[stop.order]
        arrival = now + 60 * leg / drone.speed_mph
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
        now = start + (drone.service_min if order.service_min is None else order.service_min)
        load += order.weight_lb
    back = now + 60 * miles[-1] / drone.speed_mph
    tests += [
        ("endurance", "lasts too long", back - trip.depart_min - drone.endurance_min, "min"),
        ("payload", "is too heavy", load - drone.payload_lb, "lb"),
        ("hours", "returns after closing", back - scenario.hours.length_min, "min"),
        ("record", "misstates its return", abs(back - trip.return_min), "min"),
        ("record", "misstates its distance", abs(sum(miles) - trip.distance_mi), "mi"),
    ]
    if drone.max_stops:
        tests.append(("max_stops", "has too many stops", len(stops) - drone.max_stops, "stops"))
    return tests, back
