"""Fly each drone's day again from its stated launches."""

import math
from collections import defaultdict
from collections.abc import Iterator

from uasdelivery.checker.paths import Skies, Sky
from uasdelivery.checker.violation import TOLERANCE, Violation, wind_share
from uasdelivery.geo.legs import Route, keys_of
from uasdelivery.model.drone import Drone
from uasdelivery.model.order import Order
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Landing, Plan, Stop, Trip
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import Station, share_used
from uasdelivery.model.units import UNITS, Unit

# A `Test` as a plain tuple, which is several times quicker to make.
_Test = tuple[str, str, float, str, float]


def broken_in_flight(plan: Plan, skies: Skies) -> Iterator[Violation]:
    """Yield each rule that a trip breaks."""
    scenario, routes = plan.scenario, defaultdict[Sky, list[Route]](list)
    orders = {order.id: order for order in scenario.orders}
    stations = {station.name: station for station in scenario.stations}
    for journey in plan.journeys:
        kind, depot = plan.drone_of(journey), plan.depot_of(journey)
        for trip in journey.trips:
            sky = skies(kind.name, scenario.wind_at(trip.depart_min))
            routes[sky].append((keys_of(trip), depot, trip.via))
    surveys = {sky: sky.survey(own) for sky, own in routes.items()}
    for drone, journey in enumerate(plan.journeys, 1):
        kind, depot, free = plan.drone_of(journey), plan.depot_of(journey), -math.inf
        for number, trip in enumerate(journey.trips, 1):
            sky = skies(kind.name, scenario.wind_at(trip.depart_min))
            miles, minutes, of_path = next(surveys[sky])
            flight = _Flight(sky.scenario, orders, stations, kind, depot, trip)
            free, tests = flight.fly(sum(miles), minutes, free), flight.tests
            if journey.grounded_min is not None and trip.depart_min >= journey.grounded_min:
                tests.append(("count", "launches after its drone is grounded", 1, "", 0))
            for rule, fault, excess, unit, blur in (*of_path, *tests):
                if not (excess <= 0 or excess <= TOLERANCE.get(unit, 0) + blur):
                    shown = UNITS[scenario.units].of(unit) or Unit(unit, unit)
                    margin = f" by {shown.text(excess, '.6g')}" if unit else ""
                    message = f"drone {drone}, trip {number} {fault}{margin}"
                    yield Violation(rule, excess * shown.factor, message)


