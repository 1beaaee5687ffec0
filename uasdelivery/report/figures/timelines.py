"""Figures along the day: the schedule, the journeys, and how near the limits they come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import NDArray

from uasdelivery import words
from uasdelivery.geo.frame import Floats
from uasdelivery.model.plan import Journey, Plan, numbered_trips
from uasdelivery.palette import ACTIVITIES, ALERT, AMBER, BLUE, INK, drone_colour
from uasdelivery.report.figures.axes import (
    LARGE,
    SMALL,
    legend,
    prepare,
    say_empty,
    time_axis,
    whole_numbers,
)
from uasdelivery.report.figures.fleet import ROUNDING, drone_type

Bar = tuple[int, float, float]  # row, start, end

_ACTIVITIES = {name.capitalize(): colour for name, colour in ACTIVITIES.items()}


def plot_schedule(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw each trip from launch to return, with its deliveries, on `ax` or a new figure."""
    labels = "", "Trip, in order of launch"
    ax = prepare(plan, ax, "Time schedule, coloured by drone", *labels, _size(plan.summary.trips))
    flown = sorted(numbered_trips(plan), key=lambda entry: entry[2].depart_min)
    if not flown:
        return say_empty(ax)
    rows = list(enumerate((trip for _, _, trip in flown), 1))
    colours = [drone_colour(drone) for drone, _, _ in flown]
    _bars(ax, [(row, t.depart_min, t.return_min) for row, t in rows], facecolors=colours)
    stops = np.array([(stop.start_min, row) for row, trip in rows for stop in trip.stops])
    size = np.interp(len(rows), [15, 60, 200, 1000], [24, 8, 3, 0.4])
    ax.scatter(
        stops[:, 0], stops[:, 1], s=size, c=INK, edgecolors="white", lw=size / 24, label="Delivery"
    )
    return _finish_rows(plan, ax, len(rows))


def plot_journeys(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw each drone's flying, hover, service and turnaround, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Journeys", "", "Drone", _size(len(plan.journeys)))
    if not plan.summary.trips:
        return say_empty(ax)
    bars = defaultdict(list)
    for drone, journey in enumerate(plan.journeys, 1):
        for activity, start, end in _activities(plan, journey):
            bars[activity].append((drone, start, end))
    for activity, colour in _ACTIVITIES.items():
        _bars(ax, bars[activity], facecolors=colour, label=activity)
    return _finish_rows(plan, ax, len(plan.journeys))


def plot_drones_in_use(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the drones airborne and in turnaround against the fleet, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Drones in use", "", "Drones", SMALL)
    if not plan.summary.trips:
        return say_empty(ax)
    spans = defaultdict(list)
    for journey in plan.journeys:
        for activity, start, end in _activities(plan, journey):
            spans[activity].append((start, end))
    # Rounding lets one drone land and launch again in the same instant without counting twice.
    flying, turning = (np.round(spans[a], 5).reshape(-1, 2) for a in ("Flying", "Turnaround"))
    times = np.unique(np.concatenate([flying, turning]))
    counts = [_under_way(flying, times), _under_way(turning, times)]
    colours, labels = [BLUE, AMBER], ["Airborne", "In turnaround"]
    ax.stackplot(times, counts, colors=colours, labels=labels, step="post", linewidth=0)
    fleet = plan.summary.drones
    ax.axhline(fleet, color=INK, linestyle="--", linewidth=1.2, label=f"Fleet of {fleet:,}")
    ax.set_ylim(0, 1.06 * fleet)
    ax.yaxis.set_major_locator(whole_numbers())
    time_axis(plan, ax)
    legend(ax)
    return ax


def plot_hover(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the hover at each stop against its limit, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Hover at each stop", "", "Hover (min)")
    stops = [(s.arrive_min, s.hover_min) for _, _, t in numbered_trips(plan) for s in t.stops]
    limit = drone_type(plan).max_hover_min
    return _against_limit(plan, ax, stops, "Stop, at arrival", "hover", limit)


def plot_trip_duration(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the duration of each trip against the endurance, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Duration of each trip", "", "Launch to return (min)")
    trips = [(trip.depart_min, trip.duration_min) for _, _, trip in numbered_trips(plan)]
    limit = drone_type(plan).endurance_min
    return _against_limit(plan, ax, trips, "Trip, at launch", "endurance", limit)


def _size(rows: int) -> tuple[float, float]:
    """Grow taller with the rows, up to a page."""
    return LARGE[0], float(np.interp(rows, [40, 150], [LARGE[1], 9.5]))


def _under_way(spans: Floats, times: Floats) -> NDArray[np.intp]:
    """Count the (start, end) spans that cover the moment after each time."""
    started, ended = (np.searchsorted(np.sort(edge), times, side="right") for edge in spans.T)
    return started - ended


def _activities(plan: Plan, journey: Journey) -> Iterator[tuple[str, float, float]]:
    """Flying spans the whole trip; hover and service are drawn over it."""
    drone = drone_type(plan)
    for trip in journey.trips:
        yield "Flying", trip.depart_min, trip.return_min
        for stop in trip.stops:
            own = plan.order(stop.order).service_min
            service = drone.service_min if own is None else own
            yield "Hover", stop.arrive_min, stop.start_min
            yield "Service", stop.start_min, stop.start_min + service
    for trip in journey.trips[:-1]:
        yield "Turnaround", trip.return_min, trip.return_min + drone.turnaround_min


def _bars(ax: Axes, bars: Sequence[Bar], **style: Any) -> None:
    boxes = [
        [(start, row - 0.36), (end, row - 0.36), (end, row + 0.36), (start, row + 0.36)]
        for row, start, end in bars
    ]
    ax.add_collection(PolyCollection(boxes, linewidths=0, snap=False, **style))


def _finish_rows(plan: Plan, ax: Axes, rows: int) -> Axes:
    margin = max(0.6, rows / 60)
    ax.set_ylim(rows + margin, 1 - margin)
    ticks = range(1, rows + 1) if rows <= 20 else whole_numbers().tick_values(1, rows)
    ax.set_yticks([tick for tick in ticks if 1 <= tick <= rows])
    ax.grid(False, axis="y")
    time_axis(plan, ax)
    legend(ax)
    return ax


def _against_limit(
    plan: Plan, ax: Axes, points: list[tuple[float, float]], label: str, rule: str, limit: float
) -> Axes:
    if not points:
        return say_empty(ax)
    times, minutes = np.array(points).T
    over = minutes > limit + ROUNDING
    size = np.interp(len(points), [50, 2000], [24, 6])
    ax.scatter(times[~over], minutes[~over], s=size, c=BLUE, alpha=0.7, lw=0, label=label)
    if over.any():
        label = f"{over.sum():,} over the limit"
        ax.scatter(times[over], minutes[over], s=size, c=ALERT, marker="^", lw=0, label=label)
    top = max(minutes.max(), 1)
    if np.isfinite(limit):
        label = f"Limit {words.limit(limit, 'min')}{' (ignored)' if rule in plan.waived else ''}"
        ax.axhline(limit, color=ALERT, linestyle="--", linewidth=1.2, label=label)
        top = max(top, limit)
    ax.set_ylim(-0.03 * top, 1.06 * top)
    time_axis(plan, ax)
    legend(ax)
    return ax
