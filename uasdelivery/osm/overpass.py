"""Download the features around a point, with `osmnx.features_from_polygon`."""

import itertools
import json
import logging
import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
import shapely
from shapely.affinity import translate

from uasdelivery.geo.frame import Frame
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Location
from uasdelivery.model.units import Unit
from uasdelivery.osm.elements import element_outlines, for_osmnx, read_elements
from uasdelivery.osm.features import Feature, Outline
from uasdelivery.osm.replies import ReplyError, overpass_error
from uasdelivery.osm.server import Server, Service
from uasdelivery.osm.tags import Tag
from uasdelivery.osm.through_osmnx import Call, send

OVERPASS = Service(
    name="Overpass",
    public_url="https://overpass-api.de/api",
    policy_url="https://dev.overpass-api.de/overpass-doc/en/preface/commons.html",
    endpoint="/interpreter",
    timeout_s=120,
)

MAX_RADIUS_MI = 100

# Just short of the date line, since OSMnx's projection may turn 180 degrees east into west.
_WORLD = shapely.box(-179.999999, -90, 179.999999, 90)

T = TypeVar("T")

log = logging.getLogger(__name__)


def download_features(
    server: Server, centre: Location, radius_mi: float, wanted: list[Tag], unit: Unit
) -> list[Feature]:
    """Return the features with a wanted tag in an area a little larger than the circle."""
    areas, features = _search_areas(centre, radius_mi, unit), []
    log.info("Asking Overpass for sites within %s", unit.text(radius_mi, "g"))
    for area in areas:
        found = _ask(
            server, area, wanted, lambda a: read_elements(a["elements"], a["shapes"], wanted)
        )
        features += [feature for feature in found if area.intersects(feature.geometry)]
    return features


def download_outlines(
    server: Server, centre: Location, radius_mi: float, wanted: list[Tag], unit: Unit
) -> list[Outline]:
    """Return the whole of each object with a wanted tag that meets or surrounds the circle.

    They are read from the raw reply, because OSMnx silently drops an outline that is broken.
    """
    areas, around = _search_areas(centre, radius_mi, unit), _surrounding(centre, wanted)
    log.info("Asking Overpass for zones within %s", unit.text(radius_mi, "g"))
    return [
        outline
        for area in areas
        for outline in _ask(
            server, area, wanted, lambda a: element_outlines(a["elements"], wanted), around
        )
    ]


def download_box(
    server: Server, box: tuple[float, float, float, float], wanted: list[Tag]
) -> list[Outline]:
    """Return each object with a wanted tag that reaches into a box of west, south, east, north."""
    return [
        outline
        for area in _on_the_world(shapely.box(*np.round(box, 4)))
        for outline in _ask(
            server, area, wanted, lambda a: element_outlines(a["elements"], wanted), raw=True
        )
    ]


def _ask(
    server: Server,
    area: shapely.Polygon,
    wanted: list[Tag],
    read: Callable[[dict[str, Any]], T],
    further_query: str = "",
    *,
    raw: bool = False,
) -> T:
    """`read` gets the reply's `elements`, and unless `raw` the `shapes` that OSMnx made, as WKB."""

    def run() -> Any:
        import osmnx

        return osmnx.features_from_polygon(area, _osmnx_tags(wanted))

    # Overpass refuses a fourth identical query, so each retry allows it a second more.
    allowed_s = itertools.count(math.ceil(server.timeout_s))

    def download(timeout_s: float) -> dict[str, Any]:
        preamble = f"[out:json][timeout:{next(allowed_s)}]{further_query}"
        vet = partial(
            _checked, lambda r: {"elements": [] if raw else for_osmnx(r["elements"], wanted)}
        )
        reply, frame = send(Call(run, vet, preamble=preamble), server.url, timeout_s)
        shapes = () if frame is None else frame.geometry.items()
        named = {f"{kind} {number}": shape.wkb_hex for (kind, number), shape in shapes}
        return {"elements": reply["elements"], "shapes": named}

    question = json.dumps([shapely.to_wkt(area, 6), wanted, further_query])
    return server.ask(question, download, partial(_checked, read))


def _search_areas(centre: Location, radius_mi: float, unit: Unit) -> list[shapely.Polygon]:
    """Return a polygon that covers the circle, or its two halves if it spans the date line."""
    if radius_mi > MAX_RADIUS_MI:
        most = f"{math.floor(MAX_RADIUS_MI * unit.factor)} {unit.label}"
        raise InputError(
            f"A radius of {unit.text(radius_mi, 'g')} is too much to download. "
            f"Keep it to {most}, or use --osm-file."
        )
    ring = Frame(centre).circle(radius_mi * 1.02 + 0.05, points=32)
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[0, 0] - ring[-1, 0]) > 180:
        raise InputError(
            f"The search circle covers a pole. Reduce --radius-{unit.ending}, or use --osm-file."
        )
    return _on_the_world(shapely.Polygon(ring))


def _on_the_world(area: shapely.Polygon) -> list[shapely.Polygon]:
    parts = [translate(area, turn) & _WORLD for turn in (0, -360, 360)]
    return [part for part in parts if part.area > 0]


def _osmnx_tags(wanted: list[Tag]) -> dict[str, Any]:
    return {
        key: Tag(key, None) in wanted or [tag.value for tag in wanted if tag.key == key]
        for key, _ in wanted
    }


def _surrounding(point: Location, wanted: list[Tag]) -> str:
    """Return Overpass QL for the wanted outlines around a point, to run before OSMnx's query.

    That query sees only edges, so it misses an outline that holds the whole area. This one finds
    it, unless it is a multipolygon with no name, of which Overpass makes no area.
    """
    tests = [
        "=".join(json.dumps(text, ensure_ascii=False) for text in tag if text is not None)
        for tag in wanted
    ]
    selections = "".join(f"{of}(pivot.here)[{test}];" for test in tests for of in ("way", "rel"))
    lon, lat = point.xy
    return f";is_in({lat:.6f},{lon:.6f})->.here;({selections});(._;>;);out"


def _checked(read: Callable[[dict[str, Any]], T], reply: Any) -> T:
    if isinstance(reply, dict) and "remark" in reply:
        raise overpass_error(f"remark: {reply['remark']}")
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise ReplyError("sent a reply that holds no map data", retry=False)
    try:
        return read(reply)
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        shapely.errors.GEOSException,
    ) as error:
        raise ReplyError(f"sent malformed map data ({error!r:.200})", retry=False) from None
