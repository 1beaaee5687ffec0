"""What holds for an order in every plan, whichever trip it is on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.relaxed import Relaxed

Ints = NDArray[np.int64]

# Every limit is loosened by this much, so that rounding noise cannot raise a bound.
SLACK = 1e-6


class Limits(NamedTuple):
    """All but `stops` are in minutes."""

    stops: int  # the most on one trip
    shortcut: float  # the most that going by way of other stops can save
    way_out: Floats  # the least time between the depot and each order
    first: Floats  # the earliest start of service
    last: Floats  # the latest


def find_limits(problem: Relaxed) -> Limits:
    """Return the limits of a problem that has at least one order."""
    drone = problem.drone
    stops = min(
        drone.max_stops or len(problem.weight),
        _most_within(problem.weight, drone.payload_lb),
        _most_within(problem.service, min(drone.endurance_min, problem.closing)),
    )
    # Where legs are cut to decimals, each leg of a detour can save one unit.
    shortcut = stops * problem.rounding
    way_out = np.maximum(problem.depot_min - shortcut, 0.0)
    first = np.maximum(problem.ready, problem.release + way_out)
    last = np.minimum(problem.due, problem.closing - way_out - problem.service)
    return Limits(stops, shortcut, way_out, first, np.maximum(first, last) + SLACK)


def find_shares(problem: Relaxed, limits: Limits) -> Floats:
    """Return rows of each order's share of a trip. In any row, a trip's shares total at most 1."""
    load = problem.weight / (problem.drone.payload_lb + SLACK)
    spare = np.maximum(problem.drone.endurance_min - 2 * limits.way_out, problem.service) + SLACK
    # At most k parcels that each weigh over 1 / (k + 1) of the payload fit on a trip.
    bulky = [np.floor(load * (k + 1)) / k for k in (1, 2, 3)]
    return np.array([load, problem.service / spare, np.full(len(load), 1 / limits.stops), *bulky])


def tightest(shares: Floats) -> Floats:
    """Return the row of shares by which the orders fill the most trips."""
    return shares[shares.sum(axis=1).argmax()].clip(max=1)


def _most_within(amounts: Floats, limit: float) -> int:
    return max(1, int((np.sort(amounts).cumsum() <= limit + SLACK).sum()))
