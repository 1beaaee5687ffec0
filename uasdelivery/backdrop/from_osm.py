"""A backdrop from OpenStreetMap, out of an extract or by one request."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely

from uasdelivery.backdrop.layers import Box, Feature, make_backdrop, near_side, width_mi
from uasdelivery.backdrop.sea import sea
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.osm import overpass
from uasdelivery.osm.extract_area import covered_part, read_area
from uasdelivery.osm.features import ATTRIBUTION, Outline
from uasdelivery.osm.server import Server
from uasdelivery.osm.tags import Tag, kind_of

WIDEST_DOWNLOAD_MI = 300
_COAST = Tag("natural", "coastline")
_ANY = float("inf")

# Each tag's kind and grade, and the width of the widest box in which it is worth drawing.
_DRAWN = {
    _COAST: ("coast", "", _ANY),
    Tag("natural", "water"): ("water", "", 110),
    Tag("waterway", "riverbank"): ("water", "", 110),
    Tag("landuse", "reservoir"): ("water", "", 110),
    Tag("waterway", "river"): ("river", "", _ANY),
    Tag("waterway", "canal"): ("river", "", 30),
    Tag("leisure", "park"): ("park", "", 70),
    Tag("leisure", "nature_reserve"): ("park", "", 70),
    Tag("leisure", "golf_course"): ("park", "", 30),
    Tag("highway", "motorway"): ("road", "major", _ANY),
    Tag("highway", "trunk"): ("road", "major", _ANY),
    Tag("highway", "primary"): ("road", "main", 150),
    Tag("highway", "secondary"): ("road", "minor", 70),
    Tag("highway", "tertiary"): ("road", "minor", 20),
    Tag("place", "city"): ("place", "city", _ANY),
    Tag("place", "town"): ("place", "town", _ANY),
    Tag("place", "village"): ("place", "village", 110),
    Tag("place", "suburb"): ("place", "suburb", 70),
    Tag("place", "neighbourhood"): ("place", "neighbourhood", 20),
}


def from_extract(path: Path, box: Box) -> Backdrop:
    """Return the backdrop for as much of a box as an extract covers."""
    wanted = _wanted(width_mi(covered_part(path, box)))
    outlines, covered = read_area(path, [*wanted, Tag("natural", "bay")], box)
    return _backdrop(outlines, covered)


def from_overpass(server: Server, box: Box) -> Backdrop:
    """Return the backdrop for a box, after one try at downloading it."""
    return _backdrop(overpass.download_box(server, box, _wanted(width_mi(box))), box)


def _wanted(miles: float) -> list[Tag]:
    return [tag for tag, (*_, widest) in _DRAWN.items() if miles <= widest]


def _backdrop(outlines: Sequence[Outline], box: Box) -> Backdrop:
    features = [feature for outline in outlines for feature in _features(outline, box)]
    coast = [feature.shape for feature in features if feature.kind == "coast"]
    water = [Feature("water", polygon) for polygon in sea(coast, box)] if coast else []
    return make_backdrop([*water, *features], box, ATTRIBUTION)


def _features(outline: Outline, box: Box) -> Iterator[Feature]:
    tags, tag = outline.tags, kind_of(outline.tags, _DRAWN)
    kind, grade, _ = _DRAWN[tag] if tag else ("place", "water", 0)
    paths = [near_side(np.array(line), (box[0] + box[2]) / 2) for line in outline.lines]
    lines = [shapely.LineString(path) for path in paths if len(path) > 1]
    underground = kind == "river" and tags.get("tunnel", "no") != "no"
    if kind == "place":
        name = " ".join(tags.get("name", "").split())
        if name and paths and outline.label.startswith("node"):
            people = re.fullmatch(r"\d{1,9}", tags.get("population", ""))
            yield Feature(
                kind, shapely.Point(paths[0][0]), grade, name, int(people[0]) if people else 0
            )
    elif kind in ("water", "park"):
        if lines and not (area := _area(lines)).is_empty:
            yield Feature(kind, area)
    elif not outline.label.startswith("relation") and not underground:
        yield from (Feature("water" if kind == "river" else kind, line, grade) for line in lines)


def _area(lines: list[shapely.LineString]) -> shapely.Geometry:
    """Return what lines enclose. Where the data's edge has cut a ring, it is closed straight."""
    rings = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    closed = [shapely.LineString([*ring.coords, ring.coords[0]]) for ring in rings]
    return shapely.build_area(shapely.union_all(closed))
