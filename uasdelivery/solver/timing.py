"""The paper's timing of a trip: it launches so as to reach its first stop as the window opens."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from uasdelivery.solver.problem import EPSILON, Fleet, Problem
from uasdelivery.solver.records import SLACK

if TYPE_CHECKING:
    from uasdelivery.solver.stations.router import Router, Way

# The rules that a landing at a station can help a trip to keep.
STAGE_RULES = ("endurance", "range", "battery", "hover")


class Flight(NamedTuple):
    """A timed trip. `arrivals` and `starts` run parallel to `stops`, which are order numbers.

    A trip that lands at stations has a `way`, and the `launches` of its stages.
    """

    fleet: Fleet
    stops: Sequence[int]
    depart: float
    arrivals: list[float]
    starts: list[float]
    back: float
    miles: float
    energy_wh: float | None
    way: "Way | None" = None
    launches: Sequence[float] = ()

    @property
    def free(self) -> float:
        """When the drone is turned around."""
        energy = self.way.stages[-1].energy_wh if self.way else self.energy_wh
        return self.back + self.fleet.drone.turnaround_after(energy)


# Each drone's flights, which are all of one fleet.
Flown = list[list[Flight]]
# A rule, and by how much a trip passes it.
Broken = tuple[str, float]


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
        if self._problem.stations and self.broken_without_landing(stops, depart):
            way = self._router.way(stops)
            if way and way.stages[1:]:
                return self._by_stations(stops, way, way.earliest if depart is None else depart)
        return self._direct(stops, depart)

    def broken_rule(self, stops: Sequence[int], depart: float | None = None) -> Broken | None:
        """Return the first rule that a trip breaks, unless landings let it keep them all."""
        broken = self.broken_without_landing(stops, depart)
        if broken and broken[0] in STAGE_RULES and self._problem.stations:
            way = self._router.way(stops)
            if way and way.stages[1:] and (depart is None or depart <= way.last + SLACK):
                return None
        return broken

    def needs_stations(self, order: int) -> bool:
        """Tell whether an order that can be flown at all takes a landing even on its own."""
        return bool(self._problem.stations and self.broken_without_landing([order]))

    @cached_property
    def _router(self) -> "Router":
        from uasdelivery.solver.stations.router import Router  # numba is slow to import.

        return Router(self._problem, self._fleet)

    def _by_stations(self, stops: Sequence[int], way: "Way", depart: float) -> Flight:
        launches, starts, arrivals, free = [], list[float](), [], depart
        for stage in way.stages:
            launches.append(launch := max(free, stage.earliest))
            waited = 0.0
            for stop, offset in zip(stops[len(starts) :], stage.offsets, strict=False):
                arrivals.append(launch + offset + waited)
                starts.append(max(arrivals[-1], self._ready[stop]))
                waited += starts[-1] - arrivals[-1]
            free = launch + stage.length + stage.ground
        energy = sum(stage.energy_wh for stage in way.stages) if self._fleet.drone.battery else None
        times = launches[0], arrivals, starts, free
        return Flight(self._fleet, stops, *times, way.miles, energy, way, launches)

    def _legs(self, stops: Sequence[int]) -> list[tuple[float, float]]:
        return [self._out[stops[0]], *map(self._leg, stops, stops[1:]), self._back[stops[-1]]]

    def _direct(self, stops: Sequence[int], depart: float | None) -> Flight:
        legs = self._legs(stops)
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

    def broken_without_landing(
        self, stops: Sequence[int], depart: float | None = None
    ) -> Broken | None:
        """Return the first rule that a trip breaks if it uses no station; None if it keeps all."""
        fleet, drone, wind = self._fleet, self._fleet.drone, self._problem.wind
        if wind and drone.is_grounded_by(wind):
            return "wind", wind.speed_mph - drone.speed_mph
        if math.isinf(self._out[stops[0]][0]):
            return "airspace", 0.0
        if drone.max_stops and len(stops) > drone.max_stops:
            return "max_stops", len(stops) - drone.max_stops
        if (excess := sum([self._weight[stop] for stop in stops]) - drone.payload_lb) > EPSILON:
            return "payload", excess
        flight = self._direct(stops, depart)
        if (excess := flight.back - flight.depart - drone.endurance_min) > EPSILON:
            return "endurance", excess
        if drone.round_trip_mi:
            cruise = sum(minutes for _, minutes in self._legs(stops))
            if cruise - drone.cruise_min > EPSILON:
                return "range", (cruise - drone.cruise_min) * drone.speed_mph / 60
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
