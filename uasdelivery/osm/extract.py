"""Read features from an OpenStreetMap extract.

The file is streamed once for the wanted objects and again for their parts, so it is never held
in memory, and its objects may come in any order.
"""

import bz2
import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

import osmium

from uasdelivery.model.errors import InputError
from uasdelivery.osm.features import Feature, Outline, assemble, warn_of_broken
from uasdelivery.osm.tags import Tag, kind_of

_SIGNATURES = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\x00\x00": "pbf"}
_XML_OPENERS: dict[str, Any] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}

# Osmium's id filter takes 4 MB for each block of ids that it touches, and one city's node ids
# can touch 1.6 GB of them. Taking a few blocks a pass keeps that to 256 MB.
_IDS_PER_BLOCK = 2**25
_BLOCKS_PER_PASS = 64


@dataclass
class _Object:
    """A wanted node, way or relation, as the ids of its parts."""

    label: str
    tags: dict[str, str]
    lines: list[list[int]] = field(default_factory=list)
    member_ways: list[int] = field(default_factory=list)


def read_extract(path: Path, wanted: list[Tag]) -> list[Feature]:
    """Return the features of a .osm or .osm.pbf file that have a wanted tag."""
    features, mended, lost = [], [], []
    for outline in read_outlines(path, wanted):
        if not outline.lines:
            lost.append(outline.label)
            continue
        geometry, sound = assemble(outline.lines)
        if not (sound and outline.whole):
            mended.append(outline.label)
        features.append(Feature(outline.tags, geometry))
    warn_of_broken(path.name, mended, lost)
    return features


def read_outlines(path: Path, wanted: list[Tag]) -> list[Outline]:
    """Return the objects that have a wanted tag, with as much of each as the file holds."""
    with unreadable_as_error(path):
        file = extract_file(path)
        deleted = _deleted(path)
        objects = [item for item in _wanted_objects(file, wanted) if item.label not in deleted]
        member_ids = {way for item in objects for way in item.member_ways}
        ways = {w.id: [n.ref for n in w.nodes] for w in _by_id(file, osmium.osm.WAY, member_ids)}
        for item in objects:
            item.lines += [
                ways.get(way, []) for way in item.member_ways if f"way {way}" not in deleted
            ]
        node_ids = {node for item in objects for line in item.lines for node in line}
        nodes = _by_id(file, osmium.osm.NODE, node_ids)
        points = {n.id: (n.lon, n.lat) for n in nodes if n.location.valid()}
    return [_outline(item, points) for item in objects]


def extract_file(path: Path) -> osmium.io.File:
    """Return an extract as osmium opens it."""
    return osmium.io.File(str(path.resolve()), _format(path))


@contextmanager
def unreadable_as_error(path: Path) -> Iterator[None]:
    """Turn the ways in which reading an extract can fail into an InputError."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from None
    except (
        EOFError,
        RuntimeError,
        ValueError,
        osmium.InvalidLocationError,
        expat.ExpatError,
    ) as error:
        raise InputError(
            f"{path} is not a readable OSM extract ({error}). Give a whole .osm or .osm.pbf "
            "file, or use --sites for a table of sites."
        ) from None


def _format(path: Path) -> str:
    """Go by the content, since a download is often named just `map` or `export.xml`."""
    with path.open("rb") as file:
        start = file.read(3)
    return next((name for mark, name in _SIGNATURES.items() if start.startswith(mark)), "osm")


def _deleted(path: Path) -> set[str]:
    """Return the objects that an editor such as JOSM has marked as deleted. Osmium keeps them."""
    if (opener := _XML_OPENERS.get(_format(path))) is None:
        return set()
    labels = set()

    def note(kind: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete":
            labels.add(f"{kind} {attributes.get('id')}")

    with opener(path, "rb") as file:
        # Looking for the word is far quicker than parsing, and most files lack it.
        if any(b" action=" in b"".join(lines) for lines in iter(lambda: file.readlines(2**22), [])):
            file.seek(0)
            parser = expat.ParserCreate()
            parser.StartElementHandler = note
            parser.ParseFile(file)
    return labels


def _wanted_objects(file: osmium.io.File, wanted: list[Tag]) -> Iterator[_Object]:
    has_key = osmium.filter.KeyFilter(*(tag.key for tag in wanted))
    entity: Any
    for entity in osmium.FileProcessor(file).with_filter(has_key):
        if not entity.visible or not kind_of(entity.tags, wanted):
            continue
        tags = dict(entity.tags)
        if entity.is_node():
            yield _Object(f"node {entity.id}", tags, [[entity.id]])
        elif entity.is_way():
            yield _Object(f"way {entity.id}", tags, [[node.ref for node in entity.nodes]])
        elif entity.is_relation():
            nodes = [[member.ref] for member in entity.members if member.type == "n"]
            ways = [member.ref for member in entity.members if member.type == "w"]
            yield _Object(f"relation {entity.id}", tags, nodes, ways)


def _by_id(file: osmium.io.File, kind: Any, ids: set[int]) -> Iterator[Any]:
    """Yield the nodes or ways with the given ids."""
    if min(ids, default=0) < 0:  # An editor's new objects, which osmium's filter cannot hold.
        yield from (entity for entity in osmium.FileProcessor(file, kind) if entity.id in ids)
        return
    blocks = sorted({number // _IDS_PER_BLOCK for number in ids})
    for start in range(0, len(blocks), _BLOCKS_PER_PASS):
        batch = set(blocks[start : start + _BLOCKS_PER_PASS])
        yield from osmium.FileProcessor(file, kind).with_filter(
            osmium.filter.IdFilter(number for number in ids if number // _IDS_PER_BLOCK in batch)
        )


def _outline(item: _Object, points: dict[int, tuple[float, float]]) -> Outline:
    lines = [[points.get(node) for node in line] for line in item.lines]
    return Outline.of(item.label, item.tags, lines)
