"""Put a price on a drone's minutes, highest when drones are scarce."""

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search.state import PRICE_BINS

# The price of the whole fleet's day, as a share of all penalties. Much more, and the search
# would rather leave orders out than fly them.
_SHARE = 0.3
_MARGIN_MIN = 5.0


def time_prices(problem: Problem, penalty: Floats, drones: int) -> Floats:
    """Return the price of one drone from opening to the edge of each bin.

    Penalties grow for the orders that keep being left out, so they show which minutes are
    scarce. Each is spread over the time for which its order would hold a drone.
    """
    turnaround = problem.drone.turnaround_min
    middle = (np.maximum(problem.ready, 0) + np.minimum(problem.due, problem.closing)) / 2
    reach = problem.depot_mi * problem.pace + _MARGIN_MIN
    times = np.array([middle - reach, middle + reach + problem.service + turnaround])
    bins = np.clip(times * PRICE_BINS / (problem.closing + turnaround), 0, PRICE_BINS - 1)
    first, last = bins.astype(int)
    rate = penalty / (last + 1 - first)
    steps = np.bincount(first, rate, PRICE_BINS + 1) - np.bincount(last + 1, rate, PRICE_BINS + 1)
    return np.concatenate([[0.0], steps.cumsum()[:-1].cumsum()]) * _SHARE / drones
