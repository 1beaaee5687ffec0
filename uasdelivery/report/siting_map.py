"""The map of a siting study: the sites, and the candidate depots with their ranks."""

from collections.abc import Sequence
from typing import Any

from folium.elements import MacroElement

from uasdelivery.model.places import Depot
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.base_map import Tiles, Verbatim, base_map, script_json
from uasdelivery.report.ground_data import ground_data, map_points
from uasdelivery.report.inline import asset
from uasdelivery.report.labels import place_labels

# A candidate, the best rank of a simulated set that holds it, and a line about it.
Mark = tuple[Depot, int | None, str]


def siting_page(scenario: Scenario, marks: Sequence[Mark], tiles: Tiles) -> str:
    """Return the map as a page."""
    sites, points = scenario.sites, map_points(scenario, [mark[0].location.xy for mark in marks])
    places = map_points(scenario, sites.get_coordinates())
    data = {
        "ground": ground_data(scenario, place_labels(scenario)),
        "sites": list(zip(places, sites["orders"].tolist(), strict=True)),
        "candidates": [
            {
                "name": depot.name,
                "at": at,
                "rank": rank,
                "about": about,
                "now": depot in scenario.depots,
            }
            for (depot, rank, about), at in zip(marks, points, strict=True)
        ],
    }
    chart = base_map(scenario, "depot siting", tiles)
    chart.add_child(_Drawing(f"\nuas.drawSiting({chart.get_name()}, {script_json(data)});\n"))
    return chart.get_root().render()


class _Drawing(MacroElement):
    def __init__(self, call: str) -> None:
        super().__init__()
        self._call = call

    def render(self, **kwargs: Any) -> Any:
        page: Any = self.get_root()
        names = "text.js", "ground.js", "labels.js", "siting.js"
        scripts = "".join(f"<script>{asset(name)}</script>" for name in names)
        page.header.add_child(Verbatim(f"<style>{asset('map.css')}</style>{scripts}"), name="uas")
        page.script.add_child(Verbatim(self._call), name=self.get_name())
