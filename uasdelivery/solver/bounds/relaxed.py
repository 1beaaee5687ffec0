"""One depot and one drone that can do all that a problem's fleets can, and perhaps more.

A bound on this day holds for the real one. For the paper's case the two are the same.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.model.drone import Drone
from uasdelivery.solver.problem import Problem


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
    timed_alike: bool  # whether a real flight keeps its times here


def relax(problem: Problem) -> Relaxed:
    """Drop the battery and the limits on depots and counts, and take the loosest of the rest."""
    drones, orders = [fleet.drone for fleet in problem.fleets], slice(problem.size)
    fleet = max(problem.fleets, key=lambda fleet: fleet.drone.speed_mph)
    ready, due = problem.ready, problem.due
    detours = any(problem.airways)
    # In a wind the shortest way around a zone need not be the quickest, so it bounds nothing.
    exact = problem.frame.is_flat(problem.xy) and not (detours and problem.wind)
    if len(problem.fleets) == 1 and exact:
        # What a steady wind gives on the way to a place it takes on the way back, whatever the
        # route. Setting each order's clock by that much leaves a day with no wind's direction.
        def between(a: Any, b: Any) -> Floats:
            there = problem.legs(fleet, a, b)[1]
            return (there + problem.legs(fleet, b, a)[1]) / 2 if problem.wind else there

        depot_min = between(problem.home(fleet), orders)
        shift = problem.legs(fleet, problem.home(fleet), orders)[1] - depot_min
        ready, due, same_pace = ready - shift, due - shift, True
    else:
        top_speed = fleet.drone.speed_mph + (problem.wind.speed_mph if problem.wind else 0)

        def between(a: Any, b: Any) -> Floats:
            return problem.frame.miles(problem.xy[a], problem.xy[b]) * (60 / top_speed)

        depot_min = np.min([between(problem.home(f), orders) for f in problem.fleets], axis=0)
        paces = {(drone.speed_mph, drone.service_min) for drone in drones}
        same_pace = len(paces) == 1 and not (problem.wind or detours)
    best = Drone(
        payload_lb=max(drone.payload_lb for drone in drones),
        endurance_min=max(drone.endurance_min for drone in drones),
        # A drone that is quicker than the real one would have to hover for longer.
        max_hover_min=max(drone.max_hover_min for drone in drones) if same_pace else math.inf,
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
        closing=max(fleet.closing for fleet in problem.fleets),
        depot_min=depot_min,
        between=between,
        rounding=0.0 if decimals is None else 10.0**-decimals * 60 / fleet.drone.speed_mph,
        timed_alike=len(problem.fleets) == 1
        and same_pace
        and not (problem.wind or fleet.drone.battery),
    )
