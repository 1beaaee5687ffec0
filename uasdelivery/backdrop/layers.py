"""A backdrop's features, and how they are cut down to a light GeoJSON file."""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import mapping, shape

from uasdelivery.geo.frame import Frame
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.places import LeftOutSite
from uasdelivery.model.scenario import Scenario

# West, south, east and north. Across the date line, longitudes run on from the depot's side.
Box = tuple[float, float, float, float]

MILES_PER_DEGREE = 69.0
ROADS = ("minor", "main", "major")
PLACES = ("city", "town", "water", "village", "suburb", "neighbourhood")  # the weightiest first
_MOST_BYTES, _MOST_PLACES = 1_000_000, 150
_LEAST_HALF_MI, _MARGIN, _WIDE = 1.5, 1.45, 1.9
_RADII = 4  # A place beyond this many of a drone's radii is likely a mistake, and is not in view.
_FARTHER = 3  # times as far as the farthest site with orders
_DETAIL = 4000  # steps across the box


class Feature(NamedTuple):
    """`kind` is water, park, road or place. `grade` is empty, or in `ROADS` or `PLACES`."""

    kind: str
    shape: Any
    grade: str = ""
    name: str = ""
    population: float = 0


class Geography(NamedTuple):
    """A backdrop, read. Its places come the weightiest first."""

    features: list[Feature]
    box: Box | None
    credit: str


def surroundings(scenario: Scenario, spare: float = 1) -> Box:
    """Return a box around the places in reach that fills a screen, or `spare` times as large."""
    places = [*scenario.locations, *(site.location for site in left_out_nearby(scenario))]
    homes = np.array([place.location.xy for place in (*scenario.depots, *scenario.stations)])
    depots = near_side(homes, homes[0, 0])
    points = near_side(np.array([place.xy for place in places]), depots[0, 0])
    stretch = np.array([max(math.cos(math.radians(depots[0, 1])), 0.1), 1]) * MILES_PER_DEGREE
    apart = np.min([np.hypot(*((points - depot) * stretch).T) for depot in depots], axis=0)
    points = points[apart <= _RADII * max(drone.radius_mi for drone in scenario.drones)]
    low, high = points.min(axis=0), points.max(axis=0)
    wide, tall = np.maximum((high - low) / 2 * stretch * _MARGIN, _LEAST_HALF_MI)
    half = np.array([max(wide, _WIDE * tall), max(tall, wide / _WIDE * 1.3)]) / stretch * spare
    (west, south), (east, north) = ((low + high) / 2 + way * half.clip(max=170) for way in (-1, 1))
    return float(west), max(float(south), -85), float(east), min(float(north), 85)


def left_out_nearby(scenario: Scenario) -> list[LeftOutSite]:
    """Return the left-out sites that a map should open on. Farther ones would dwarf the others."""
    if not scenario.left_out:
        return []
    places = [site.location for site in (*scenario.left_out, *scenario.orders)]
    miles = np.min([Frame(d.location).miles_from_centre(places) for d in scenario.depots], axis=0)
    own, served = np.split(miles, [len(scenario.left_out)])
    return list(compress(scenario.left_out, own <= _FARTHER * served.max(initial=1)))


def near_side(points: np.ndarray, lon: float) -> np.ndarray:
    """Move rows of (lon, lat) by whole turns, to the side of the date line that `lon` is on."""
    return np.column_stack([lon + (points[:, 0] - lon + 180) % 360 - 180, points[:, 1]])


def width_mi(box: Box) -> float:
    """Return how far a box reaches from west to east."""
    return (box[2] - box[0]) * MILES_PER_DEGREE * math.cos(math.radians((box[1] + box[3]) / 2))