class _Flight:
    """One trip, flown from its stated launches: at the depot, and at each station."""

    def __init__(
        self,
        scenario: Scenario,
        orders: dict[str, Order],
        stations: dict[str, Station],
        drone: Drone,
        depot: Depot,
        trip: Trip,
    ) -> None:
        self._scenario, self._orders, self._stations = scenario, orders, stations
        self._drone, self._depot, self._trip, self._share = drone, depot, trip, wind_share(scenario)
        self._load = self._spent_wh = 0.0
        self._launch(trip.depart_min)
        self.tests: list[_Test] = []

    def fly(self, miles: float, minutes: list[float], free: float) -> float:
        """Fill `tests`, and return when the drone is free again."""
        drone, trip, orders = self._drone, self._trip, self._orders
        if (wind := self._scenario.wind) and drone.is_grounded_by(wind):
            outrun = wind.speed_mph >= drone.speed_mph
            excess = wind.speed_mph - (drone.speed_mph if outrun else drone.max_wind_mph or 0)
            fault = "is outrun by the wind" if outrun else "flies in a wind that is too strong"
            self.tests.append(("wind", fault, max(excess, 1e-9), "mph", 0))
            return trip.return_min
        loads = [orders[stop.order].weight_lb for stop in trip.stops if stop.order in orders]
        (opening, closing), self._load = self._scenario.hours_of(self._depot), sum(loads)
        self.tests += [
            ("hours", "launches before opening", opening - self._now, "min", 0),
            ("turnaround", "launches too soon after the last trip", free - self._now, "min", 0),
            ("payload", "is too heavy", self._load - drone.payload_lb, "lb", 0),
        ]
        legs = iter(minutes)
        for call in trip.calls:
            if isinstance(call, Stop):
                if call.order in orders:
                    self._serve(call, orders[call.order], next(legs))
            elif call.station in self._stations:
                self._visit(call, self._stations[call.station], next(legs))
            else:
                fault = f"lands at {call.station!r:.60}, which is no station of the scenario"
                self.tests.append(("station", fault, 1, "", 0))
        self._land(minutes[-1], " after its last landing" if trip.landings else "")
        back, blur = self._now, self._blur
        self.tests += [
            ("hours", "returns after closing", back - closing, "min", blur),
            ("record", "misstates its return", abs(back - trip.return_min), "min", blur),
            ("record", "misstates its distance", abs(miles - trip.distance_mi), "mi", 0),
        ]
        if drone.max_stops:
            extra = len(loads) - drone.max_stops
            self.tests.append(("max_stops", "has too many stops", extra, "stops", 0))
        self._test_energy("its energy", trip.energy_wh, self._spent_wh)
        charging = drone.turnaround_after(self._energy_wh * (1 - self._share))
        return back - blur + max(charging, drone.turnaround_min + drone.slack_min)

    def _launch(self, time: float) -> None:
        self._now = self._launched = time
        self._cruise = self._energy_wh = self._blur = 0.0

    def _advance(self, leg: float, hover: float) -> None:
        self._now, self._cruise = self._now + leg, self._cruise + leg
        self._blur += self._share * leg
        if battery := self._drone.battery:
            load = max(self._load, 0)
            self._energy_wh += battery.leg_wh(load, self._drone.altitude_ft, leg, hover)

    def _serve(self, stop: Stop, order: Order, leg: float) -> None:
        drone, depot, hover = self._drone, self._depot, max(order.ready_min - self._now - leg, 0)
        self._advance(leg, hover)
        arrival, start, blur, at = self._now, self._now + hover, self._blur, f"at order {order.id}"
        tests = self.tests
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
            tests.append(("release", fault, order.release_min - self._trip.depart_min, "min", 0))
        if order.depot and order.depot != depot.name:
            tests.append(("depot", f"misses the depot {order.depot} of order {order.id}", 1, "", 0))
        self._now = start + (drone.service_min if order.service_min is None else order.service_min)
        self._load -= order.weight_lb

    def _land(self, leg: float, which: str) -> None:
        """End a stage, and test it against what one charge allows."""
        self._advance(leg, 0.0)
        drone, blur, energy = self._drone, self._blur, self._energy_wh
        over = self._now - self._launched - drone.endurance_min
        self.tests.append(("endurance", f"lasts too long{which}", over, "min", blur))
        if drone.round_trip_mi:
            pace = 60 / drone.speed_mph
            beyond = (self._cruise - drone.cruise_min) / pace
            self.tests.append(("range", f"flies too far{which}", beyond, "mi", blur / pace))
        if drone.battery:
            fault, over = f"cuts into its reserve{which}", energy - drone.battery.usable_wh
            self.tests.append(("battery", fault, over, "Wh", self._share * energy))
        self._spent_wh += energy

    def _visit(self, landing: Landing, station: Station, leg: float) -> None:
        at, drone = f"the station {station.name}", self._drone
        self._land(leg, f" on the way to {at}")
        arrival, leave, blur = self._now, landing.leave_min, self._blur
        used = share_used(drone, arrival - self._launched, self._cruise, self._energy_wh)
        ready = arrival + station.visit_min(drone, used * (1 - self._share))
        opening, closing = self._scenario.hours_of(station)
        error = abs(arrival - landing.arrive_min)
        self.tests += [
            ("station", f"lands before {at} opens", opening - arrival, "min", blur),
            ("station", f"leaves after {at} closes", leave - closing, "min", 0),
            ("station", f"leaves {at} before it is full", ready - leave, "min", blur),
            ("record", f"misstates its arrival at {at}", error, "min", blur),
        ]
        self._test_energy(f"its energy at {at}", landing.energy_wh, self._energy_wh)
        self._launch(leave)

    def _test_energy(self, what: str, stated: float | None, true: float) -> None:
        if self._drone.battery and stated is not None:
            error = abs(true - stated)
            self.tests.append(("record", f"misstates {what}", error, "Wh", self._share * true))
