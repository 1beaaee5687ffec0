"""How far the stations carry a fleet, whatever the time of day."""

import math
from typing import Any

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.geo.graphs import Mask, linked
from uasdelivery.model.drone import Drone
from uasdelivery.solver.problem import EPSILON, Fleet, Problem


def hops(drone: Drone, minutes: Floats, load_lb: float) -> Mask:
    """Tell between which places a drone can take a load, and fly back without it."""
    there = np.isfinite(minutes) & (minutes <= drone.longest_leg_min(load_lb) + EPSILON)
    return there & (drone.longest_leg_min(0) + EPSILON >= minutes.T)


def share_in_reach(drone: Drone, out: Floats, back: Floats, load_lb: Any, service: Any) -> Floats:
    """Return the share of the way to each site that a drone could fly there and back on a charge.

    `out` and `back` are the minutes of the legs. A site is in reach if its share is at least 1.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.minimum(drone.endurance_min - service, drone.cruise_min) / (out + back)
        if battery := drone.battery:
            laden, empty = (battery.watts("cruise", load) / 60 for load in (load_lb, 0))
            fixed = sum(battery.leg_wh(load, drone.altitude_ft, 1, 0) for load in (load_lb, 0))
            spare_wh = battery.usable_wh - (fixed - laden - empty)
            share = np.minimum(share, spare_wh / (laden * out + empty * back))
    return np.where(np.isfinite(out + back), np.nan_to_num(share, nan=1, posinf=math.inf), 0).clip(
        0
    )


def shortfall(problem: Problem, fleet: Fleet, order: int) -> tuple[int, float, float]:
    """Return the place in a fleet's reach that comes closest to serving an order.

    Return too the miles from there to the order, and by how many of them it falls short.
    """
    places, load = np.append(problem.home(fleet), problem.station_places), problem.weight[order]
    joined = hops(fleet.drone, problem.legs(fleet, places[:, None], places[None])[1], load)
    places = places[linked(joined, np.arange(len(places)) == 0)]
    (miles, out), back = problem.legs(fleet, places, order), problem.legs(fleet, order, places)[1]
    share = share_in_reach(fleet.drone, out, back, load, problem.service(fleet)[order])
    short = miles * (1 - share.clip(max=1))
    best = int(short.argmin())
    return int(places[best]), float(miles[best]), float(short[best])
