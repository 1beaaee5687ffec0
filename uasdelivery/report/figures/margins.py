"""How much of each limit the trips and stops use."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from uasdelivery.geo.frame import Floats
from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS, Unit
from uasdelivery.report.figures.axes import SMALL, legend, prepare, say_empty
from uasdelivery.report.figures.fonts import legible
from uasdelivery.report.fleet import ROUNDING, typed_stages, typed_trips
from uasdelivery.views import words
from uasdelivery.views.colours import ALERT, BLUE, GRID, INK, MUTED

_BARS = 20
_TALLEST = 0.58  # The bars' share of a row; its heading takes the rest.


class _Row(NamedTuple):
    """A rule, its limit in words, and the (used, allowed) of each trip or stop."""

    rule: str
    limit: str
    noun: str
    amounts: list[tuple[float, float]]


@legible
def plot_margins(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw a histogram of the share used of each limit, on `ax` or a new figure.

    Payload, endurance and battery count trips; hover and window count stops. Each is measured
    against its own type's limit. A stop has used the part of its window that has passed when the
    drone arrives. A limit of zero counts as fully used.
    """
    ax = prepare(plan, ax, "Margins to each limit", "Share of the limit used", "", SMALL)
    if not plan.summary.trips:
        return say_empty(ax)
    rows = list(_rows(plan))
    over = [_draw_row(ax, row, -place) for place, row in enumerate(rows)]
    ax.bar(0, 0, 0, color=BLUE, label="Trips or stops")
    if any(over):
        ax.bar(0, 0, 0, color=ALERT, label="Over the limit")
    ax.axvline(1, color=INK, linestyle="--", linewidth=1.2, label="Limit")
    ax.set(xlim=(0, 1.09 if any(over) else 1.02), ylim=(1 - len(rows), 1), yticks=[])
    ax.set_xticks(np.linspace(0, 1, 5))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.spines["left"].set_visible(False)
    ax.grid(False)
    legend(ax)
    return ax


def _rows(plan: Plan) -> Iterator[_Row]:
    trips, minutes = typed_trips(plan), Unit("min", "min")
    stops = [(drone, stop, plan.order(stop.order)) for drone, t in trips for stop in t.stops]

    loads = [(sum(plan.order(s.order).weight_lb for s in t.stops), d.payload_lb) for d, t in trips]
    yield _row("Payload", UNITS[plan.scenario.units].weight, "trip", loads)
    stages, distance = typed_stages(plan), UNITS[plan.scenario.units].distance
    noun = "stage" if len(stages) > len(trips) else "trip"
    durations = [(stage.duration_min, drone.endurance_min) for drone, stage in stages]
    ranges = [
        (plan.cruise_min(drone, stage) * drone.speed_mph / 60, drone.round_trip_mi)
        for drone, stage in stages
        if drone.round_trip_mi
    ]
    if not ranges or np.isfinite(durations).all(axis=1).any():
        yield _row("Endurance", minutes, noun, durations)
    if ranges:
        yield _row("Range", distance, noun, ranges)
    if energies := [(s.energy_wh or 0, d.battery.usable_wh) for d, s in stages if d.battery]:
        yield _Row("Battery", "down to reserve", noun, energies)
    yield _row("Hover", minutes, "stop", [(s.hover_min, d.max_hover_min) for d, s, _ in stops])
    waits = [(max(s.arrive_min - o.ready_min, 0), o.due_min - o.ready_min) for _, s, o in stops]
    yield _Row("Window", "at arrival", "stop", waits)


def _row(rule: str, unit: Unit, noun: str, amounts: list[tuple[float, float]]) -> _Row:
    """Among types that have a limit, those that have none are left out."""
    limits = sorted({round(allowed * unit.factor, 2) for _, allowed in amounts})
    text = words.limit(limits[-1], unit.label)
    if len(limits) > 1:
        text = f"{limits[0]:g} or {text}" if len(limits) == 2 else "by type"
    return _Row(rule, text, noun, [pair for pair in amounts if np.isfinite(pair[1])] or amounts)


def _draw_row(ax: Axes, row: _Row, base: int) -> int:
    """Draw one histogram, scaled to its tallest bar, and return how many pass the limit."""
    used, allowed = np.array(row.amounts).T
    ax.axhline(base, color=GRID, linewidth=1, zorder=0)
    ax.text(0, base + 0.68, f"{row.rule}, {row.limit}", color=INK, fontweight="bold", fontsize=10)
    if np.isinf(allowed).all():
        return 0
    shares = np.divide(used, allowed, out=np.ones_like(used), where=allowed > 0)
    over = used > allowed + ROUNDING
    counts = np.append(_histogram(shares[~over]), over.sum())
    # A bar of one among thousands must still show.
    heights = np.where(counts, np.maximum(_TALLEST * counts / counts.max(), 0.025), 0)
    centres = np.append(np.arange(_BARS) + 0.5, _BARS + 1) / _BARS
    ax.bar(centres, heights, 0.88 / _BARS, base, color=[BLUE] * _BARS + [ALERT])
    count = words.counted(len(used), row.noun)
    note = f"{over.sum():,} of {count} over" if over.any() else f"{count}, mean {shares.mean():.0%}"
    ax.text(0.985, base + 0.68, note, color=ALERT if over.any() else MUTED, ha="right", fontsize=10)
    return int(over.sum())


def _histogram(shares: Floats) -> Floats:
    """Each bar holds its upper edge, so that 9 lb of 10 ends at 90%."""
    bars = np.ceil(shares * _BARS - ROUNDING).clip(1, _BARS).astype(int) - 1
    return np.bincount(bars, minlength=_BARS).astype(float)
