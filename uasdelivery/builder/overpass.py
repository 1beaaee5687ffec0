"""Download the features around a point."""

import logging
from functools import partial
from typing import Any

import numpy as np
import osmnx
import shapely
from osmnx._errors import InsufficientResponseError
from shapely.affinity import translate

from uasdelivery.builder.features import Feature
from uasdelivery.builder.network import Service, ask
from uasdelivery.builder.tags import Tag
from uasdelivery.geo.frame import Frame
from uasdelivery.model.errors import InputError, ServiceError
from uasdelivery.model.scenario import Location

MAX_RADIUS_MI = 100

# Just short of the date line, which OSMnx's round trip through UTM could otherwise cross.
_WORLD = shapely.box(-179.999999, -90, 179.999999, 90)

log = logging.getLogger(__name__)


def download_features(
    centre: Location, radius_mi: float, wanted: list[Tag], url: str | None
) -> list[Feature]:
    """Return the features with a wanted tag in an area a little larger than the circle."""
    areas = _search_areas(centre, radius_mi)
    log.info("Asking Overpass for sites within %g mi", radius_mi)
    return [
        feature
        for area in areas
        for feature in ask(OVERPASS, url, partial(_features_in, area, wanted))
    ]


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


def _features_in(area: shapely.Polygon, wanted: list[Tag]) -> list[Feature]:
    query: dict[str, Any] = {key: [v for k, v in wanted if k == key] for key, _ in wanted}
    query |= {key: True for key, value in wanted if value is None}
    try:
        table = osmnx.features_from_polygon(area, query)
    except InsufficientResponseError:
        return []
    except (AttributeError, LookupError, TypeError) as error:
        raise ServiceError(
            f"Overpass sent malformed map data ({error!r}). Choose another server with "
            f"{OVERPASS.flag}, or use --osm-file."
        ) from None
    return [
        Feature({key: text for key, text in row.items() if isinstance(text, str)}, row["geometry"])
        for row in table.to_dict("records")
    ]


def _fault(reply: Any) -> str | None:
    if isinstance(reply, dict) and "remark" in reply:
        return f"did not finish the query ({reply['remark']!s:.200})"
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        return "sent a reply that holds no map data"
    return None


OVERPASS = Service("Overpass", "https://overpass-api.de/api", 120, _fault)
