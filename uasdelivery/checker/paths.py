"""Measure the paths that a plan states, and test them against closed airspace."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property

import numpy as np

from uasdelivery.checker.violation import Test
from uasdelivery.geo.frame import Floats
from uasdelivery.geo.legs import Legs, Route, Track, frame_of, straight
from uasdelivery.geo.obstacles import FEET_PER_MILE, Obstacles, obstacles_of
from uasdelivery.model.drone import Drone
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.wind import Wind

# Another tool may round a zone's corner a little more widely.
_SPARE_SHARE = 0.005


class Sky:
    """The ways that one type of drone may take. Places are numbered as in `scenario.locations`."""

    def __init__(self, scenario: Scenario, legs: Legs, drone: Drone) -> None:
        self.scenario, self._legs, self._drone = scenario, legs, drone
        self._obstacles = obstacles_of(scenario, drone.altitude_ft)

    def survey(self, routes: list[Route]) -> Iterator[tuple[list[float], list[float], list[Test]]]:
        """Measure many trips at once; yield each one's miles, minutes and faults of its path."""
        legs, obstacles = self._legs, self._obstacles
        track = legs.track(routes)
        suspect = _legs_near(obstacles, track) if obstacles else []
        lengths = legs.measure_all(track, self._drone)
        for route, own, (miles, minutes) in zip(routes, track.trips, lengths, strict=True):
            tests = list(self._needless_bends(route, miles)) if any(route[2]) else []
            if obstacles and any(suspect[own]):
                tests += _trespasses(obstacles, legs.paths(*route))
            yield miles, minutes, tests

    def shortest(self, a: list[int], b: list[int]) -> tuple[Floats, Floats]:
        """Return the miles and minutes of the shortest ways; infinite where there is none."""
        if not self._obstacles:
            ends = self._legs.points[a], self._legs.points[b]
            day = self.scenario
            return straight(frame_of(day), *ends, self._drone.speed_mph, day.wind)
        site, miles, minutes = self._table
        return miles[site[a], site[b]], minutes[site[a], site[b]]

    @cached_property
    def _table(self) -> tuple[np.ndarray, Floats, Floats]:
        from uasdelivery.geo.airways import airways  # scipy's graphs are slow to import.

        assert self._obstacles
        sites, site = np.unique(self._legs.points, axis=0, return_inverse=True)
        ways = airways(self._obstacles, self.scenario.leg_decimals, sites)
        wind = self.scenario.wind
        return site, *ways.table(self._drone.speed_mph, wind if wind and wind.speed_mph else None)

    def _needless_bends(self, route: Route, miles: list[float]) -> Iterator[Test]:
        """A loop would let a drone wait in the air without it counting as hover."""
        ids, depot, via = route
        for bend in (bend for leg in via for bend in leg if not self._legs.is_real(bend)):
            yield Test("bend", f"bends at {list(bend)}, which is no place on earth", 1, "")
        if not self._obstacles:
            yield Test("bend", "bends in open sky", 1, "")
            return
        places = self._legs.places(ids, depot)
        least = self.shortest(places[:-1], places[1:])[0].tolist()
        for number, (flown, needed) in enumerate(zip(miles, least, strict=True), 1):
            fault = f"takes a longer way than the zones call for on leg {number}"
            yield Test("bend", fault, flown - needed, "mi", _SPARE_SHARE * flown)


Skies = Callable[[str, Wind | None], Sky]


def skies_of(scenario: Scenario) -> Skies:
    """Return what gives the sky of a type, by its name, in a wind."""
    drones = {drone.name: drone for drone in scenario.drones}

    @cache
    def day(wind: Wind | None) -> tuple[Scenario, Legs]:
        windy = scenario.model_copy(update={"wind": wind})
        return windy, Legs(windy)

    return cache(lambda name, wind: Sky(*day(wind), drones[name]))


def _legs_near(obstacles: Obstacles, track: Track) -> list[bool]:
    """Tell which legs enter closed airspace, or have a point within a zone."""
    starts, ends = track.points[:-1], track.points[1:]
    touches = obstacles.blocks(starts, ends) | obstacles.covers(ends)
    return np.logical_or.reduceat(touches, track.ends[:-1]).tolist()


def _trespasses(obstacles: Obstacles, paths: list[Floats]) -> Iterator[Test]:
    """Test the geometry that the plan states, not the way that the solver would take."""
    for path in paths:
        if miles := obstacles.miles_inside(path):
            yield Test(
                "airspace", f"flies into {obstacles.names(path)}", miles * FEET_PER_MILE, "ft"
            )
        if obstacles.covers(path[-1:])[0]:
            yield Test("airspace", f"lands within {obstacles.names(path[-1:])}", 1, "")
