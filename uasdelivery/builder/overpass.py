"""Download the features around a point."""

import json
import logging
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import shapely
from shapely.affinity import translate

from uasdelivery.builder.elements import element_outlines, read_elements
from uasdelivery.builder.features import Feature, Outline
from uasdelivery.builder.network import Server, Service
from uasdelivery.builder.tags import Tag
from uasdelivery.builder.transport import ReplyError
from uasdelivery.geo.frame import Frame
from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import Location

OVERPASS = Service(
    name="Overpass",
    public_url="https://overpass-api.de/api",
    policy_url="https://dev.overpass-api.de/overpass-doc/en/preface/commons.html",
    method="POST",
    endpoint="/interpreter",
    timeout_s=120,
)

MAX_RADIUS_MI = 100

_WORLD = shapely.box(-180, -90, 180, 90)

T = TypeVar("T")

log = logging.getLogger(__name__)


def download_features(
    centre: Location, radius_mi: float, wanted: list[Tag], url: str | None, refresh: bool = False
) -> list[Feature]:
    """Return the features with a wanted tag in an area a little larger than the circle."""
    areas = _search_areas(centre, radius_mi)
    server = Server(OVERPASS, url, refresh)
    log.info("Asking Overpass for sites within %g mi", radius_mi)
    features = _ask(server, _query(areas, wanted), lambda found: read_elements(found, wanted))
    return [f for f in features if any(area.intersects(f.geometry) for area in areas)]


def download_outlines(
    centre: Location, radius_mi: float, wanted: list[Tag], url: str | None, refresh: bool
) -> list[Outline]:
    """Return the whole of each object with a wanted tag that meets or surrounds the circle."""
    query = _query(_search_areas(centre, radius_mi), wanted, around=centre)
    server = Server(OVERPASS, url, refresh)
    log.info("Asking Overpass for zones within %g mi", radius_mi)
    return _ask(server, query, lambda found: element_outlines(found, wanted))


def _ask(server: Server, query: str, read: Callable[[list[Any]], T]) -> T:
    form = {"data": f"[out:json][timeout:{math.ceil(server.timeout_s)}];{query}"}
    return server.ask(query, form, lambda reply: _read(reply, read))


def _search_areas(centre: Location, radius_mi: float) -> list[shapely.Polygon]:
    """Return a polygon that covers the circle, or its two halves if it spans the date line."""
    if radius_mi > MAX_RADIUS_MI:
        raise InputError(
            f"A radius of {radius_mi:g} mi is too much to download. "
            f"Keep it to {MAX_RADIUS_MI} mi, or use --osm-file."
        )
    ring = Frame(centre).circle(radius_mi * 1.02 + 0.05, points=32)
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[0, 0] - ring[-1, 0]) > 180:
        raise InputError("The search circle covers a pole. Reduce --radius-mi, or use --osm-file.")
    parts = [translate(shapely.Polygon(ring), turn) & _WORLD for turn in (0, -360, 360)]
    return [part for part in parts if part.area > 0]


def _query(areas: list[shapely.Polygon], wanted: list[Tag], around: Location | None = None) -> str:
    """Return Overpass QL for the wanted objects in the areas or around a point, with parts."""
    rings = [" ".join(f"{y:.6f} {x:.6f}" for x, y in area.exterior.coords) for area in areas]
    tests = [
        "=".join(json.dumps(text, ensure_ascii=False) for text in tag if text is not None)
        for tag in wanted
    ]
    selections = "".join(f"nwr[{test}](poly:'{ring}');" for test in tests for ring in rings)
    start = ""
    if around:  # `poly` sees only edges, so it misses an outline that holds the whole area.
        start = "is_in({1:.6f},{0:.6f})->.here;".format(*around.xy)
        selections += "".join(f"{of}(pivot.here)[{t}];" for t in tests for of in ("way", "rel"))
    return f"{start}({selections});(._;>;);out;"


def _read(reply: Any, read: Callable[[list[Any]], T]) -> T:
    if isinstance(reply, dict) and "remark" in reply:
        raise ReplyError(f"did not finish the query (remark: {reply['remark']!s:.200})")
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise ReplyError("sent a reply that holds no map data", retry=False)
    try:
        return read(reply["elements"])
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise ReplyError(f"sent malformed map data ({error!r:.200})", retry=False) from None
