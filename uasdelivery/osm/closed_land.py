"""From OpenStreetMap objects to closed zones. No object is dropped or shrunk without a note."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from uasdelivery.geo.frame import Frame
from uasdelivery.geo.obstacles import FEET_PER_MILE
from uasdelivery.model.airspace import Zone
from uasdelivery.model.places import LatLon, Location
from uasdelivery.model.units import Unit
from uasdelivery.osm.features import Outline, assemble, some_of
from uasdelivery.osm.tags import Tag, generic_name, kind_of, own_name

_MILITARY = ("airfield", "barracks", "base", "danger_area", "naval_base", "range", "training_area")
ZONE_TAGS = (
    "aeroway=aerodrome",
    "amenity=prison",
    "landuse=military",
    *(f"military={value}" for value in _MILITARY),
)

_AIRFIELDS = (Tag("aeroway", "aerodrome"), Tag("military", "airfield"))
_AIRFIELD_RADIUS_FT, _RADIUS_FT, _CORRIDOR_FT = 3000, 500, 100
# What is meant to be a line. Any other outline that does not close is a broken area.
_LINES = (
    *(Tag(key, None) for key in ("aerialway", "highway", "railway", "route", "waterway")),
    *(Tag("power", value) for value in ("line", "minor_line", "cable")),
    *(Tag("aeroway", value) for value in ("runway", "taxiway")),
)
_DECIMALS = 7


class _Area(NamedTuple):
    """What an object closes, in degrees, and how that was guessed if it was not mapped."""

    outline: Outline
    kind: Tag
    shape: BaseGeometry
    guess: str = ""

    @property
    def name(self) -> str:
        """The object's own name, else its kind and id."""
        tags = self.outline.tags
        name = own_name({"name": tags.get("name") or tags.get("icao", "")})
        return name or f"{own_name(tags) or generic_name(self.kind)} ({self.outline.label})"


def outline_zones(
    outlines: Sequence[Outline],
    wanted: list[Tag],
    centres: Sequence[Location],
    radius_mi: float,
    unit: Unit,
) -> tuple[list[Zone], list[str]]:
    """Return the zones within a radius of a centre, and notes on each guess, in `unit`."""
    frames = [Frame(centre) for centre in centres]
    areas = [
        _area(o, kind, unit) for o in outlines if o.lines and (kind := kind_of(o.tags, wanted))
    ]
    areas = [area for area in areas if any(_miles_to(area.shape, f) <= radius_mi for f in frames)]
    areas = sorted(_without_labels(areas), key=lambda area: (area.name, area.outline.label))
    doubts = defaultdict(list)
    for area in areas:
        if area.guess:
            doubts[area.guess].append(repr(area.name))
    for lost in (outline for outline in outlines if not outline.lines):
        doubts["that have no coordinates, and so are not closed"].append(lost.label)
    notes = [f"OpenStreetMap zones {how}: {some_of(names)}." for how, names in doubts.items()]
    return [_zone(a.name, part) for a in areas for part in shapely.get_parts(a.shape)], notes


def _area(outline: Outline, kind: Tag, unit: Unit) -> _Area:
    shape, sound = assemble(outline.lines)
    points = shapely.MultiPoint([point for line in outline.lines for point in line])
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape)))
    if shape.area and sound and outline.whole and shapely.union_all(filled).covers(points):
        return _Area(outline, kind, shape)
    radius_ft = _AIRFIELD_RADIUS_FT if kind_of(outline.tags, _AIRFIELDS) else _RADIUS_FT
    radius = unit.text(radius_ft, ",.0f")
    if outline.whole and len(points.geoms) == 1:
        guess = f"mapped only as a point, each closed as a circle of radius {radius}"
        return _Area(outline, kind, _widened(points, radius_ft), guess)
    if shape.length and not shape.area and kind_of(outline.tags, _LINES):
        guess = (
            f"mapped as a line, each closed for {unit.text(_CORRIDOR_FT, ',.0f')} on either side"
        )
        guess += "" if outline.whole else " of the parts that the data holds"
        return _Area(outline, kind, _widened(shape, _CORRIDOR_FT), guess)
    hull = points.convex_hull
    guess = "with a broken or cut outline, each closed as the convex hull of what remains"
    if not hull.area:
        hull, guess = _widened(hull, radius_ft), f"{guess} plus {radius}"
    return _Area(outline, kind, hull, f"{guess} (the real area may be larger)")


def _widened(shape: BaseGeometry, feet: float) -> BaseGeometry:
    frame = Frame(LatLon(shape.centroid.y, shape.centroid.x))
    flat = shapely.transform(shape, frame.project_xy).buffer(feet / FEET_PER_MILE, quad_segs=12)
    return shapely.transform(flat, frame.unproject)


def _miles_to(shape: BaseGeometry, frame: Frame) -> float:
    return float(shapely.transform(shape, frame.project_xy).distance(shapely.Point(0, 0)))


def _without_labels(areas: list[_Area]) -> list[_Area]:
    """Drop each node that only marks an outline of its own kind."""
    mapped = [area for area in areas if not area.guess]
    tree = shapely.STRtree([area.shape for area in mapped])

    def is_label(area: _Area) -> bool:
        around = tree.query(shapely.Point(area.outline.lines[0][0]), "intersects")
        is_node = area.outline.label.startswith("node")
        return is_node and any(mapped[at].kind == area.kind for at in around)

    return [area for area in areas if not is_label(area)]


def _zone(name: str, polygon: shapely.Polygon) -> Zone:
    rings = [np.round(ring.coords, _DECIMALS).tolist() for ring in shapely.get_rings(polygon)]
    return Zone(name=name, rings=tuple(tuple(map(tuple, ring)) for ring in rings))
