"""One depot and one drone that can do all that a problem's fleets can, and perhaps more.

A bound on this day holds for the real one. For the paper's case the two are the same.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from uasdelivery.geo.frame import METRES_PER_MILE, Floats
from uasdelivery.model.drone import Drone
from uasdelivery.solver.problem import Problem

# Of the WGS 84 ellipsoid.
_EQUATOR_RADIUS_MI = 6_378_137 / METRES_PER_MILE
_ECCENTRICITY_SQUARED = 0.00669437999014132
# The most by which the flat map stretches a leg, where it is used.
_STRETCH = 1e-4
_MOST_VEER = 0.05


class Relaxed(NamedTuple):
    """Times are in minutes, and every leg takes as long one way as the other."""

    weight: Floats
    ready: Floats
    due: Floats
    service: Floats
    release: Floats
    drone: Drone
    closing: float
    depot_min: Floats
    between: Callable[[Any, Any], Floats]  # orders, which index like arrays
    rounding: float  # the most by which a leg is cut short
    least_trip: Floats | float = 0.0  # that serves each order, where landings make it longer


def relax(problem: Problem) -> Relaxed:
    """Drop the battery and the limits on depots and counts, and take the loosest of the rest."""
    drones, orders = [fleet.drone for fleet in problem.fleets], slice(problem.size)
    fleet = max(problem.fleets, key=lambda fleet: fleet.drone.speed_mph)
    ready, due = problem.ready, problem.due
    detours = any(problem.airways)
    # In a wind the shortest way around a zone need not be the quickest, so it bounds nothing.
    exact = problem.frame.is_flat(problem.xy) and not (detours and problem.wind)
    if len(problem.fleets) == 1 and exact and (veer := _veer(problem)) < _MOST_VEER:
        # What a steady wind gives on the way to a place it takes on the way back, whatever the
        # route. Setting each order's clock by that much leaves a day with no wind's direction.
        def between(a: Any, b: Any) -> Floats:
            there = problem.legs(fleet, a, b)[1]
            return (
                (1 - veer) * (there + problem.legs(fleet, b, a)[1]) / 2 if problem.wind else there
            )

        depot_min = between(problem.home(fleet), orders)
        shift = problem.legs(fleet, problem.home(fleet), orders)[1] - depot_min / (1 - veer)
        ready, due, shortfall = ready - shift, due - shift, 2 * veer
    else:
        top_speed = fleet.drone.speed_mph + (problem.wind.speed_mph if problem.wind else 0)
        miles, shortfall = _least_miles(problem)

        def between(a: Any, b: Any) -> Floats:
            return miles(a, b) * (60 / top_speed)

        depot_min = np.min([between(problem.home(f), orders) for f in problem.fleets], axis=0)
        paces = {(drone.speed_mph, drone.service_min) for drone in drones}
        if len(paces) > 1 or problem.wind or detours:
            shortfall = math.inf
    closing = max(fleet.closing for fleet in problem.fleets)
    endurance = max(drone.endurance_min for drone in drones)
    # A drone that is quicker than the real one would have to hover for longer.
    hover = max(drone.max_hover_min for drone in drones) + shortfall * min(endurance, closing)
    if problem.stations:  # A drone may land there to wait, as well as to recharge.
        endurance = hover = math.inf
    best = Drone(
        payload_lb=max(drone.payload_lb for drone in drones),
        endurance_min=endurance,
        max_hover_min=hover,
        turnaround_min=min(drone.turnaround_min for drone in drones),
        max_stops=max(drone.max_stops or problem.size or 1 for drone in drones),
    )
    decimals = problem.frame.decimals
    return Relaxed(
        weight=problem.weight,
        ready=ready,
        due=due,
        service=np.min([problem.service(fleet) for fleet in problem.fleets], axis=0),
        release=problem.release.clip(min(fleet.opening for fleet in problem.fleets)),
        drone=best,
        closing=closing,
        depot_min=depot_min,
        between=between,
        rounding=0.0 if decimals is None else 10.0**-decimals * 60 / fleet.drone.speed_mph,
        least_trip=_least_trips(problem),
    )


def _least_trips(problem: Problem) -> Floats | float:
    """Return the minutes of each order's quickest trip at any hour. Further stops only add to it.

    That fails where a detour can be quicker than a leg, or where a way is chosen by its miles.
    """
    shortcuts = problem.frame.decimals is not None or (problem.wind and any(problem.airways))
    single = any(map(problem.flies_once, problem.fleets))
    if not problem.stations or shortcuts or single:
        return 0.0
    from uasdelivery.solver.stations.router import Router, timeless

    least = np.full(problem.size, math.inf)
    for fleet in (
        fleet for fleet in problem.fleets if not fleet.drone.is_grounded_by(problem.wind)
    ):
        router = Router(timeless(problem), fleet._replace(closing=math.inf))
        ways = (router.way([order]) for order in range(problem.size))
        least = np.minimum(least, [way.busy if way else math.inf for way in ways])
    # A wind that turns with the meridians lets a detour gain a little.
    return np.where(np.isfinite(least), least, 0) * max(1 - 2 * _veer(problem) - _STRETCH, 0)


def _veer(problem: Problem) -> float:
    """Return the most by which a route can gain from the wind, as a share of its time.

    It can gain a little on earth, where meridians converge and so a steady wind turns. The gain is
    the wind's curl times the triangle between a leg and the depot. This is twice that.
    """
    if not (problem.wind and problem.frame.on_earth):
        return 0.0
    ratio = problem.wind.speed_mph / problem.fleets[0].drone.speed_mph
    if ratio >= 1:
        return math.inf
    angle = float(np.hypot(*problem.xy.T).max()) / _EQUATOR_RADIUS_MI
    latitude = min(abs(math.radians(problem.frame.centre.xy[1])) + angle, math.pi / 2)
    return ratio / math.sqrt(1 - ratio**2) * angle * (math.tan(latitude) + angle)


def _least_miles(problem: Problem) -> tuple[Callable[[Any, Any], Floats], float]:
    """Return a measure that no leg beats, and the share of a straight leg that it may leave out.

    Where the map distorts, that is the chord through the earth, which is far quicker to work out
    than a geodesic.
    """
    frame, xy = problem.frame, problem.xy
    if frame.decimals is not None and any(problem.airways):
        # Each stretch of a way around a zone is cut short, and there may be any number of them.
        return lambda a, b: 0 * (xy[a] - xy[b])[..., 0], math.inf
    if not frame.distorts(xy).any():
        return lambda a, b: frame.miles(xy[a], xy[b]), 0.0
    lon, lat = np.radians(frame.unproject(xy)).T
    radius = _EQUATOR_RADIUS_MI / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    x, y = radius * np.cos(lat) * np.array([np.cos(lon), np.sin(lon)])
    z = radius * np.sin(lat) * (1 - _ECCENTRICITY_SQUARED)

    def chords(a: Any, b: Any) -> Floats:
        return np.sqrt((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2)

    if frame.decimals is not None:
        scale = 10.0**frame.decimals
        return lambda a, b: np.floor(chords(a, b) * scale) / scale, math.inf
    # A chord is shorter than its arc by about a 24th of the angle squared.
    angle = 2 * float(np.hypot(*xy.T).max()) / _EQUATOR_RADIUS_MI
    return chords, _STRETCH + angle**2 / 20
