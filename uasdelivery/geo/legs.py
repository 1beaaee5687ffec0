"""The miles and minutes of the legs that a drone flies."""

from collections.abc import Sequence

import numpy as np

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Via
from uasdelivery.model.scenario import Depot, Scenario
from uasdelivery.model.wind import Wind


def frame_of(scenario: Scenario) -> Frame:
    """Return the flat map on which all of a scenario's legs are measured."""
    return Frame(scenario.depots[0].location, scenario.leg_decimals)


def pace(step: Floats, speed_mph: float, wind: Wind | None) -> Floats | float:
    """Return minutes per mile along steps east and north; infinite in a wind too strong to beat.

    The drone heads partly into a crosswind to hold its line, which slows it too.
    """
    if wind is None or not wind.speed_mph:
        return 60 / speed_mph
    if wind.speed_mph >= speed_mph:
        return np.inf
    east, north = wind.velocity_mph
    length = np.maximum(np.hypot(step[..., 0], step[..., 1]), 1e-300)
    tail = (step[..., 0] * east + step[..., 1] * north) / length
    return 60 / (tail + np.sqrt(speed_mph**2 - wind.speed_mph**2 + tail**2))


def straight(
    frame: Frame, a: Floats, b: Floats, speed_mph: float, wind: Wind | None
) -> tuple[Floats, Floats]:
    """Return the miles and minutes between two broadcastable arrays of projected points."""
    miles = frame.miles(a, b)
    if wind is None:
        return miles, miles * (60 / speed_mph)
    return miles, miles * np.where(miles > 0, pace(b - a, speed_mph, wind), 0.0)


class Legs:
    """Measures trips through a scenario's orders."""

    def __init__(self, scenario: Scenario) -> None:
        self._frame, self._wind = frame_of(scenario), scenario.wind
        places = list(set(scenario.locations))
        self._points = dict(zip(places, self._frame.project(places), strict=True))
        self._orders = {order.id: self._points[order.location] for order in scenario.orders}

    def paths(self, ids: Sequence[str], depot: Depot, via: Via = ()) -> list[Floats]:
        """Return each leg's projected points, from the depot and back, skipping unknown ids."""
        home = self._points[depot.location]
        ends = [home, *(self._orders[id] for id in ids if id in self._orders), home]
        bends = [*via, *[()] * len(ends)]
        return [
            np.array([a, *(self._frame.project_xy(between) if between else ()), b])
            for a, b, between in zip(ends, ends[1:], bends, strict=False)
        ]

    def stretches(self, path: Floats, drone: Drone) -> tuple[Floats, Floats]:
        """Return the miles and minutes from each point of a path to the next."""
        return straight(self._frame, path[:-1], path[1:], drone.speed_mph, self._wind)

    def measure(
        self, ids: Sequence[str], depot: Depot, drone: Drone, via: Via = ()
    ) -> tuple[list[float], list[float]]:
        """Return the miles and the minutes of each of the `paths`."""
        paths = self.paths(ids, depot, via)
        firsts = np.cumsum([0, *(len(path) - 1 for path in paths[:-1])])
        whole = np.vstack([*(path[:-1] for path in paths), paths[-1][-1:]])
        miles, minutes = (np.add.reduceat(a, firsts).tolist() for a in self.stretches(whole, drone))
        return miles, minutes
