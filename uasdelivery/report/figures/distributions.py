"""How orders, distances, weights and flight times are spread."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from uasdelivery.geo.frame import Floats
from uasdelivery.model.plan import Plan, numbered_trips
from uasdelivery.model.units import UNITS
from uasdelivery.report.figures.axes import (
    NO_ORDERS,
    SMALL,
    clock_axis,
    legend,
    prepare,
    say_empty,
    whole_numbers,
)
from uasdelivery.report.figures.density import reflected_kde
from uasdelivery.report.figures.fonts import legible
from uasdelivery.report.figures.places import HANDFUL, site_distances
from uasdelivery.views.colours import ACTIVITIES, BLUE, GRID, INK
from uasdelivery.views.words import counted, short

_MOST_BARS, _MOST_HOURS = 12, 48


@legible
def plot_site_distance(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw a KDE of the sites' distance from the nearest depot, on `ax` or a new figure.

    A handful of sites are drawn one by one.
    """
    unit, distances = UNITS[plan.scenario.units].distance.label, site_distances(plan.scenario)
    depot = "nearest depot" if plan.scenario.depots[1:] else "depot"
    labels = f"From the {depot} ({unit})", f"Density (per {unit})"
    ax = prepare(plan, ax, "Distance of sites", *labels, SMALL)
    if not len(distances):
        return say_empty(ax, NO_ORDERS)
    if len(distances) > HANDFUL:
        return _density(ax, distances, "site", unit)
    sites = {(order.site, order.location): order.site or order.id for order in plan.scenario.orders}
    names, rows = np.array(list(map(short, sites.values()))), np.arange(len(sites))
    ax.hlines(rows, 0, np.sort(distances), color=GRID, lw=2)
    ax.scatter(np.sort(distances), rows, c=BLUE, zorder=3, label=counted(len(sites), "site"))
    ax.set_yticks(rows, names[distances.argsort()], parse_math=False, fontsize=9)
    ax.set(xlim=(0, 1.08 * distances.max() or 1), ylim=(len(rows) - 0.5, -0.5), ylabel="")
    ax.grid(False, axis="y")
    legend(ax)
    return ax


@legible
def plot_orders_by_hour(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the deliveries in each hour, and the windows that open, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Orders by hour", "", "Orders", SMALL)
    hours, orders = plan.scenario.hours, plan.scenario.orders
    if not orders:
        return say_empty(ax, NO_ORDERS)
    step = 60 * np.ceil(hours.length_min / _MOST_HOURS / 60)  # Only a benchmark runs so long.
    turns = np.arange(step - hours.open_min % 60, hours.length_min, step)
    edges = np.concatenate([[0], turns, [hours.length_min]])
    served = [stop.start_min for _, _, trip in numbered_trips(plan) for stop in trip.stops]
    delivered, opened = (
        np.histogram(np.clip(times, 0, hours.length_min), edges)[0]
        for times in (served, [order.ready_min for order in orders])
    )
    style: dict[str, Any] = {"align": "edge", "color": ACTIVITIES["flying"], "edgecolor": "white"}
    ax.bar(edges[:-1], delivered, np.diff(edges), label="Delivered", **style)
    if any(order.ready_min > 0 for order in orders):
        ax.stairs(opened, edges, baseline=None, color=INK, lw=1.4, label="Window opens")
    ax.yaxis.set_major_locator(whole_numbers())
    ax.grid(False, axis="x")
    clock_axis(plan.scenario, ax)
    legend(ax)
    return ax


@legible
def plot_flight_time(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw a KDE of the trips' flight time with its mean, on `ax` or a new figure."""
    labels = "Launch to return (min)", "Density (per min)"
    ax = prepare(plan, ax, "Flight time of trips", *labels, SMALL)
    minutes = np.array([trip.duration_min for _, _, trip in numbered_trips(plan)])
    return _density(ax, minutes, "trip", "min") if len(minutes) else say_empty(ax)


@legible
def plot_demand(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the number of orders by weight, served or not, on `ax` or a new figure."""
    unit = UNITS[plan.scenario.units].weight
    ax = prepare(plan, ax, "Demand", f"Weight ({unit.label})", "Orders", SMALL)
    weights = [order.weight_lb * unit.factor for order in plan.scenario.orders]
    if not weights:
        return say_empty(ax, NO_ORDERS)
    values, counts = np.unique(weights, return_counts=True)
    gap = np.diff(values).min() if len(values) > 1 else 1
    label = counted(len(weights), "order")
    if np.ptp(values) < _MOST_BARS * gap:
        ax.bar_label(ax.bar(values, counts, 0.7 * gap, color=BLUE, label=label), color=INK)
        ax.set_xticks(values, [f"{round(value, 2) or value:g}" for value in values])
        ax.set(xlim=(values[0] - gap, values[-1] + gap), ylim=(0, 1.1 * counts.max()))
    else:
        ax.hist(weights, bins=_MOST_BARS, color=BLUE, edgecolor="white", label=label)
    ax.yaxis.set_major_locator(whole_numbers())
    ax.grid(False, axis="x")
    legend(ax)
    return ax


def _density(ax: Axes, values: Floats, noun: str, unit: str) -> Axes:
    mean, label = float(values.mean()), counted(len(values), noun)
    if np.allclose(values, mean):
        # Equal values have no density, so show their count.
        ax.vlines(mean, 0, len(values), color=BLUE, lw=4, label=f"{label} at {mean:.1f} {unit}")
        ax.set(xlim=(0, 2 * mean or 1), ylabel=f"{noun.capitalize()}s")
        ax.yaxis.set_major_locator(whole_numbers())
    else:
        grid, density = reflected_kde(values)
        ax.plot(grid, density, color=BLUE, label="Gaussian KDE")
        ax.fill_between(grid, density, color=BLUE, alpha=0.14, linewidth=0)
        rug = np.full(len(values), 0.018)
        ax.plot(
            values, rug, "|", c=BLUE, alpha=0.5, transform=ax.get_xaxis_transform(), label=label
        )
        ax.axvline(mean, color=INK, linestyle="--", lw=1.2, label=f"Mean {mean:.1f} {unit}")
        ax.set_xlim(grid[0], grid[-1])
    ax.set_ylim(bottom=0)
    legend(ax)
    return ax
