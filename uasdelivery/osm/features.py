"""From OpenStreetMap nodes and outlines to one point per real place."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import shapely
from shapely.geometry.base import BaseGeometry

from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.frame import METRES_PER_MILE, Frame
from uasdelivery.model.errors import InputWarning
from uasdelivery.model.places import LatLon
from uasdelivery.osm.tags import Tag, generic_name, is_other_carrier, kind_of, own_name

ATTRIBUTION = "© OpenStreetMap contributors, ODbL 1.0 (openstreetmap.org/copyright)"

# Wide enough to span a forecourt, from kiosk to canopy.
_SAME_PLACE_MI = 25 / METRES_PER_MILE
_OSM_DECIMALS = 7

log = logging.getLogger(__name__)


class Feature(NamedTuple):
    """An OSM object, with a geometry in (lon, lat) that is valid and not empty."""

    tags: Mapping[str, str]
    geometry: BaseGeometry


class Outline(NamedTuple):
    """An OSM object as lines of (lon, lat), none empty. It is `whole` if no part is missing."""

    label: str
    tags: Mapping[str, str]
    lines: list[list[tuple[float, float]]]
    whole: bool

    @classmethod
    def of(
        cls, label: str, tags: Mapping[str, str], lines: list[list[tuple[float, float] | None]]
    ) -> Self:
        """Take lines in which a missing node is None, and a missing way is empty."""
        known = [[point for point in line if point] for line in lines]
        return cls(label, tags, list(filter(None, known)), all(known) and known == lines)


class _Mapping(NamedTuple):
    """One way in which a place was mapped, with its shape in local miles."""

    kind: Tag
    name: str
    location: LatLon
    shape: BaseGeometry


def feature_sites(features: Sequence[Feature], wanted: list[Tag], usps_only: bool) -> list[Site]:
    """Return a site for each wanted place, however often it was mapped, from south to north."""
    if usps_only:
        count = len(features)
        features = [feature for feature in features if not is_other_carrier(feature.tags)]
        log.info("Post offices left out as not marked USPS: %d", count - len(features))
    if not features:
        return []
    frame = Frame(_inside_point(features[0].geometry))
    mappings = [
        _Mapping(kind, own_name(tags), _inside_point(geometry), _in_miles(geometry, frame))
        for tags, geometry in features
        if (kind := kind_of(tags, wanted))
    ]
    sites = [Site(m.name or generic_name(m.kind), m.location) for m in _distinct(mappings)]
    return sorted(sites, key=lambda site: site.location.xy[::-1])


def warn_of_broken(origin: str, mended: list[str], lost: list[str]) -> None:
    """Name the objects that were placed despite missing parts, and those left out."""
    for labels, outcome in ((mended, "placed by what remains"), (lost, "left out")):
        if labels:
            message = f"{origin}: broken geometry in {some_of(labels)}; {outcome}."
            warnings.warn(message, InputWarning, stacklevel=2)


def some_of(labels: Sequence[str]) -> str:
    """List the first few labels, and count the rest."""
    return ", ".join(labels[:3]) + (f" and {len(labels) - 3} more" if len(labels) > 3 else "")


def assemble(lines: list[list[tuple[float, float]]]) -> tuple[BaseGeometry, bool]:
    """Return the area that lines enclose, else the lines; and whether none crosses itself."""
    parts = [
        shapely.LineString(line) if len(set(line)) > 1 else shapely.Point(line[0]) for line in lines
    ]
    outline = shapely.union_all(parts)
    area = shapely.build_area(outline)
    return (outline if area.is_empty else area), all(part.is_simple for part in parts)


def _inside_point(geometry: BaseGeometry) -> LatLon:
    point = geometry.centroid
    if not geometry.contains(point):
        point = geometry.representative_point()
    return LatLon(round(point.y, _OSM_DECIMALS), round(point.x, _OSM_DECIMALS))


def _in_miles(geometry: BaseGeometry, frame: Frame) -> BaseGeometry:
    return shapely.transform(geometry, lambda xy: frame.project([LatLon(y, x) for x, y in xy]))


def _distinct(mappings: list[_Mapping]) -> list[_Mapping]:
    """Keep the largest mapping of each place, named after a smaller one if it has no name."""
    ranked = sorted(mappings, key=lambda m: (-m.shape.area, m.location, m.name))
    tree = shapely.STRtree([mapping.shape for mapping in ranked])
    kept: dict[int, _Mapping] = {}
    for index, mapping in enumerate(ranked):
        near = sorted(tree.query(mapping.shape, "dwithin", _SAME_PLACE_MI))
        twin = next((i for i in near if i in kept and _same_place(kept[i], mapping)), None)
        if twin is None:
            kept[index] = mapping
        else:
            kept[twin] = kept[twin]._replace(name=kept[twin].name or mapping.name)
    return list(kept.values())


def _same_place(larger: _Mapping, smaller: _Mapping) -> bool:
    """Tell whether two neighbours are one place mapped twice, not two businesses."""
    if larger.kind != smaller.kind:
        return False
    if larger.shape.intersects(smaller.shape.representative_point()):
        return True
    if larger.name and smaller.name:
        return larger.name.casefold() == smaller.name.casefold()
    return larger.shape.area > 0 and smaller.shape.area == 0
