"""How distances, weights and flight times are spread."""

import numpy as np
from matplotlib.axes import Axes

from uasdelivery.geo.frame import Floats
from uasdelivery.model.plan import Plan, numbered_trips
from uasdelivery.model.units import UNITS
from uasdelivery.report.figures.axes import (
    NO_ORDERS,
    SMALL,
    legend,
    prepare,
    say_empty,
    whole_numbers,
)
from uasdelivery.report.figures.density import reflected_kde
from uasdelivery.report.figures.fonts import legible
from uasdelivery.report.figures.places import site_distances
from uasdelivery.views.colours import BLUE, INK
from uasdelivery.views.words import counted

_MOST_BARS = 12


@legible
def plot_site_distance(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw a KDE of the sites' distance from the nearest depot, on `ax` or a new figure."""
    unit, distances = UNITS[plan.scenario.units].distance.label, site_distances(plan.scenario)
    labels = f"Distance ({unit})", f"Density (per {unit})"
    depot = "nearest depot" if plan.scenario.depots[1:] else "depot"
    ax = prepare(plan, ax, f"Distance of sites from the {depot}", *labels, SMALL)
    return _density(ax, distances, "site", unit) if len(distances) else say_empty(ax, NO_ORDERS)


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
