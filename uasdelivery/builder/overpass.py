"""Download the features around a point."""

import json
import logging
import math
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from uasdelivery.builder.elements import read_elements
from uasdelivery.builder.features import Feature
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

log = logging.getLogger(__name__)


def download_features(
    centre: Location, radius_mi: float, wanted: list[Tag], url: str | None, refresh: bool = False
) -> list[Feature]:
    """Return the features with a wanted tag in an area a little larger than the circle."""
    areas = _search_areas(centre, radius_mi)
    server = Server(OVERPASS, url, refresh)
    log.info("Asking Overpass for sites within %g mi", radius_mi)
    query = _query(areas, wanted)
    form = {"data": f"[out:json][timeout:{math.ceil(server.timeout_s)}];{query}"}
    features = server.ask(query, form, lambda reply: _features(reply, wanted))
    return [f for f in features if any(area.intersects(f.geometry) for area in areas)]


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


def _query(areas: list[shapely.Polygon], wanted: list[Tag]) -> str:
    """Return Overpass QL for the wanted objects and their parts."""
    rings = [" ".join(f"{y:.6f} {x:.6f}" for x, y in area.exterior.coords) for area in areas]
    tests = [
        "=".join(json.dumps(text, ensure_ascii=False) for text in tag if text is not None)
        for tag in wanted
    ]
    selections = "".join(f"nwr[{test}](poly:'{ring}');" for test in tests for ring in rings)
    return f"({selections});(._;>;);out;"


def _features(reply: Any, wanted: list[Tag]) -> list[Feature]:
    if isinstance(reply, dict) and "remark" in reply:
        raise ReplyError(f"did not finish the query (remark: {reply['remark']!s:.200})")
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise ReplyError("sent a reply that holds no map data", retry=False)
    try:
        return read_elements(reply["elements"], wanted)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise ReplyError(f"sent malformed map data ({error!r:.200})", retry=False) from None
