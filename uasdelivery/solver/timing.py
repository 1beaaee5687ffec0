"""The paper's timing of a trip: it launches so as to reach its first stop as the window opens."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from uasdelivery.solver.problem import EPSILON, Fleet, Problem


class Flight(NamedTuple):
    """A timed trip. `arrivals` and `starts` run parallel to `stops`, which are order numbers."""

    fleet: Fleet
    stops: Sequence[int]
    depart: float
    arrivals: list[float]
    starts: list[float]
    back: float
    miles: float
    energy_wh: float | None

    @property
    def free(self) -> float:
        """When the drone is turned around."""
        return self.back + self.fleet.drone.turnaround_after(self.energy_wh)


# Each drone's flights, which are all of one fleet.
Flown = list[list[Flight]]


class Timer:
    """Times a fleet's trips. It holds lists, which Python reads faster than arrays.

    The legs from each of the `expected` orders to the next are measured at once, which is quicker.
    """

    def __init__(self, problem: Problem, fleet: Fleet, expected: Any = ()) -> None:
        self._problem, self._fleet = problem, fleet
        orders, home = slice(problem.size), problem.home(fleet)
        self._points = problem.xy.tolist()
        self._flat = problem.straight and not problem.wind
        self._out = list(zip(*(a.tolist() for a in problem.legs(fleet, home, orders)), strict=True))
        self._back = list(
            zip(*(a.tolist() for a in problem.legs(fleet, orders, home)), strict=True)
        )
        self._weight: list[float] = problem.weight.tolist()
        self._ready: list[float] = problem.ready.tolist()
        self._due: list[float] = problem.due.tolist()
        self._service: list[float] = problem.service(fleet).tolist()
        self._release: list[float] = problem.release.clip(fleet.opening).tolist()
        self._known: dict[tuple[int, int], tuple[float, float]] = {}
        if len(expected) > 1 and not self._flat:
            legs = (a.tolist() for a in problem.legs(fleet, expected[:-1], expected[1:]))
            self._known = dict(
                zip(pairwise(expected.tolist()), zip(*legs, strict=True), strict=True)
            )

    def fly(self, stops: Sequence[int], depart: float | None = None) -> Flight:
        """Time a trip, whether or not it keeps the rules. `depart` overrides the paper's launch."""
        legs = [self._out[stops[0]], *map(self._leg, stops, stops[1:]), self._back[stops[-1]]]
        if depart is None:
            released = max([self._release[stop] for stop in stops])
            depart = max(self._ready[stops[0]] - legs[0][1], released)
        now, miles, arrivals, starts = depart, legs[-1][0], [], []
        for stop, (leg_mi, leg_min) in zip(stops, legs, strict=False):
            now, miles = now + leg_min, miles + leg_mi
            arrivals.append(now)
            starts.append(max(now, self._ready[stop]))
            now = starts[-1] + self._service[stop]
        drone, energy = self._fleet.drone, None
        if drone.battery:
            hovers = [start - arrival for start, arrival in zip(starts, arrivals, strict=True)]
            minutes, drops = [leg[1] for leg in legs], [self._weight[stop] for stop in stops]
            energy = drone.battery.trip_wh(drone.altitude_ft, minutes, drops, hovers)
        return Flight(
            self._fleet, stops, depart, arrivals, starts, now + legs[-1][1], miles, energy
        )

    def broken_rule(
        self, stops: Sequence[int], depart: float | None = None
    ) -> tuple[str, float] | None:
        """Return the first rule that a trip breaks and the excess, or None if it keeps them all."""
        fleet, drone, wind = self._fleet, self._fleet.drone, self._problem.wind
        if wind and drone.is_grounded_by(wind):
            return "wind", wind.speed_mph - drone.speed_mph
        if math.isinf(self._out[stops[0]][0]):
            return "airspace", 0.0
        if drone.max_stops and len(stops) > drone.max_stops:
            return "max_stops", len(stops) - drone.max_stops
        if (excess := sum([self._weight[stop] for stop in stops]) - drone.payload_lb) > EPSILON:
            return "payload", excess
        flight = self.fly(stops, depart)
        if (excess := flight.back - flight.depart - drone.endurance_min) > EPSILON:
            return "endurance", excess
        if flight.energy_wh and (excess := flight.energy_wh - fleet.usable_wh) > EPSILON:
            return "battery", excess
        for stop, arrival in zip(stops, flight.arrivals, strict=True):
            if (excess := arrival - self._due[stop]) > EPSILON:
                return "window", excess
            if (excess := self._ready[stop] - arrival - drone.max_hover_min) > EPSILON:
                return "hover", excess
        if (excess := flight.back - fleet.closing) > EPSILON:
            return "hours", excess
        return None

    def _leg(self, a: int, b: int) -> tuple[float, float]:
        if self._flat:
            miles = math.dist(self._points[a], self._points[b])
            return miles, miles * (60 / self._fleet.drone.speed_mph)
        if known := self._known.get((a, b)):
            return known
        lengths, minutes = self._problem.legs(self._fleet, [a], [b])
        return self._known.setdefault((a, b), (float(lengths[0]), float(minutes[0])))
