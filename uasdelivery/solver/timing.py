"""The paper's timing of a trip: it launches so as to reach its first stop as the window opens."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from uasdelivery.solver.problem import EPSILON, Problem


class Flight(NamedTuple):
    """A timed trip. `arrivals` and `starts` run parallel to `stops`, which are order numbers."""

    stops: Sequence[int]
    depart: float
    arrivals: list[float]
    starts: list[float]
    back: float
    miles: float


class Timer:
    """Times trips. It holds the problem as lists, which Python reads faster than arrays."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._points = problem.xy.tolist()
        self._flat = problem.frame.is_flat(problem.xy)
        self._depot_mi: list[float] = problem.depot_mi.tolist()
        self._weight: list[float] = problem.weight.tolist()
        self._ready: list[float] = problem.ready.tolist()
        self._due: list[float] = problem.due.tolist()
        self._service: list[float] = problem.service.tolist()
        self._release: list[float] = problem.release.tolist()

    def fly(self, stops: Sequence[int], depart: float | None = None) -> Flight:
        """Time a trip, whether or not it keeps the rules. `depart` overrides the paper's launch."""
        pace = self._problem.pace
        miles = self._depot_mi[stops[0]]
        if depart is None:
            released = max([self._release[stop] for stop in stops])
            depart = max(self._ready[stops[0]] - miles * pace, released)
        now, arrivals, starts = depart + miles * pace, [], []
        for position, stop in enumerate(stops):
            if position:
                leg = self._leg(stops[position - 1], stop)
                now, miles = now + leg * pace, miles + leg
            arrivals.append(now)
            starts.append(max(now, self._ready[stop]))
            now = starts[-1] + self._service[stop]
        home = self._depot_mi[stops[-1]]
        return Flight(stops, depart, arrivals, starts, now + home * pace, miles + home)

    def broken_rule(self, stops: Sequence[int]) -> tuple[str, float] | None:
        """Return the first rule that a trip breaks and the excess, or None if it keeps them all."""
        drone = self._problem.drone
        if drone.max_stops and len(stops) > drone.max_stops:
            return "max_stops", len(stops) - drone.max_stops
        if (excess := sum([self._weight[stop] for stop in stops]) - drone.payload_lb) > EPSILON:
            return "payload", excess
        flight = self.fly(stops)
        if (excess := flight.back - flight.depart - drone.endurance_min) > EPSILON:
            return "endurance", excess
        for stop, arrival in zip(stops, flight.arrivals, strict=True):
            if (excess := arrival - self._due[stop]) > EPSILON:
                return "window", excess
            if (excess := self._ready[stop] - arrival - drone.max_hover_min) > EPSILON:
                return "hover", excess
        if (excess := flight.back - self._problem.closing) > EPSILON:
            return "hours", excess
        return None

    def _leg(self, a: int, b: int) -> float:
        if not self._flat:
            xy = self._problem.xy
            return float(self._problem.frame.miles(xy[[a]], xy[[b]])[0])
        return math.dist(self._points[a], self._points[b])
