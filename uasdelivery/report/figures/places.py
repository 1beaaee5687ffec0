"""Figures seen from above, in miles or kilometres from the first depot."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from shapely.plotting import patch_from_polygon

from uasdelivery.backdrop.layers import left_out_nearby
from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Location
from uasdelivery.model.plan import Plan, numbered_trips, trip_path
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.report.closed_areas import areas
from uasdelivery.report.figures.axes import LARGE, SMALL, Size, legend, prepare
from uasdelivery.report.figures.density import round_kde
from uasdelivery.report.figures.fonts import legible
from uasdelivery.report.figures.ground import draw_ground, draw_labels
from uasdelivery.report.flows import flows, is_large
from uasdelivery.report.ground import credits, geography_of
from uasdelivery.report.labels import place_labels, plan_labels
from uasdelivery.views.colours import (
    ALERT,
    BLUE,
    INK,
    MUTED,
    STATION,
    drone_colour,
    drones_have_colours,
)
from uasdelivery.views.words import airspace_note, buffer_text, counted, short

_PAPER_RADIUS_MI = 10
_CROWD = 5000  # More sites than this get smaller marks, so as not to hide what lies under them.
HANDFUL = 12  # So few sites have no density worth drawing.
_WIDEST_FLOW_PT = 7
_UNDER_FLOWS = 400  # More sites than this would hide the flows.


class _Chart:
    """Positions east and north of the first depot, in the scenario's units."""

    def __init__(self, scenario: Scenario) -> None:
        self.unit = UNITS[scenario.units].distance
        self._frame = Frame(scenario.depots[0].location)
        counts = Counter((order.site, order.location) for order in scenario.orders)
        self.sites = self.project([location for _, location in counts])
        self.orders = np.array(list(counts.values()))
        self.depots = self.project([depot.location for depot in scenario.depots])

    def project(self, locations: Sequence[Location]) -> Floats:
        return self.project_xy([location.xy for location in locations])

    def project_xy(self, points: ArrayLike) -> Floats:
        return self._frame.project_xy(points) * self.unit.factor


@legible
def plot_routes(plan: Plan, ax: Axes | None = None, *, drone: int | None = None) -> Axes:
    """Draw the trips, or a large day's flows, on `ax` or a new figure.

    Parameters
    ----------
    drone
        Draw only this drone's trips. Drones are numbered from 1.
    """
    fleet = len(plan.journeys)
    if drone is not None and drone not in range(1, fleet + 1):
        raise InputError(f"There is no drone {drone!r}. The plan's are numbered 1 to {fleet}.")
    if drone is None and is_large(plan):
        ax, chart = _prepare(plan, ax, "Traffic between areas", LARGE)
        _draw_flows(plan, ax, chart)
        return _draw_places(plan, ax, chart, "white")
    every = "Routes, coloured by drone" if drones_have_colours(fleet) else "Routes"
    ax, chart = _prepare(plan, ax, f"Routes of drone {drone}" if drone else every, LARGE)
    trips = [(number, trip) for number, _, trip in numbered_trips(plan) if drone in (None, number)]
    routes = LineCollection(
        [chart.project(trip_path(plan, *trip)) for trip in trips],
        colors=[drone_colour(number, fleet) for number, _ in trips],
        linewidths=np.interp(len(trips), [30, 200], [1.3, 0.7]),
        alpha=0.8,
    )
    ax.add_collection(routes)
    return _draw_places(plan, ax, chart, "white")


def _draw_flows(plan: Plan, ax: Axes, chart: _Chart) -> None:
    if not (found := flows(plan)):
        return
    most = found[-1].flights
    widths = np.maximum([_WIDEST_FLOW_PT * flow.flights / most for flow in found], 0.35)
    colours = [to_rgba(BLUE, 0.35 if width < 1 else 0.65) for width in widths]
    paths = [chart.project_xy(flow.path) for flow in found]
    lines = LineCollection(paths, colors=colours, linewidths=widths, capstyle="round")
    ax.add_collection(lines).set_zorder(3.5 if len(chart.sites) > _UNDER_FLOWS else 2)
    style: dict[str, Any] = {"color": colours[-1], "solid_capstyle": "butt"}
    ax.plot([], [], lw=_WIDEST_FLOW_PT, label=counted(most, "flight"), **style)


