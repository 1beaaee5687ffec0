"""Put a price on a drone's minutes, highest when drones are scarce."""

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.state import PRICE_BINS, SLACK, State

# The price of the whole fleet's day, as a share of all penalties. Much more, and the search
# would rather leave orders out than fly them.
_SHARE = 0.17
_MARGIN_MIN = 5.0
# For each iteration, the price of overrun rises by this share of its floor in the bins around
# a trip that overruns, and fades by this share of its excess everywhere.
_OVERRUN_GROWTH, _OVERRUN_FADING, _OVERRUN_BINS = 3e-5, 4e-6, 9
# Penalties lose this share of their excess for each iteration per order. If they only grew, they
# would dwarf the temperature, and the search would freeze.
_PENALTY_FADING = 3e-4
_HARD_QUANTILE = 0.82

Held = tuple[NDArray[np.int64], NDArray[np.int64]]


def held_bins(s: State) -> Held:
    """Return the first and last bin in which each order would hold a drone, flown on its own."""
    rules, (orders, depots) = s.rules[0], np.split(s.orders, [len(s.penalty)])
    middle = (
        np.maximum(orders["ready"], 0) + np.minimum(orders["due"], s.rules["closing"].max())
    ) / 2
    miles = np.hypot(*(orders[axis] - depots[axis][:, None] for axis in "xy")).min(axis=0)
    reach = miles * rules["pace"] + _MARGIN_MIN
    service = np.where(orders["service"] < 0, rules["service"], orders["service"])
    times = np.array([middle - reach, middle + reach + service + rules["turnaround"]])
    first, last = np.clip(times * PRICE_BINS / rules["span"], 0, PRICE_BINS - 1).astype(int)
    return first, last


def time_prices(held: Held, penalty: Floats, drones: int) -> Floats:
    """Return the price of one drone from opening to the edge of each bin.

    Penalties grow for the orders that keep being left out, so they show which minutes are
    scarce. Each is spread over the bins in which its order would hold a drone.
    """
    first, last = held
    rate = penalty / (last + 1 - first)
    steps = np.bincount(first, rate, PRICE_BINS + 1) - np.bincount(last + 1, rate, PRICE_BINS + 1)
    return np.concatenate([[0.0], steps.cumsum()[:-1].cumsum()]) * _SHARE / drones


def allow_overrun(s: State, floor: float, iterations: int) -> None:
    """Let trips overrun, at a price from `floor` up that rises where they keep doing so."""
    day = s.rules[0]["span"]
    late = np.histogram(s.trips["last"][s.trips["overrun"] > SLACK], PRICE_BINS, (0, day))[0]
    around = np.convolve(late, np.ones(_OVERRUN_BINS), "same")
    excess = np.maximum(s.overrun_price - floor, 0) * (1 - _OVERRUN_FADING) ** iterations
    s.overrun_price[:] = floor + excess + floor * _OVERRUN_GROWTH * iterations * around
    s.status["lenient"] = True


def fade_penalties(s: State, floor: float, iterations: int) -> None:
    """Let penalties sink towards `floor`, and note which of them mark an order as hard to place."""
    kept = (1 - _PENALTY_FADING) ** (iterations / len(s.penalty))
    s.penalty[:] = floor + (s.penalty - floor) * kept
    s.status["easy"] = 0.97 * floor  # so that every order keeps a chance
    s.status["hard"] = np.quantile(s.penalty, _HARD_QUANTILE)
