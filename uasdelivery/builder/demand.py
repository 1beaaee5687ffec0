"""Draw a day of orders as the paper does."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from uasdelivery.builder.site_limits import Ints, draw_weights, site_limits
from uasdelivery.formats.lists.sites import Site
from uasdelivery.model.errors import InputError
from uasdelivery.model.order import Order
from uasdelivery.model.places import Location
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.scenario import Scenario


def draw_day(
    scenario: Scenario, demand: Demand, seed: int, n_orders: int | None = None
) -> Scenario:
    """Return the scenario with a new day of orders at the sites of its present ones."""
    orders = draw_orders(sites_of(scenario), scenario, demand, seed, n_orders)
    drawn = {"demand": demand, "seed": seed, "n_orders": n_orders}
    recipe = (scenario.recipe or Recipe()).replace(**drawn)
    return scenario.model_copy(update={"orders": orders, "recipe": recipe})


def sites_of(scenario: Scenario) -> list[Site]:
    """Return the places with orders. One is tied to a depot if all its orders are."""
    ties: dict[tuple[str, Location], str | None] = {}
    for order in scenario.orders:
        if ties.setdefault(site := (order.site, order.location), order.depot) != order.depot:
            ties[site] = None
    return [Site(*site, depot) for site, depot in ties.items()]


def draw_orders(
    sites: Sequence[Site],
    scenario: Scenario,
    demand: Demand,
    seed: int,
    n_orders: int | None = None,
) -> tuple[Order, ...]:
    """Return a day of orders, site by site. The same arguments give the same day.

    Windows are whole minutes, and a site's windows neither overlap nor touch. Some drone of
    `scenario` can arrive at any moment of a window, serve the order and be back by closing.
    """
    first, last, steps, room = site_limits(sites, scenario, demand)
    if (room < demand.min_windows).any():
        raise InputError(
            f"The drone cannot serve {sites[int(room.argmin())].name!r} within its range and the "
            "opening hours. Leave that site out, or raise those limits."
        )
    rng = np.random.default_rng(seed)
    counts = _window_counts(rng, demand.min_windows, room, n_orders)
    spans = zip(sites, counts.tolist(), first.tolist(), last.tolist(), strict=True)
    windows = [
        (site, window)
        for site, count, start, end in spans
        for window in _windows(rng, count, start, end, demand)
    ]
    weights = draw_weights(rng, steps.repeat(counts), demand, scenario)
    return tuple(
        Order(
            id=f"o{index + 1}",
            site=site.name,
            location=site.location,
            weight_lb=weights[index],
            ready_min=ready,
            due_min=due,
            depot=site.depot,
        )
        for index, (site, (ready, due)) in enumerate(windows)
    )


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
) -> list[tuple[int, int]]:
    """Draw the lengths, then scatter the day's free minutes between the windows."""
    spare = last - first + 1 - count * (demand.min_window_min + 1)
    extra = rng.integers(0, demand.max_window_min - demand.min_window_min + 1, count).tolist()
    if (wanted := sum(extra)) > spare:
        extra = [minutes * spare // wanted for minutes in extra]
    lengths = [demand.min_window_min + minutes for minutes in extra]
    offsets = sorted(rng.choice(spare - sum(extra) + count, count, replace=False).tolist())
    return [
        (first + offset + used - length, first + offset + used)
        for offset, used, length in zip(offsets, accumulate(lengths), lengths, strict=True)
    ]
