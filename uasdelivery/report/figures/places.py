"""Figures seen from above, in miles from the depot."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from uasdelivery.geo.frame import Frame
from uasdelivery.model.plan import Plan, numbered_trips, trip_path
from uasdelivery.model.scenario import Location, Scenario
from uasdelivery.palette import ALERT, BLUE, INK, MUTED, drone_colour
from uasdelivery.report.figures.axes import legend, prepare
from uasdelivery.words import counted

_PAPER_RADIUS_MI = 10
_AXES = "Miles east of the depot", "Miles north of the depot"


def plot_routes(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw every trip in its drone's colour, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Routes, coloured by drone", *_AXES)
    frame, trips = Frame(plan.scenario.depots[0].location), list(numbered_trips(plan))
    routes = LineCollection(
        [frame.project(trip_path(plan, trip)) for _, _, trip in trips],
        colors=[drone_colour(drone) for drone, _, _ in trips],
        linewidths=np.interp(len(trips), [30, 200, 1000], [1.3, 0.7, 0.3]),
        alpha=0.8,
    )
    ax.add_collection(routes)
    _draw_places(plan, ax, frame, "white")
    return ax


def plot_sites(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the sites with the paper's 10 mi circle around the depot, on `ax` or a new figure."""
    ax = prepare(plan, ax, "Delivery sites", *_AXES)
    frame = Frame(plan.scenario.depots[0].location)
    inside = int((frame.miles_from_centre(site_locations(plan.scenario)) <= _PAPER_RADIUS_MI).sum())
    label = f"{_PAPER_RADIUS_MI} mi circle, holding {inside:,}"
    ax.add_patch(Circle((0, 0), _PAPER_RADIUS_MI, fill=False, ls="--", color=MUTED, label=label))
    _draw_places(plan, ax, frame, BLUE)
    return ax


def site_locations(scenario: Scenario) -> list[Location]:
    """Return one location per site, however many orders it has."""
    return [at for _, at in dict.fromkeys((o.site, o.location) for o in scenario.orders)]


def _draw_places(plan: Plan, ax: Axes, frame: Frame, fill: str) -> None:
    sites = frame.project(site_locations(plan.scenario))
    size = np.interp(len(sites), [50, 1000], [22, 5])
    label = counted(len(sites), "site")
    ax.scatter(
        sites[:, 0],
        sites[:, 1],
        s=size,
        c=fill,
        edgecolors=INK,
        lw=size / 30,
        zorder=3,
        label=label,
    )
    if plan.unserved:
        missed = frame.project([plan.order(entry.order).location for entry in plan.unserved])
        ax.scatter(
            missed[:, 0],
            missed[:, 1],
            s=2 * size,
            c=ALERT,
            marker="x",
            zorder=4,
            label="Unserved order",
        )
    ax.scatter(0, 0, s=70, c=INK, marker="s", edgecolors="white", zorder=5, label="Depot")
    ax.set_aspect("equal", adjustable="datalim")
    legend(ax)