@legible
def plot_sites(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the sites with the paper's 10 mi circle around each depot, on `ax` or a new figure."""
    ax, chart = _prepare(plan, ax, "Delivery sites", LARGE)
    radius = _PAPER_RADIUS_MI * chart.unit.factor
    inside = int((site_distances(plan.scenario) <= radius).sum())
    noun = "circles" if len(chart.depots) > 1 else "circle"
    label = f"{chart.unit.text(_PAPER_RADIUS_MI, '.3g')} {noun}, holding {inside:,}"
    for centre in chart.depots:
        ax.add_patch(Circle(centre, radius, fill=False, ls="--", color=MUTED, label=label))
        label = ""
    return _draw_places(plan, ax, chart, BLUE)


@legible
def plot_site_density(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw a KDE of site location under the sites and the depot, on `ax` or a new figure.

    A handful of sites, or sites that all stand at one point, are drawn without it.
    """
    points = np.round([order.location.xy for order in plan.scenario.orders], 6)
    spread = len(np.unique(points, axis=0)) > HANDFUL
    ax, chart = _prepare(plan, ax, "Density of sites" if spread else "Sites", SMALL)
    if spread:
        east, north, density = round_kde(chart.sites)
        levels = np.array(MaxNLocator(8).tick_values(0, density.max()))
        levels[0] = levels[1] / 4
        colours = colormaps["Greys"](np.linspace(0.25, 0.8, len(levels) - 1))
        bands = ax.contourf(east, north, density, levels, colors=colours, alpha=0.55)
        bar = ax.figure.colorbar(bands, cax=ax.inset_axes((1.03, 0, 0.035, 1)), ticks=levels[1::2])
        bar.set_label(f"Sites per {chart.unit.label}²", color=MUTED)
        bar.ax.tick_params(colors=MUTED, labelsize=10)
        bar.ax.set_frame_on(False)
    return _draw_places(plan, ax, chart, INK, scale=0.3 if spread else 1)


def site_distances(scenario: Scenario) -> Floats:
    """Return each site's distance from the nearest depot, in the scenario's units."""
    sites = [at for _, at in dict.fromkeys((o.site, o.location) for o in scenario.orders)]
    miles = [Frame(depot.location).miles_from_centre(sites) for depot in scenario.depots]
    return np.min(miles, axis=0) * UNITS[scenario.units].distance.factor


def _prepare(plan: Plan, ax: Axes | None, title: str, size: Size) -> tuple[Axes, _Chart]:
    scenario = plan.scenario
    chart = _Chart(scenario)
    origin = "the first depot" if scenario.depots[1:] else "the depot"
    x, y = (f"{side} of {origin} ({chart.unit.label})" for side in ("East", "North"))
    ax = prepare(plan, ax, title, x, y, size, airspace_note(scenario), credits(scenario))
    if geography := geography_of(scenario):
        draw_ground(ax, geography, chart.project_xy)
    return ax, chart


def _draw_places(plan: Plan, ax: Axes, chart: _Chart, fill: str, scale: float = 1) -> Axes:
    count = len(chart.sites)
    size = float(np.interp(count, [5, 50, 1000], [22, 22 * scale, 5 * scale]))
    size /= max(count / _CROWD, 1)
    sized = scale == 1 and len(set(chart.orders)) > 1
    sizes = size * (chart.orders / chart.orders.mean() if sized else np.ones(count)).clip(0.4, 5)
    label = counted(count, "site") + ", sized by orders" * sized
    east, north = chart.sites.T
    ax.scatter(east, north, s=sizes, c=fill, edgecolors=INK, lw=size / 30, zorder=3, label=label)
    if left_out := plan.scenario.left_out:
        east, north = chart.project([site.location for site in left_out_nearby(plan.scenario)]).T
        label, ring = f"{len(left_out):,} left out", np.interp(len(left_out), [10, 200], [36, 8])
        ax.scatter(east, north, s=ring, c="white", edgecolors=ALERT, zorder=4, label=label)
    if plan.unserved:
        east, north = chart.project([plan.order(entry.order).location for entry in plan.unserved]).T
        ax.scatter(east, north, s=2 * size / scale, c=ALERT, marker="x", zorder=4, label="Unserved")
    if stations := plan.scenario.stations:
        east, north = chart.project([station.location for station in stations]).T
        ax.scatter(east, north, s=48, c=STATION, marker="D", ec="white", zorder=5, label="Station")
    east, north = chart.depots.T
    ax.scatter(east, north, s=70, c=INK, marker="s", edgecolors="white", zorder=5, label="Depot")
    ax.set_aspect("equal", adjustable="datalim")
    labels = plan_labels(plan) if scale == 1 else place_labels(plan.scenario)
    draw_labels(ax, labels, chart.project_xy)
    _draw_zones(plan, ax, chart)
    keys = ax.get_legend_handles_labels()[1]
    room = int(15 * ax.bbox.width / ax.figure.dpi)
    fits = sum(len(key) + 4 for key in keys) <= room
    legend(ax, None if fits else max(1, room // (max(map(len, keys)) + 4)))
    return ax


def _draw_zones(plan: Plan, ax: Axes, chart: _Chart) -> None:
    """Draw zones under the routes, without widening the view."""
    scenario, found = plan.scenario, areas(plan)
    if not scenario.airspace or not found:
        return

    def draw(shape: Any, colour: str, fill: float, **style: Any) -> None:
        scaled = shapely.transform(shape, lambda miles: miles * chart.unit.factor)
        colours = {"fc": to_rgba(colour, fill), "ec": to_rgba(colour, 4.5 * fill)}
        ax.add_artist(patch_from_polygon(scaled, zorder=1.5, **colours, **style))

    for area in found:
        dashes = "-" if area.closed else "--"
        draw(area.core, area.colour, 0.16, lw=0.8, ls=dashes, label=short(area.effect, 48))
    if scenario.airspace.buffer_ft:
        for area in found:
            label = buffer_text(scenario) if area is found[-1] else ""
            draw(area.buffered, area.colour, 0.06, lw=0.4, label=label)
