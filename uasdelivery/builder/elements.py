"""From the elements of an Overpass reply to features."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import osmnx
import shapely
from shapely.geometry.base import BaseGeometry

from uasdelivery.builder.features import Feature, Outline, warn_of_broken
from uasdelivery.builder.tags import Tag, kind_of

_Key = tuple[str, int]
_Index = dict[_Key, dict[str, Any]]


def read_elements(elements: list[dict[str, Any]], wanted: list[Tag]) -> list[Feature]:
    """Return the wanted elements, each shaped by its parts or else placed at its `center`."""
    index = _index(elements)
    outlines = _outlines(index)
    features, mended, lost = [], [], []
    for key, element, tags in _wanted(index, wanted):
        if geometry := outlines.get(key) or _point(element):
            features.append(Feature(tags, geometry))
        elif points := list(_remaining_points(element, index)):
            features.append(Feature(tags, shapely.MultiPoint(points).convex_hull))
            mended.append("{} {}".format(*key))
        else:
            lost.append("{} {}".format(*key))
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


def _outlines(index: _Index) -> dict[_Key, BaseGeometry]:
    """Have OSMnx assemble the ways and multipolygons, which it reads only from a file."""
    if not any(element.get("nodes") for element in index.values()):
        return {}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "outlines.osm")
        ElementTree(_as_xml(index)).write(path)
        with suppress(ValueError):  # Not one outline is whole.
            return dict(osmnx.features_from_xml(path, tags={"area": True}).geometry.items())
    return {}


def _as_xml(index: _Index) -> Element:
    """Return the geometry alone, marked so that every closed way counts as an area."""
    root = Element("osm")
    for (kind, number), element in index.items():
        if kind == "node":
            SubElement(root, kind, id=str(number), lat=str(element["lat"]), lon=str(element["lon"]))
        elif element.get("nodes") or element.get("members"):
            parent = SubElement(root, kind, id=str(number))
            SubElement(parent, "tag", k="area", v="yes")
            SubElement(parent, "tag", k="type", v="multipolygon")
            for ref in element.get("nodes", []):
                SubElement(parent, "nd", ref=str(int(ref)))
            for member in element.get("members", []):
                if member["type"] == "way":
                    role = "inner" if member.get("role") == "inner" else "outer"
                    SubElement(parent, "member", type="way", ref=str(int(member["ref"])), role=role)
    return root
