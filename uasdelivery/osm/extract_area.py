"""Read all that an extract has of some tags in a box.

Roads and water have far too many nodes to gather by their ids, so osmium keeps their positions.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from uasdelivery.osm.extract import extract_file, unreadable_as_error
from uasdelivery.osm.features import Outline
from uasdelivery.osm.tags import Tag

Box = tuple[float, float, float, float]
Line = list[tuple[float, float]]

# A way has at most 2,000 nodes, so one that starts this many degrees away is not in the box.
_FAR = 0.5


def covered_part(path: Path, box: Box) -> Box:
    """Return the part of a box that an extract's header says it covers; all, if it says nothing."""
    with unreadable_as_error(path):
        stated = osmium.FileProcessor(extract_file(path)).header.box()
    if not stated.valid():
        return box
    low, high = stated.bottom_left, stated.top_right
    return _overlap(box, (low.lon, low.lat, high.lon, high.lat))


def read_area(path: Path, wanted: list[Tag], box: Box) -> tuple[list[Outline], Box]:
    """Return the wanted objects near a box, and the part of the box that the extract covers."""
    with unreadable_as_error(path):
        outlines = list(_outlines(extract_file(path), wanted, box))
    covered = covered_part(path, box)
    roads = [point for o in outlines if "highway" in o.tags for line in o.lines for point in line]
    if covered == box and len(roads) > 100:  # Then the roads show how far the data reach.
        points = np.array([*roads, *(p for o in outlines for line in o.lines for p in line[:1])])
        covered = _overlap(box, (*points.min(axis=0), *points.max(axis=0)))
    return outlines, covered


def _overlap(box: Box, other: Box) -> Box:
    west, south = map(max, box[:2], other[:2])
    east, north = map(min, box[2:], other[2:])
    crosses = box[0] < -180 or box[2] > 180
    return (west, south, east, north) if west < east and south < north and not crosses else box


def _outlines(file: osmium.io.File, wanted: list[Tag], box: Box) -> Iterator[Outline]:
    def tagged(kind: Any, *before: Any) -> Any:
        processor = osmium.FileProcessor(file, kind)
        for handler in (*before, osmium.filter.TagFilter(*((k, v or "") for k, v in wanted))):
            processor.with_filter(handler)
        return processor

    positions = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    positions.ignore_errors()
    for node in tagged(osmium.osm.NODE, positions):
        if node.location.valid():
            yield Outline(f"node {node.id}", dict(node.tags), [[(node.lon, node.lat)]], True)
    for way in tagged(osmium.osm.WAY, positions):
        if _is_near(way, box):
            yield Outline(f"way {way.id}", dict(way.tags), _pieces(way), True)
    relations = [
        (relation.id, dict(relation.tags), [m.ref for m in relation.members if m.type == "w"])
        for relation in tagged(osmium.osm.RELATION)
        if relation.tags.get("type") == "multipolygon"
    ]
    if ids := {way for *_, ways in relations for way in ways if way > 0}:
        members = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(
            osmium.filter.IdFilter(ids)
        )
        parts = {way.id: _pieces(way) for way in members.with_filter(positions)}
        for number, tags, ways in relations:
            lines = [line for way in ways for line in parts.get(way, [])]
            yield Outline(f"relation {number}", tags, lines, True)


def _is_near(way: Any, box: Box) -> bool:
    first = next((node.location for node in way.nodes if node.location.valid()), None)
    if first is None:
        return False
    east = (first.lon - box[0] + _FAR) % 360
    return bool(east < box[2] - box[0] + 2 * _FAR and box[1] - _FAR < first.lat < box[3] + _FAR)


def _pieces(way: Any) -> list[Line]:
    """Return a way's lines. It breaks where the extract lacks nodes."""
    lines: list[Line] = [[]]
    for node in way.nodes:
        if (place := node.location).valid():
            lines[-1].append((place.lon, place.lat))
        elif lines[-1]:
            lines.append([])
    return list(filter(None, lines))
