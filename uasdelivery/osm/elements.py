"""The raw elements of an Overpass reply, which hold what OSMnx drops or cannot read."""

from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from uasdelivery.osm.features import Feature, Outline, warn_of_broken
from uasdelivery.osm.tags import Tag, kind_of

_Key = tuple[str, int]
_Index = dict[_Key, dict[str, Any]]


def for_osmnx(elements: list[dict[str, Any]], wanted: list[Tag]) -> list[dict[str, Any]]:
    """Return the elements that have parts or a position; OSMnx fails on one with only a `center`.

    They keep only the wanted tags, and are marked so that every closed way counts as an area.
    """
    keys, usable = {tag.key for tag in wanted}, []
    for (kind, number), element in _index(elements).items():
        tags = {key: str(value) for key, value in element.get("tags", {}).items() if key in keys}
        common = {
            "type": kind,
            "id": number,
            "tags": tags | {"area": "yes", "type": "multipolygon"},
        }
        if kind == "node":
            usable.append(common | {axis: float(element[axis]) for axis in ("lat", "lon")})
        elif kind == "way" and element.get("nodes"):
            usable.append(common | {"nodes": list(map(int, element["nodes"]))})
        elif kind == "relation" and element.get("members"):
            ways = [member for member in element["members"] if member["type"] == "way"]
            members = [
                {"type": "way", "ref": int(way["ref"]), "role": role}
                for way in ways
                for role in ["inner" if way.get("role") == "inner" else "outer"]
            ]
            usable.append(common | {"members": members})
    return usable


def read_elements(
    elements: list[dict[str, Any]], shapes: Mapping[str, str], wanted: list[Tag]
) -> list[Feature]:
    """Return the wanted elements, with the `shapes` that OSMnx gave them.

    One that it left out is placed at its `center`, or else by what remains of it.
    """
    index = _index(elements)
    features, mended, lost = [], [], []
    for key, element, tags in _wanted(index, wanted):
        label = "{} {}".format(*key)
        if geometry := shapely.from_wkb(shapes.get(label)) or _point(element):
            features.append(Feature(tags, geometry))
        elif points := list(_remaining_points(element, index)):
            features.append(Feature(tags, shapely.MultiPoint(points).convex_hull))
            mended.append(label)
        else:
            lost.append(label)
    warn_of_broken("Overpass", mended, lost)
    return features


def element_outlines(elements: list[dict[str, Any]], wanted: list[Tag]) -> list[Outline]:
    """Return the wanted elements, with as much of each as the reply holds."""
    index = _index(elements)
    return [
        Outline.of("{} {}".format(*key), tags, _lines(element, index))
        for key, element, tags in _wanted(index, wanted)
    ]


def _index(elements: list[dict[str, Any]]) -> _Index:
    return {(element["type"], int(element["id"])): element for element in elements}


def _wanted(
    index: _Index, wanted: list[Tag]
) -> Iterator[tuple[_Key, dict[str, Any], dict[str, str]]]:
    for key, element in index.items():
        tags = {name: str(value) for name, value in element.get("tags", {}).items()}
        if kind_of(tags, wanted):
            yield key, element, tags


def _lines(element: dict[str, Any], index: _Index) -> list[list[tuple[float, float] | None]]:
    """Return the lines that `Outline.of` takes. With none, the element's own point stands in."""
    parts = [
        index.get((member["type"], member["ref"]), {})
        for member in element.get("members", [])
        if member["type"] != "relation"
    ]
    lines = [
        [_xy(index.get(("node", ref))) for ref in part.get("nodes", [])] or [_xy(part)]
        for part in parts or [element]
    ]
    return lines if any(map(any, lines)) else [[_xy(element)]]


def _xy(element: dict[str, Any] | None) -> tuple[float, float] | None:
    point = _point(element) if element else None
    return (point.x, point.y) if point else None


def _point(element: dict[str, Any]) -> shapely.Point | None:
    spot = element if element["type"] == "node" else element.get("center")
    if spot is None:
        return None
    lat, lon = float(spot["lat"]), float(spot["lon"])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(f"a point at {lat}, {lon}")
    return shapely.Point(lon, lat)


def _remaining_points(element: dict[str, Any], index: _Index) -> Iterator[shapely.Point]:
    parts = [("node", ref) for ref in element.get("nodes", [])]
    parts += [(member["type"], member["ref"]) for member in element.get("members", [])]
    for part in filter(None, map(index.get, parts)):
        if point := _point(part):
            yield point
        elif element["type"] == "relation" and part["type"] == "way":
            yield from _remaining_points(part, index)
