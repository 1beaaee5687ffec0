"""Draw a day of orders as the paper does."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from uasdelivery.formats.sites import Site
from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Depot, Hours, Order

Ints = NDArray[np.int64]


def draw_orders(
    sites: Sequence[Site],
    depot: Depot,
    drone: Drone,
    hours: Hours,
    demand: Demand,
    seed: int,
    n_orders: int | None = None,
) -> tuple[Order, ...]:
    """Return a day of orders, site by site. The same arguments give the same day.

    Windows are whole minutes, and a site's windows neither overlap nor touch. A drone can arrive
    at any moment of a window, serve the order and be back by closing.
    """
    room = window_room(sites, depot, drone, hours, demand)
    if (room < demand.min_windows).any():
        raise InputError(
            f"The drone cannot serve {sites[int(room.argmin())].name!r} within its range and the "
            "opening hours. Leave that site out, or raise those limits."
        )
    rng = np.random.default_rng(seed)
    first, last = _usable_minutes(sites, depot, drone, hours)
    counts = _window_counts(rng, demand.min_windows, room, n_orders)
    windows = [
        (site, window)
        for site, count, start, end in zip(sites, counts, first, last, strict=True)
        for window in _windows(rng, count, start, end, demand)
    ]
    weights = _weights(rng, len(windows), demand, drone.payload_lb)
    return tuple(
        Order(
            id=f"o{index + 1}",
            site=site.name,
            location=site.location,
            weight_lb=weights[index],
            ready_min=ready,
            due_min=due,
        )
        for index, (site, (ready, due)) in enumerate(windows)
    )


def window_room(
    sites: Sequence[Site], depot: Depot, drone: Drone, hours: Hours, demand: Demand
) -> Ints:
    """Return the most windows that each site can have: none if the drone cannot serve it."""
    first, last = _usable_minutes(sites, depot, drone, hours)
    return np.clip((last - first + 1) // (demand.min_window_min + 1), 0, demand.max_windows)


def _usable_minutes(
    sites: Sequence[Site], depot: Depot, drone: Drone, hours: Hours
) -> tuple[Ints, Ints]:
    """Return each site's first and last whole minute of arrival; the last is -1 if it has none."""
    miles = Frame(depot.location).miles_from_centre([site.location for site in sites])
    flight = np.minimum(miles / drone.speed_mph * 60, hours.length_min + 1)
    last = np.floor(hours.length_min - drone.service_min - flight).clip(-1)
    last[2 * flight + drone.service_min > drone.endurance_min] = -1
    return np.ceil(flight).astype(np.int64), last.astype(np.int64)


def _window_counts(rng: np.random.Generator, fewest: int, room: Ints, total: int | None) -> Ints:
    """Draw each site's count uniformly, then add or take windows at random to reach a total."""
    counts = rng.integers(fewest, room, endpoint=True)
    if total is None:
        return counts
    low, high = fewest * len(room), room.sum()
    if not low <= total <= high:
        remedy = (
            "use more sites, or allow more windows with --demand max_windows=N and longer hours"
            if total > high
            else "lower --n-sites or --demand min_windows"
        )
        raise InputError(
            f"{len(room):,} sites can have {low:,} to {high:,} orders, not {total:,}. "
            f"Change --n-orders, or {remedy}."
        )
    if (missing := total - counts.sum()) >= 0:
        return counts + rng.multivariate_hypergeometric(room - counts, missing)
    return counts - rng.multivariate_hypergeometric(counts - fewest, -missing)


def _windows(
    rng: np.random.Generator, count: int, first: int, last: int, demand: Demand
) -> list[list[int]]:
    """Draw the lengths, then scatter the day's free minutes between the windows."""
    spare = last - first + 1 - count * (demand.min_window_min + 1)
    extra = rng.integers(0, demand.max_window_min - demand.min_window_min + 1, count)
    if extra.sum() > spare:
        extra = extra * spare // extra.sum()
    lengths = demand.min_window_min + extra
    offsets = np.sort(rng.choice(spare - extra.sum() + count, count, replace=False))
    due = first + offsets + lengths.cumsum()
    return np.column_stack([due - lengths, due]).tolist()


def _weights(rng: np.random.Generator, count: int, demand: Demand, payload_lb: float) -> Floats:
    if demand.min_weight_lb > payload_lb:
        raise InputError(
            f"The lightest order ({demand.min_weight_lb:g} lb) is above the payload "
            f"({payload_lb:g} lb). Lower --demand min_weight_lb, or raise --set payload_lb."
        )
    if demand.max_weight_lb > payload_lb:
        message = f"Weights are drawn only up to the drone's payload, {payload_lb:g} lb."
        warnings.warn(message, InputWarning, stacklevel=3)
    low, high = demand.min_weight_lb, min(demand.max_weight_lb, payload_lb)
    steps = math.floor(round((high - low) / demand.weight_step_lb, 6))
    weights = low + demand.weight_step_lb * rng.integers(0, steps + 1, count)
    return weights.round(6).clip(low, high)
