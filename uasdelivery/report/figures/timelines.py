"""Figures along the day: the schedule, the journeys, and how near the limits they come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats
from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Journey, Plan, numbered_trips
from uasdelivery.report.figures.axes import (
    LARGE,
    SMALL,
    clock_axis,
    legend,
    prepare,
    say_empty,
    whole_numbers,
)
from uasdelivery.report.figures.fonts import legible
from uasdelivery.report.fleet import ROUNDING, leave_min, typed_stages, typed_trips
from uasdelivery.views import words
from uasdelivery.views.colours import (
    ACTIVITIES,
    ALERT,
    BLUE,
    INK,
    STATION,
    drone_colour,
    drones_have_colours,
    series_colour,
)
from uasdelivery.views.words import short

Bar = tuple[int, float, float]  # row, start, end
Point = tuple[Drone, float, float]  # type, time of day, minutes

_NAMED_ROWS = 30
_ACTIVITIES = {name.capitalize(): colour for name, colour in ACTIVITIES.items()}


@legible
def plot_schedule(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw each trip from launch to return, with its deliveries, on `ax` or a new figure."""
    labels = "", "Trip, in order of launch"
    fleet = len(plan.journeys)
    title = "Time schedule" + ", coloured by drone" * drones_have_colours(fleet)
    ax = prepare(plan, ax, title, *labels, size_for(plan.summary.trips))
    flown = sorted(numbered_trips(plan), key=lambda entry: entry[2].depart_min)
    if not flown:
        return say_empty(ax)
    rows = list(enumerate((trip for _, _, trip in flown), 1))
    colours = [drone_colour(drone, fleet) for drone, _, _ in flown]
    _bars(ax, [(row, t.depart_min, t.return_min) for row, t in rows], facecolors=colours)
    if landed := [(row, at.arrive_min, at.leave_min) for row, t in rows for at in t.landings]:
        rim = np.interp(len(rows), [30, 200], [1, 0])  # sets a landing off from a green trip
        _bars(ax, landed, rim, facecolors=STATION, edgecolors="white", label="Station")
    stops = np.array([(stop.start_min, row) for row, trip in rows for stop in trip.stops])
    size = np.interp(len(rows), [15, 60, 200, 1000], [24, 8, 3, 0.4])
    ax.scatter(
        stops[:, 0], stops[:, 1], s=size, c=INK, edgecolors="white", lw=size / 24, label="Delivery"
    )
    return finish_rows(plan, ax, len(rows))


