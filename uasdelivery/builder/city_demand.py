"""Draw orders as a city places them: at sites by their shares, and at times by the hour."""

from collections.abc import Sequence

import numpy as np

from uasdelivery.builder.site_limits import SiteLimits, draw_weights, site_limits, weight_steps
from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.frame import Floats
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.recipe import MAX_ORDERS, Demand
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.shapes import hourly_weights


class CityDemand:
    """Orders for some sites. Those that no drone can serve today get theirs all the same."""

    def __init__(self, sites: Sequence[Site], scenario: Scenario, demand: Demand) -> None:
        self._sites, self._scenario, self._demand = sites, scenario, demand
        self._limits = _hopeful_limits(sites, scenario, demand)
        self._shares = np.array([site.share for site in sites], dtype=float)
        self._edges, hour = clock_hours(scenario.hours)
        self._rates = np.array(hourly_weights(demand.shape))[hour]
        if not self._shares.any():
            raise InputError("Every site has a share of 0, so none gets orders. Raise one.")
        if not self._rates.any():
            raise InputError(
                "The demand's shape has no orders in the opening hours. Change either."
            )

    def orders(self, rng: np.random.Generator, total: int, prefix: str = "o") -> tuple[Order, ...]:
        """Return a day of so many orders, the earliest first."""
        picks = rng.choice(len(self._sites), total, p=self._shares / self._shares.sum())
        first, last, steps, _ = (limit[picks] for limit in self._limits)
        ready, due = self._windows(rng, first.astype(float), last.astype(float))
        weights = draw_weights(rng, steps, self._demand, self._scenario)
        rows = sorted(zip(ready.tolist(), due.tolist(), picks.tolist(), weights, strict=True))
        return tuple(
            Order(
                id=f"{prefix}{number}",
                site=self._sites[at].name,
                location=self._sites[at].location,
                depot=self._sites[at].depot,
                weight_lb=weight,
                ready_min=start,
                due_min=end,
                release_min=start if self._demand.window == "within" else None,
            )
            for number, (start, end, at, weight) in enumerate(rows, 1)
        )

    def _windows(
        self, rng: np.random.Generator, first: Floats, last: Floats
    ) -> tuple[Floats, Floats]:
        """`first` and `last` are the earliest and latest arrival at each order's site."""
        demand, closing = self._demand, self._scenario.hours.length_min
        if demand.window == "none":
            return np.zeros_like(first), np.full_like(first, closing)
        if demand.window == "slot":
            start = self._times(rng, first, last) // demand.slot_min * demand.slot_min
            return start, np.minimum(start + demand.slot_min, closing)
        if demand.window == "within":
            longest = demand.max_within_min or demand.within_min
            promise = rng.integers(demand.within_min, longest, len(first), endpoint=True)
            placed = self._times(rng, (first - promise).clip(0), (last - first).clip(0))
            return placed, np.minimum(placed + promise, closing)
        lengths = rng.integers(demand.min_window_min, demand.max_window_min + 1, len(first))
        lengths = np.minimum(lengths, (last - first).clip(0))
        start = self._times(rng, first, last - lengths)
        return start, start + lengths

    def _times(self, rng: np.random.Generator, low: Floats, high: Floats) -> Floats:
        """Draw a whole minute between each pair of limits, in proportion to the hours' weights."""
        rates = self._rates * variation(rng, self._demand.hourly_spread_pct, len(self._rates))
        # A trace of weight in every hour serves a site that has no time in the busy ones.
        total = np.append(0, np.cumsum((rates + 1e-9 * rates.max()) * np.diff(self._edges)))
        high = np.maximum(high, low)
        shares = rng.uniform(*np.interp([low, high + 1], self._edges, total))
        return np.floor(np.interp(shares, total, self._edges)).clip(low, high)


def clock_hours(hours: Hours) -> tuple[Floats, np.ndarray]:
    """Cut the shift at each full hour; return the cuts, and the hour of the clock after each."""
    turns = np.arange(60 - hours.open_min % 60, hours.length_min, 60)
    edges = np.concatenate([[0], turns, [hours.length_min]])
    return edges, ((hours.open_min + edges[:-1]) // 60 % 24).astype(int)


def variation(rng: np.random.Generator, spread_pct: float, count: int) -> Floats:
    """Return factors whose mean is 1, and whose standard deviation is `spread_pct` of that."""
    variance = (spread_pct / 100) ** 2
    return rng.gamma(1 / variance, variance, count) if variance > 1e-12 else np.ones(count)


def daily_total(rng: np.random.Generator, demand: Demand, mean: float, day: int) -> int:
    """Return the orders on a numbered day. Days go round the weekdays that are open."""
    week = [weight for weight in demand.weekdays or [1] if weight]
    factor = week[(day - 1) % len(week)] / np.mean(week) * variation(rng, demand.spread_pct, 1)[0]
    return int(np.clip(round(mean * factor), 1, MAX_ORDERS))


def _hopeful_limits(sites: Sequence[Site], scenario: Scenario, demand: Demand) -> SiteLimits:
    """A site out of reach gets the limits of a tireless drone, or failing that the whole day."""
    limits = np.array(site_limits(sites, scenario, demand))
    if len(far := np.flatnonzero(limits[-1] == 0)):
        tireless = scenario.tireless().replace(airspace=None, wind=None)
        limits[:, far] = site_limits([sites[at] for at in far.tolist()], tireless, demand)
    steps = weight_steps(demand, max(drone.payload_lb for drone in scenario.drones))
    limits[:3, limits[-1] == 0] = [[0], [int(scenario.hours.length_min)], [steps]]
    return SiteLimits(*limits)
