"""A study's figures."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from uasdelivery.model.units import UNITS, Unit
from uasdelivery.report.figures.axes import SMALL, legend, say_empty, styled, whole_numbers
from uasdelivery.report.figures.fonts import legible
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.settings import DEPOTS, shown
from uasdelivery.views.colours import BLUE, INK, MUTED, series_colour
from uasdelivery.views.words import short

_MOST_CURVES = 8
_MARKERS = "osD^vP*X"


def measures(found: Findings) -> dict[str, tuple[str, Unit]]:
    """Return the heading and unit of each mean that the study has."""
    distance = UNITS[found.settings[0].scenario.units].distance
    known = {
        "drones": ("Drones, mean", Unit("", "")),
        "served_pct": ("Orders served", Unit("%", "pct")),
        "distance_mi": ("Distance a day", distance),
        "energy_wh": ("Energy a day", Unit("kWh", "kwh", 0.001)),
    }
    return {metric: known[metric] for metric in found.metrics if metric in known}


@legible
def plot_sizes(found: Findings, ax: Axes) -> Axes:
    """Draw the orders that each size of fleet serves, and the days on which it serves them all."""
    styled(ax, "What each fleet serves", "Drones", "", SMALL)
    sizing, curve = found.sizings[found.best], found.curve(found.best)
    if not sizing.served_pct:
        return say_empty(ax, "No order can be flown")
    days, low, high = np.array(list(curve.values())).T
    ax.plot(
        *zip(*sizing.served_pct.items(), strict=True), "o-", c=BLUE, ms=4, label="Orders served"
    )
    ax.plot(list(curve), days, "s-", color=INK, ms=4, label="Days covered")
    ax.fill_between(list(curve), low, high, color=INK, alpha=0.1, lw=0)
    if sizing.reached:
        ax.axvline(sum(sizing.fleet), color=MUTED, ls="--", lw=1, label="Chosen")
    ax.set_ylim(-2, 103)
    ax.xaxis.set_major_locator(whole_numbers())
    ax.yaxis.set_major_formatter(PercentFormatter())
    legend(ax)
    return ax


@legible
def plot_service_levels(found: Findings, key: str, ax: Axes) -> Axes:
    """Draw the days that each fleet covers, for each value of a key."""
    title = short(f"Days covered, by {key}", 40).replace("$", "")
    styled(ax, title, "Drones", "Share of days", SMALL)
    ranked = found.ranked(found.peers(found.best, key))
    peers = ranked[:_MOST_CURVES] if key == DEPOTS else sorted(ranked[:_MOST_CURVES])
    curves = {at: curve for at in peers if (curve := found.curve(at))}
    if not curves:
        return say_empty(ax, "No day is covered")
    largest = max(max(curve) for curve in curves.values()) + 1
    for number, (at, curve) in enumerate(curves.items()):
        curve |= dict.fromkeys(range(max(curve), largest + 1), curve[max(curve)])
        pct = [days.estimate for days in curve.values()]
        name = short(shown(found.settings[at].values[key]), 20)
        if key == DEPOTS:  # Their names are long and alike; the table below has them.
            name = f"Rank {ranked.index(at) + 1}" + " (as now)" * (at == min(ranked))
        style: dict[str, Any] = {
            "color": series_colour(number + 1),
            "marker": _MARKERS[number],
            "markersize": 4,
        }
        ax.plot(list(curve), pct, label=name, **style)
    ax.axhline(found.service_level, color=INK, ls="--", lw=1, label=f"{found.service_level:g}%")
    ax.set_ylim(-2, 103)
    ax.xaxis.set_major_locator(whole_numbers())
    ax.yaxis.set_major_formatter(PercentFormatter())
    legend(ax, 3 if key == DEPOTS else 4)
    return ax


@legible
def plot_sensitivity(found: Findings, key: str, metric: str, ax: Axes) -> Axes:
    """Draw a mean against one key, with the other keys at their recommended values."""
    heading, unit = measures(found)[metric]
    styled(ax, heading.partition(",")[0], key, unit.label, SMALL).xaxis.label.set_parse_math(False)
    peers = found.peers(found.best, key)
    values = [found.settings[at].values[key] for at in peers]
    numeric = all(isinstance(value, int | float) and math.isfinite(value) for value in values)
    x = np.array(values if numeric else range(len(values)), dtype=float)
    order = np.argsort(x)
    mean, low, high = np.array([found.mean(at, metric) for at in peers])[order].T * unit.factor
    style: dict[str, Any] = {"color": BLUE, "fmt": "o-" if numeric else "o", "capsize": 4}
    ax.errorbar(x[order], mean, (mean - low, high - mean), label="Mean, 95% interval", **style)
    if metric == "drones":
        fleets = np.array([found.chosen(at) for at in peers])[order]
        name = f"For {found.service_level:g}% of days"
        ax.plot(x[order], np.where(np.isinf(fleets), np.nan, fleets), "s", color=INK, label=name)
    if len(x) <= 10 or not numeric:
        ax.set_xticks(x, [short(shown(value), 12) for value in values], parse_math=False)
    ax.margins(x=0.1)
    ax.ticklabel_format(axis="y", useOffset=False)
    legend(ax)
    return ax
