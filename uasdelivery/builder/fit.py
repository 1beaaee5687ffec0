"""Fit a recipe to real orders, so that days like them can be drawn at any scale."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from uasdelivery.builder.city_demand import CityDemand, clock_hours
from uasdelivery.builder.demand import sites_of
from uasdelivery.geo.frame import Floats
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.places import DemandSite
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.scenario import Scenario

_MOST = 0.8  # of the orders, which decides the kind of window
_LEAST_DAYS_FOR_WEEKDAYS = 14


def fit_demand(scenario: Scenario) -> Scenario:
    """Return the scenario with a recipe that is fitted to its history, or else to its one day.

    The recipe has the log's mean total, weekdays and variation, its hours, kind of window and
    range of weights, and a share for each of its sites. The orders become a generated day of it.
    """
    days = [day.orders for day in scenario.history] or [scenario.orders]
    orders = [order for day in days for order in day]
    if not orders:
        raise InputError(f"{scenario.name!r} has no orders to fit. Add some.")
    keys = _windows(orders, scenario.hours) | _weights(orders) | _totals(scenario)
    if keys["window"] != "none":
        keys |= _hours(days, scenario.hours, keys)
    demand, total = Demand(**keys), round(len(orders) / len(days))
    counts = Counter((order.site, order.location) for order in orders)
    sites = [
        site._replace(share=counts[site.name, site.location])
        for site in sites_of(scenario.model_copy(update={"orders": orders}))
    ]
    return scenario.replace(
        orders=CityDemand(sites, scenario, demand).orders(np.random.default_rng(0), max(total, 1)),
        demand_sites=[DemandSite(**site._asdict()) for site in sites],
        recipe=(scenario.recipe or Recipe()).replace(demand=demand, n_orders=max(total, 1)),
    )


def order_times(orders: Sequence[Order]) -> Floats:
    """Return when each order is released or its window opens, whichever is later."""
    return np.array([max(order.ready_min, order.release_min or 0) for order in orders])


def _windows(orders: Sequence[Order], hours: Hours) -> dict[str, Any]:
    starts = order_times(orders)
    lengths = (np.array([order.due_min for order in orders]) - starts).clip(0, 1440)
    released = [o.release_min is not None and o.release_min >= o.ready_min for o in orders]
    if np.mean(lengths >= 0.9 * hours.length_min) >= _MOST:
        return {"window": "none"}
    low, high = map(round, _even_range(lengths))
    if np.mean(released) >= _MOST:
        return {"window": "within", "within_min": max(low, 1), "max_within_min": max(high, 1)}
    slot = max(round(float(np.median(lengths))), 1)
    if np.mean((lengths == slot) & (starts % slot == 0)) >= _MOST:
        return {"window": "slot", "slot_min": slot}
    return {"window": "paper", "min_window_min": low, "max_window_min": high}


def _weights(orders: Sequence[Order]) -> dict[str, Any]:
    low, high = (max(round(w, 3), 0.001) for w in _even_range([o.weight_lb for o in orders]))
    return {"min_weight_lb": low, "max_weight_lb": high}


def _even_range(values: Any) -> tuple[float, float]:
    """Return the even spread that has the values' mean, and as much of their variance as fits."""
    mean = float(np.mean(values))
    half = min(3**0.5 * np.std(values), mean - np.min(values), np.max(values) - mean)
    return mean - float(half), mean + float(half)


def _totals(scenario: Scenario) -> dict[str, Any]:
    totals = np.array([len(day.orders) for day in scenario.history], dtype=float)
    if len(totals) < 2:
        return {}
    keys, expected, estimated = {}, totals.mean(), 1
    if len(totals) >= _LEAST_DAYS_FOR_WEEKDAYS:
        weekday = np.array([day.date.weekday() for day in scenario.history])
        means = np.bincount(weekday, totals, 7) / np.bincount(weekday, minlength=7).clip(1)
        keys = {"weekdays": (means / totals.mean()).round(2).tolist()}
        expected, estimated = means[weekday], int(np.count_nonzero(means))
    spread = np.sqrt(np.sum((totals / expected - 1) ** 2) / (len(totals) - estimated))
    return keys | {"spread_pct": min(round(100 * float(spread), 1), 100)}


def _hours(days: Sequence[Sequence[Order]], hours: Hours, keys: dict[str, Any]) -> dict[str, Any]:
    """Return the hours' weights, and how much more they vary by day than chance explains."""
    edges, hour = clock_hours(hours)
    # A slot's orders are drawn anywhere in it, so they are counted so too.
    steps = np.arange(0, keys.get("slot_min", 1), 5)
    times = [(order_times(day)[:, None] + steps).ravel().clip(0, edges[-1]) for day in days]
    seen = np.array([np.histogram(day, edges)[0] for day in times]) / len(steps)
    open_min = np.bincount(hour, np.diff(edges), 24).clip(1)
    rates = 60 * np.bincount(hour, seen.mean(axis=0), 24) / open_min
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
    excess = np.sum((seen - expected) ** 2 * len(days) / max(len(days) - 1, 1) - expected)
    spread = 100 * np.sqrt(max(excess, 0) / np.sum(expected**2))
    return {
        "shape": rates.round(3).tolist(),
        "hourly_spread_pct": min(round(float(spread), 1), 100),
    }
