"""Tell the formats apart, and refuse an export that is not whole."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame

from uasdelivery.formats.airspace.ed269 import ed269_entry, is_ed269
from uasdelivery.formats.airspace.ed318 import ed318_entry, is_ed318
from uasdelivery.formats.airspace.entry import Attributes, Entry, attributes_of, flattened, key_of
from uasdelivery.formats.airspace.facility_map import centre_entries
from uasdelivery.formats.airspace.height_fields import shared_datums
from uasdelivery.formats.airspace.polygons import feature_entries
from uasdelivery.formats.airspace.zones_file import saved_notes
from uasdelivery.formats.disk.gis import geojson_frame, read_layers
from uasdelivery.formats.disk.reading import read_json, read_text
from uasdelivery.model.errors import InputError, located

_COUNTS = (
    "feature_count",
    "featurecount",
    "totalfeatures",
    "numbermatched",
    "numberreturned",
    "count",
    "totalcount",
)


@dataclass(frozen=True)
class ZoneSource:
    """A file's entries. `notes` is None unless a scenario saved the file."""

    where: str
    entries: list[Entry] = field(repr=False)
    notes: list[str] | None = None


def read_source(source: Any) -> ZoneSource:
    """Read a path or a GeoDataFrame."""
    if isinstance(source, GeoDataFrame) and source.active_geometry_name:
        return _frames("GeoDataFrame", {"": source})
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read zones from a {type(source).__name__}. "
            "Give a path, or a GeoDataFrame with geometry."
        )
    path = Path(source)
    if (suffix := path.suffix.lower()) in (".csv", ".tsv"):
        text = read_text(path)
        with located(str(path)):
            return ZoneSource(str(path), list(centre_entries(text)))
    if suffix in (".json", ".geojson", ".txt", ".ed269", ".ed318", ""):
        return _json(path)
    return _frames(str(path), read_layers(path))


def _frames(
    where: str,
    layers: dict[str, GeoDataFrame],
    notes: list[str] | None = None,
    shared: Attributes | None = None,
) -> ZoneSource:
    with located(where):
        entries = [
            entry
            for name, frame in layers.items()
            for entry in feature_entries(frame, {"layer": name} | (shared or {}))
        ]
    return ZoneSource(where, entries, notes)


def _json(path: Path) -> ZoneSource:
    document = read_json(path)
    if isinstance(document, dict) and isinstance(document.get("uasZones"), dict):
        document = document["uasZones"]  # as Germany's service wraps them
    features, shared = document, {}
    if isinstance(document, dict):
        features = document.get("UASZoneList", document.get("features", [document]))
        _require_whole(document, features, path)
        members = {k: v for k, v in document.items() if k not in ("features", "notes", "geometry")}
        shared = shared_datums(flattened(attributes_of(members))) if "features" in document else {}
    if isinstance(features, list) and all(isinstance(feature, dict) for feature in features):
        for is_kind, entry in ((is_ed269, ed269_entry), (is_ed318, ed318_entry)):
            if any(map(is_kind, features)) or (not features and "UASZoneList" in document):
                return ZoneSource(str(path), [entry(f, n) for n, f in enumerate(features, 1)])
    return _frames(str(path), {"": geojson_frame(document, path)}, saved_notes(document), shared)


def _require_whole(document: dict[str, Any], features: Any, path: Path) -> None:
    if error := document.get("error") or document.get("exceptions"):
        raise InputError(
            f"{path} holds a server's error instead of zones: {error!s:.200}. Download it again."
        )
    tables = [document, *(value for value in document.values() if isinstance(value, dict))]
    for key, value in (item for table in tables for item in table.items()):
        if key_of(key) == "exceededtransferlimit" and str(value).lower() in ("true", "1"):
            fault = "it says exceededTransferLimit"
        elif (
            key_of(key) in _COUNTS
            and isinstance(features, list)
            and str(value).isdecimal()
            and int(value) > len(features)
        ):
            fault = f"its {key} is {value}, and it holds {len(features)}"
        else:
            continue
        raise InputError(
            f"{path} is truncated: {fault}. Zones are missing, so export it again, whole or as "
            "several smaller areas."
        )
