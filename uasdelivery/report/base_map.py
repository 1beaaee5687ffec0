"""A Folium map that holds its own scripts, ready for one of ours to draw on."""

import html
from typing import Any

import folium
from folium.elements import Element
from jinja2.utils import htmlsafe_json_dumps

from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.inline import libraries

Tiles = str | folium.TileLayer | None

_MAX_ZOOM = 19


def base_map(scenario: Scenario, title: str, tiles: Tiles) -> folium.Map:
    """Return an empty map. A benchmark on a plane never has a basemap."""
    planar = scenario.planar
    chart = folium.Map(
        tiles=None,
        crs="Simple" if planar else "EPSG3857",
        control_scale=not planar,
        font_size="13px",
        zoom_snap=0.25,
        minZoom=-20 if planar else 0,
        maxZoom=_MAX_ZOOM,
    )
    chart.default_js, chart.default_css = [], []
    page: Any = chart.get_root()
    page.title = html.escape(f"{scenario.name}: {title}")
    page.header.add_child(Verbatim(libraries()), name="libraries")
    if tiles is not None and not planar:
        _basemap(tiles).add_to(chart)
    return chart


def script_json(data: Any) -> str:
    """Return data as JSON that is safe inside a script."""
    return htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)


def _basemap(tiles: str | folium.TileLayer) -> folium.TileLayer:
    if isinstance(tiles, folium.TileLayer):
        return tiles
    try:
        layer = folium.TileLayer(tiles)
    except ValueError:
        raise InputError(
            f"Cannot use the basemap {tiles!r}. Name a provider that needs no key, such as "
            "'OpenTopoMap', or pass folium.TileLayer(url, attr=credit), or None."
        ) from None
    # Past the provider's last zoom level, Leaflet then enlarges its tiles.
    layer.options["max_zoom"] = _MAX_ZOOM
    return layer


class Verbatim(Element):
    """Text that reaches the page as it is. Folium's own elements would run it as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text