def make_backdrop(features: Iterable[Feature], box: Box, credit: str) -> Backdrop:
    """Cut features to a box, and simplify them until they make a small file."""
    inside = [cut for feature in features if (cut := _cut(feature, box))]
    places = sorted((f for f in inside if f.kind == "place"), key=_weight)[:_MOST_PLACES]
    shapes = [f for f in inside if f.kind in ("park", "water")] + list(_joined_roads(inside))
    head = {"type": "FeatureCollection", "generator": "uasdelivery", "attribution": credit}
    opening = json.dumps(head | {"bbox": np.round(box, 5).tolist()}, ensure_ascii=False)[:-1]
    step = math.dist(box[:2], box[2:]) / _DETAIL
    while True:
        lines = ",\n".join(filter(None, (_text(f, step) for f in (*shapes, *places))))
        if len(lines.encode()) < _MOST_BYTES:
            return Backdrop.of(f'{opening}, "features": [\n{lines}\n]}}\n')
        step *= 1.6


@lru_cache(maxsize=2)
def read_backdrop(backdrop: Backdrop) -> Geography:
    """Return a backdrop's features. People may edit the file, so what is unusable is skipped."""
    features, box, credit = [], None, ""
    with suppress(AttributeError, LookupError, RecursionError, TypeError, ValueError):
        document = json.loads(backdrop.geojson)
        features = [found for feature in document["features"] if (found := _feature(feature))]
        credit = str(document.get("attribution") or "")
        west, south, east, north = map(float, document["bbox"])
        box = (west, south, east, north) if math.isfinite(west + south + east + north) else None
    return Geography(sorted(features, key=_weight), box, credit)


def _feature(written: Any) -> Feature | None:
    with suppress(AttributeError, LookupError, ShapelyError, TypeError, ValueError):
        values, outline = written["properties"], shape(written["geometry"])
        if np.abs(outline.bounds).max() <= 360:
            kind, grade, name = (str(values.get(key) or "") for key in ("kind", "class", "name"))
            return Feature(kind, outline, grade, name)
    return None


def _weight(feature: Feature) -> tuple[float, float]:
    rank = PLACES.index(feature.grade) if feature.grade in PLACES else len(PLACES)
    return rank, -feature.population


def _cut(feature: Feature, box: Box) -> Feature | None:
    frame = shapely.box(*box)
    if not frame.intersects(shapely.box(*feature.shape.bounds)):
        return None
    whole = shapely.make_valid(feature.shape, method="structure", keep_collapsed=False)
    cut = whole if frame.contains(whole) else whole & frame
    parts = [
        p
        for p in shapely.get_parts(cut)
        if shapely.get_dimensions(p) == shapely.get_dimensions(whole)
    ]
    return feature._replace(shape=shapely.union_all(parts)) if parts and not cut.is_empty else None


def _joined_roads(features: list[Feature]) -> Iterator[Feature]:
    """Roads come in thousands of short pieces, so each grade is joined into long lines."""
    for grade in ROADS:
        pieces = [f.shape for f in features if (f.kind, f.grade) == ("road", grade)]
        if pieces:
            lines = shapely.multilinestrings(shapely.get_parts(pieces))
            yield Feature("road", shapely.line_merge(lines), grade)


def _text(feature: Feature, step: float) -> str:
    outline = feature.shape
    if feature.kind != "place":
        parts = shapely.get_parts(outline)
        large = shapely.area(parts) > 40 * step**2 if outline.area else shapely.length(parts) > step
        if not large.any():
            return ""
        join = shapely.multipolygons if outline.area else shapely.multilinestrings
        outline = shapely.simplify(join(parts[large]) if large.sum() > 1 else parts[large][0], step)
    decimals = int(np.clip(math.ceil(-math.log10(step / 3)), 3, 6))
    outline = shapely.transform(shapely.orient_polygons(outline), lambda xy: xy.round(decimals))
    values = {"kind": feature.kind, "class": feature.grade, "name": feature.name}
    written = {
        "type": "Feature",
        "properties": {key: value for key, value in values.items() if value},
        "geometry": mapping(outline),
    }
    return json.dumps(written, ensure_ascii=False, separators=(",", ":"))
