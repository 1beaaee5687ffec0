"""Figures seen from above, in miles or kilometres from the first depot."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from shapely.plotting import patch_from_polygon

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.plan import Plan, numbered_trips, trip_path
from uasdelivery.model.scenario import Location, Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.report.closed_areas import areas
from uasdelivery.report.figures.axes import LARGE, SMALL, Size, legend, prepare, short
from uasdelivery.report.figures.density import round_kde
from uasdelivery.report.figures.fonts import legible
from uasdelivery.views.colours import ALERT, BLUE, INK, MUTED, drone_colour
from uasdelivery.views.words import airspace_note, buffer_text, counted

_PAPER_RADIUS_MI = 10
_CROWD = 5000  # More sites than this get smaller marks, so as not to hide what lies under them.
_NAME: dict[str, Any] = {
    "ha": "center",
    "fontsize": 8.5,
    "color": INK,
    "zorder": 6,
    "parse_math": False,
    "bbox": {"boxstyle": "round,pad=0.15", "fc": "white", "lw": 0, "alpha": 0.85},
}


class _Chart:
    """Positions east and north of the first depot, in the scenario's units."""

    def __init__(self, scenario: Scenario) -> None:
        self.unit = UNITS[scenario.units].distance
        self._frame = Frame(scenario.depots[0].location)
        self.sites = self.project(site_locations(scenario))
        self.depots = self.project([depot.location for depot in scenario.depots])

    def project(self, locations: Sequence[Location]) -> Floats:
        return self._frame.project(locations) * self.unit.factor


@legible
def plot_routes(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw every trip in its drone's colour, on `ax` or a new figure."""
    ax, chart = _prepare(plan, ax, "Routes, coloured by drone", LARGE)
    trips = list(numbered_trips(plan))
    paths = [trip_path(plan, drone, trip) for drone, _, trip in trips]
    points = chart.project([point for path in paths for point in path])
    routes = LineCollection(
        [points[a:b] for a, b in pairwise(accumulate(map(len, paths), initial=0))],
        colors=[drone_colour(drone) for drone, _, _ in trips],
        linewidths=np.interp(len(trips), [30, 200, 1000], [1.3, 0.7, 0.3]),
        alpha=0.8,
    )
    ax.add_collection(routes)
    return _draw_places(plan, ax, chart, "white")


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

    Sites that all stand at one point have no density, and are drawn without it.
    """
    ax, chart = _prepare(plan, ax, "Density of sites", SMALL)
    if len(chart.sites) and not np.allclose(chart.sites, chart.sites[0]):
        east, north, density = round_kde(chart.sites)
        levels = np.array(MaxNLocator(8).tick_values(0, density.max()))
        levels[0] = levels[1] / 4
        colours = colormaps["Blues"](np.linspace(0.1, 0.8, len(levels) - 1))
        bands = ax.contourf(east, north, density, levels, colors=colours)
        bar = ax.figure.colorbar(bands, cax=ax.inset_axes((1.03, 0, 0.035, 1)), ticks=levels[1::2])
        bar.set_label(f"Sites per {chart.unit.label}²", color=MUTED)
        bar.ax.tick_params(colors=MUTED, labelsize=10)
        bar.ax.set_frame_on(False)
    return _draw_places(plan, ax, chart, INK, scale=0.3)


def site_locations(scenario: Scenario) -> list[Location]:
    """Return one location per site, however many orders it has."""
    return [at for _, at in dict.fromkeys((o.site, o.location) for o in scenario.orders)]


def site_distances(scenario: Scenario) -> Floats:
    """Return each site's distance from the nearest depot, in the scenario's units."""
    sites = site_locations(scenario)
    miles = [Frame(depot.location).miles_from_centre(sites) for depot in scenario.depots]
    return np.min(miles, axis=0) * UNITS[scenario.units].distance.factor


def _prepare(plan: Plan, ax: Axes | None, title: str, size: Size) -> tuple[Axes, _Chart]:
    chart = _Chart(plan.scenario)
    origin = "the first depot" if plan.scenario.depots[1:] else "the depot"
    x, y = (f"{side} of {origin} ({chart.unit.label})" for side in ("East", "North"))
    return prepare(plan, ax, title, x, y, size, airspace_note(plan.scenario)), chart


def _draw_places(plan: Plan, ax: Axes, chart: _Chart, fill: str, scale: float = 1) -> Axes:
    count = len(chart.sites)
    size = float(np.interp(count, [5, 50, 1000], [22, 22 * scale, 5 * scale]))
    size /= max(count / _CROWD, 1)
    east, north = chart.sites.T
    label = counted(count, "site")
    ax.scatter(east, north, s=size, c=fill, edgecolors=INK, lw=size / 30, zorder=3, label=label)
    if plan.unserved:
        east, north = chart.project([plan.order(entry.order).location for entry in plan.unserved]).T
        ax.scatter(east, north, s=2 * size / scale, c=ALERT, marker="x", zorder=4, label="Unserved")
    east, north = chart.depots.T
    ax.scatter(east, north, s=70, c=INK, marker="s", edgecolors="white", zorder=5, label="Depot")
    if len(chart.depots) > 1:
        for depot, at in zip(plan.scenario.depots, chart.depots, strict=True):
            ax.annotate(short(depot.name), at, (0, 9), textcoords="offset points", **_NAME)
    ax.set_aspect("equal", adjustable="datalim")
    legend(ax, _draw_zones(plan, ax, chart))
    return ax


def _draw_zones(plan: Plan, ax: Axes, chart: _Chart) -> int | None:
    """Draw zones under the routes without widening the view; return the columns for the key."""
    scenario, found = plan.scenario, areas(plan)
    if not scenario.airspace or not found:
        return None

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
    longest = max(map(len, ax.get_legend_handles_labels()[1]))
    return max(1, int(15 * ax.bbox.width / ax.figure.dpi / (longest + 4)))