@legible
def plot_journeys(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw each drone's flying, hover, service and turnaround, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Journeys", "", "Drone", size_for(len(plan.journeys)))
    if not plan.summary.trips:
        return say_empty(ax)
    bars = defaultdict(list)
    for drone, journey in enumerate(plan.journeys, 1):
        for activity, start, end in _activities(plan, journey):
            bars[activity].append((drone, start, end))
    for activity, colour in _ACTIVITIES.items():
        if activity != "Station" or bars[activity]:
            _bars(ax, bars[activity], facecolors=colour, label=activity)
    name_rows(plan, finish_rows(plan, ax, len(plan.journeys)), range(1, len(plan.journeys) + 1))
    return ax


@legible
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
    colours, labels = (
        [ACTIVITIES["flying"], ACTIVITIES["turnaround"]],
        ["On a trip" if spans["Station"] else "Airborne", "In turnaround"],
    )
    ax.stackplot(times, counts, colors=colours, labels=labels, step="post", linewidth=0)
    fleet = plan.summary.drones
    ax.axhline(fleet, color=INK, linestyle="--", linewidth=1.2, label=f"Fleet of {fleet:,}")
    ax.set_ylim(0, 1.06 * fleet)
    ax.yaxis.set_major_locator(whole_numbers())
    clock_axis(plan.scenario, ax)
    legend(ax)
    return ax


@legible
def plot_hover(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the hover at each stop against its limit, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Hover at each stop", "", "Hover (min)")
    stops = [(d, s.arrive_min, s.hover_min) for d, t in typed_trips(plan) for s in t.stops]
    return _against_limit(plan, ax, stops, "Stop, at arrival", "hover")


@legible
def plot_trip_duration(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the duration of each trip against the endurance, on `ax` or a new figure.

    A trip that lands at stations has a point for each stage between them.
    """
    stages = [(drone, stage.depart_min, stage.duration_min) for drone, stage in typed_stages(plan)]
    noun, end = ("stage", "landing") if len(stages) > plan.summary.trips else ("trip", "return")
    ax = prepare(plan, ax, f"Duration of each {noun}", "", f"Launch to {end} (min)")
    return _against_limit(plan, ax, stages, f"{noun.capitalize()}, at launch", "endurance")


def size_for(rows: int) -> tuple[float, float]:
    """Grow taller with the rows, up to a page."""
    return LARGE[0], float(np.interp(rows, [40, 150], [LARGE[1], 9.5]))


def _under_way(spans: Floats, times: Floats) -> NDArray[np.intp]:
    """Count the (start, end) spans that cover the moment after each time."""
    started, ended = (np.searchsorted(np.sort(edge), times, side="right") for edge in spans.T)
    return started - ended


def _activities(plan: Plan, journey: Journey) -> Iterator[tuple[str, float, float]]:
    """Flying spans the whole trip; hover, service and stations are drawn over it."""
    drone = plan.drone_of(journey)
    for trip in journey.trips:
        yield "Flying", trip.depart_min, trip.return_min
        for stop in trip.stops:
            yield "Hover", stop.arrive_min, stop.start_min
            yield "Service", stop.start_min, leave_min(plan, journey, stop)
        yield from (("Station", at.arrive_min, at.leave_min) for at in trip.landings)
    for trip in journey.trips[:-1]:
        yield (
            "Turnaround",
            trip.return_min,
            trip.return_min + drone.turnaround_after(trip.last_wh),
        )


def _bars(ax: Axes, bars: Sequence[Bar], rim: float = 0, **style: Any) -> None:
    row, start, end = np.array(bars).reshape(-1, 3).T
    corners = [(start, row - 0.36), (end, row - 0.36), (end, row + 0.36), (start, row + 0.36)]
    boxes: Any = np.transpose(corners, (2, 0, 1))
    ax.add_collection(PolyCollection(boxes, linewidths=rim, snap=False, **style))


def name_rows(plan: Plan, ax: Axes, drones: Sequence[int]) -> None:
    """Label rows with their drones' numbers, and while they fit, with their types and depots."""
    scenario, few = plan.scenario, len(drones) <= _NAMED_ROWS and words.is_mixed(plan.scenario)
    rows = range(1, len(drones) + 1) if few else [round(tick) for tick in ax.get_yticks()]

    def label(drone: int) -> str:
        journey = plan.journeys[drone - 1]
        names = [plan.drone_of(journey).name] if scenario.drones[1:] else []
        names += [plan.depot_of(journey).name] if scenario.depots[1:] else []
        return f"{', '.join(short(n, 14) for n in names)}  {drone}" if few else str(drone)

    labels = [label(drones[row - 1]) for row in rows]
    ax.set_yticks(rows, labels, parse_math=False, fontsize=8 if few else 10)


def finish_rows(plan: Plan, ax: Axes, rows: int) -> Axes:
    """Lay out rows from the top down, along the day."""
    margin = max(0.6, rows / 60)
    ax.set_ylim(rows + margin, 1 - margin)
    ticks = range(1, rows + 1) if rows <= 20 else whole_numbers().tick_values(1, rows)
    ax.set_yticks([tick for tick in ticks if 1 <= tick <= rows])
    ax.grid(False, axis="y")
    clock_axis(plan.scenario, ax)
    legend(ax)
    return ax


def _against_limit(plan: Plan, ax: Axes, points: list[Point], label: str, rule: str) -> Axes:
    """Types with different limits each get a colour, for their points and their line."""
    if not points:
        return say_empty(ax)
    key = "max_hover_min" if rule == "hover" else "endurance_min"
    limits = {drone.name: getattr(drone, key) for drone in words.types_flown(plan)}
    times, minutes, allowed = np.array([(*point, limits[d.name]) for d, *point in points]).T
    over, several = minutes > allowed + ROUNDING, len(set(limits.values())) > 1
    dots: dict[str, Any] = {"s": np.interp(len(points), [50, 2000], [24, 6]), "lw": 0}
    dashes: dict[str, Any] = {"linestyle": "--", "linewidth": 1.2}
    ignored = " (ignored)" if rule in plan.waived else ""
    if several:
        for number, (name, limit) in enumerate(limits.items(), 1):
            own, colour = ~over & [d.name == name for d, *_ in points], series_colour(number)
            text = f"limit {limit:g} min" if np.isfinite(limit) else "no limit"
            label = f"Type {short(name)}, {text}"
            ax.scatter(times[own], minutes[own], c=colour, alpha=0.7, label=label + ignored, **dots)
            if np.isfinite(limit):
                ax.axhline(limit, color=colour, **dashes)
    else:
        ax.scatter(times[~over], minutes[~over], c=BLUE, alpha=0.7, label=label, **dots)
    if over.any():
        label = f"{over.sum():,} over the limit"
        ax.scatter(times[over], minutes[over], c=ALERT, marker="^", label=label, **dots)
    if not several and np.isfinite(limit := allowed[0]):
        label = f"Limit {words.limit(limit, 'min')}{ignored}"
        ax.axhline(limit, color=ALERT, label=label, **dashes)
    top = allowed[np.isfinite(allowed)].max(initial=max(minutes.max(), 1))
    ax.set_ylim(-0.03 * top, 1.06 * top)
    clock_axis(plan.scenario, ax)
    legend(ax, 2 if several else None)
    return ax
