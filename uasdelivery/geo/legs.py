"""The miles and minutes of the legs that a drone flies."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.airspace import Point
from uasdelivery.model.drone import Drone
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Stop, Trip, Via
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.wind import Wind

# An order's id, or a station's name in a tuple, since the two may be alike.
Key = str | tuple[str]
# Where a trip calls, its depot, and its bends.
Route = tuple[Sequence[Key], Depot, Via]

_BEND = -1  # In place of the row of an order or a depot.


def keys_of(trip: Trip) -> list[Key]:
    """Return where a trip calls, in order."""
    return [call.order if isinstance(call, Stop) else (call.station,) for call in trip.calls]


def frame_of(scenario: Scenario) -> Frame:
    """Return the flat map on which all of a scenario's legs are measured."""
    return Frame(scenario.depots[0].location, scenario.leg_decimals)


def straight(
    frame: Frame, a: Floats, b: Floats, speed_mph: float, wind: Wind | None
) -> tuple[Floats, Floats]:
    """Return the miles and minutes between two broadcastable arrays of projected points."""
    miles = frame.miles(a, b)
    if wind is None or not wind.speed_mph:
        return miles, miles * (60 / speed_mph)
    return miles, miles * np.where(miles > 0, _pace(*frame.steps(a, b), speed_mph, wind), 0.0)


def _pace(east: Floats, north: Floats, speed_mph: float, wind: Wind) -> Floats | float:
    """Return minutes per mile along steps east and north; infinite in a wind too strong to beat.

    The drone heads partly into a crosswind to hold its line, which slows it too.
    """
    if wind.speed_mph >= speed_mph:
        return np.inf
    wind_east, wind_north = wind.velocity_mph
    tail = (east * wind_east + north * wind_north) / np.maximum(np.hypot(east, north), 1e-300)
    return 60 / (tail + np.sqrt(speed_mph**2 - wind.speed_mph**2 + tail**2))


class Track(NamedTuple):
    """Trips end to end, as projected `points`. A leg runs from one of `ends` to the next.

    `trips` holds each trip's legs as a slice. The leg after each slice joins two trips.
    """

    points: Floats
    ends: list[int]
    trips: list[slice]


class Legs:
    """Measures trips through a scenario's orders and stations. Unknown ones are skipped."""

    def __init__(self, scenario: Scenario) -> None:
        self._frame, self._wind = frame_of(scenario), scenario.wind
        self.points = self._frame.project(scenario.locations)
        self._calls: dict[Key, int] = {order.id: row for row, order in enumerate(scenario.orders)}
        self._depots = {d.name: row for row, d in enumerate(scenario.depots, len(self._calls))}
        first = len(self._calls) + len(self._depots)
        self._calls |= {(own.name,): row for row, own in enumerate(scenario.stations, first)}

    def is_real(self, bend: Point) -> bool:
        """Tell whether a bend is a place at all. One that is not is skipped."""
        return not self._frame.on_earth or (abs(bend[0]) <= 360 and abs(bend[1]) <= 90)

    def places(self, ids: Sequence[Key], depot: Depot) -> list[int]:
        """Return the rows of `points` that a trip visits, from its depot and back."""
        home = self._depots[depot.name]
        return [home, *(self._calls[id] for id in ids if id in self._calls), home]

    def track(self, routes: Iterable[Route]) -> Track:
        """Lay out many trips, each from its depot and back, so as to work on all at once."""
        rows: list[int] = []
        bends: list[Point] = []
        ends: list[int] = []
        trips = []
        for ids, depot, via in routes:
            first = len(ends)
            for leg, row in enumerate(self.places(ids, depot), -1):
                if 0 <= leg < len(via):
                    real = list(filter(self.is_real, via[leg]))
                    rows += [_BEND] * len(real)
                    bends += real
                ends.append(len(rows))
                rows.append(row)
            trips.append(slice(first, len(ends) - 1))
        points = self.points[rows]
        if bends:
            points[np.equal(rows, _BEND)] = self._frame.project_xy(bends)
        return Track(points, ends, trips)

    def paths(self, ids: Sequence[Key], depot: Depot, via: Via = ()) -> list[Floats]:
        """Return the projected points of each leg of one trip."""
        points, ends, _ = self.track([(ids, depot, via)])
        return [points[start : end + 1] for start, end in pairwise(ends)]

    def stretches(self, path: Floats, drone: Drone) -> tuple[Floats, Floats]:
        """Return the miles and minutes from each point of a path to the next."""
        return straight(self._frame, path[:-1], path[1:], drone.speed_mph, self._wind)

    def measure_all(self, track: Track, drone: Drone) -> list[tuple[list[float], list[float]]]:
        """Return the miles and the minutes of each leg, trip by trip. There must be a trip."""
        stretches = self.stretches(track.points, drone)
        miles, minutes = (np.add.reduceat(a, track.ends[:-1]).tolist() for a in stretches)
        return [(miles[legs], minutes[legs]) for legs in track.trips]

    def measure(
        self, ids: Sequence[Key], depot: Depot, drone: Drone, via: Via = ()
    ) -> tuple[list[float], list[float]]:
        """Return the miles and the minutes of each leg of one trip."""
        return self.measure_all(self.track([(ids, depot, via)]), drone)[0]
