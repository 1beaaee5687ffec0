"""The route map. Folium holds the map and its layers, and assets/map.js fills them."""

from collections.abc import Iterator
from typing import Any

import folium
from folium.elements import Element, MacroElement

from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.base_map import Tiles, Verbatim, base_map, script_json
from uasdelivery.report.inline import asset
from uasdelivery.report.map_data import Json, map_data, scenario_data
from uasdelivery.views.colours import ACTIVITIES

_SCRIPTS = (
    "text ground labels plan selection popups zones flows legend playback gantt search dock map"
)


def journey_map(plan: Plan, *, tiles: Tiles = None) -> folium.Map:
    """Map a plan's depots, sites and routes, with playback, search and a linked schedule.

    The page holds its own scripts, styles and geography, so it needs no network.

    Parameters
    ----------
    tiles
        Online tiles to put over the backdrop: a provider's name in xyzservices, or a
        ``folium.TileLayer`` for any other server. A benchmark on a plane never has any.
    """
    if isinstance(plan, Scenario):
        raise InputError("journey_map draws a plan. Solve the scenario first, or use scenario_map.")
    chart = base_map(plan.scenario, "route map", tiles)
    layers = [folium.FeatureGroup(f"Drone {n}") for n in range(1, len(plan.journeys) + 1)]
    for child in (*layers, _PlanDrawing(chart, layers, map_data(plan))):
        chart.add_child(child)
    return chart


def scenario_map(scenario: Scenario, *, tiles: Tiles = None) -> folium.Map:
    """Map a scenario's depots, sites and zones before it is solved.

    `tiles` is as in `journey_map`.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("scenario_map draws a scenario. For a plan, use journey_map.")
    chart = base_map(scenario, "sites", tiles)
    chart.add_child(_PlanDrawing(chart, [], scenario_data(scenario)))
    return chart


def map_page(plan: Plan, tiles: Tiles) -> str:
    """Return the text of map.html."""
    return journey_map(plan, tiles=tiles).get_root().render()


class _PlanDrawing(MacroElement):
    """Hands the plan to the page, once, as JSON."""

    def __init__(self, chart: folium.Map, layers: list[folium.FeatureGroup], data: Json) -> None:
        super().__init__()
        self._chart, self._layers, self._data = chart, layers, data

    def render(self, **kwargs: Any) -> Any:
        page: Any = self.get_root()
        colours = "".join(f"--{name}: {colour};" for name, colour in ACTIVITIES.items())
        head = f"<style>:root {{{colours}}}{asset('map.css')}{asset('dock.css')}</style>"
        head += "".join(f"<script>{asset(f'{name}.js')}</script>" for name in _SCRIPTS.split())
        page.header.add_child(Verbatim(head), name="uasdelivery")
        layers = ", ".join(layer.get_name() for layer in self._layers)
        data = script_json(self._data)
        call = f"\nuas.view = uas.drawPlan({self._chart.get_name()}, [{layers}], {data});\n"
        page.script.add_child(Verbatim(call), name=self.get_name())
        if any(isinstance(element, folium.Icon) for element in _descendants(self._chart)):
            _link_icon_fonts(page)


def _descendants(element: Element) -> Iterator[Element]:
    for child in element._children.values():
        yield child
        yield from _descendants(child)


def _link_icon_fonts(page: Any) -> None:
    """A user's own ``folium.Icon`` needs a plugin and fonts that only Folium's links supply."""
    for links, kind in (
        (folium.Map.default_js, folium.JavascriptLink),
        (folium.Map.default_css, folium.CssLink),
    ):
        for name, url in links:
            if name.startswith(("awesome", "glyphicons")):
                page.header.add_child(kind(url), name=name)
