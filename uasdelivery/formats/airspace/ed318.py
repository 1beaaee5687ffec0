"""ED-318 geozones: GeoJSON whose geometries carry a `layer` of heights, and a circle's `extent`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from uasdelivery.formats.airspace.entry import Entry, attributes_of, first
from uasdelivery.formats.airspace.geozones import Volume, geozone
from uasdelivery.formats.airspace.options import listed


def is_ed318(feature: dict[str, Any]) -> bool:
    """Tell a geozone from a plain GeoJSON feature."""
    geometry, properties = _table(feature.get("geometry")), _table(feature.get("properties"))
    parts = [geometry, *map(_table, listed(geometry.get("geometries")))]
    if any("layer" in part or "extent" in part for part in parts):
        return True
    return "limitedApplicability" in properties or {"variant", "zoneAuthority"} <= properties.keys()


def ed318_entry(feature: dict[str, Any], number: int) -> Entry:
    """Return the entry for one geozone."""
    values = attributes_of({"id": feature.get("id")} | _table(feature.get("properties")))
    return geozone(values, number, partial(_volumes, feature.get("geometry"), {}))


def _table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _volumes(geometry: Any, inherited: dict[str, Any]) -> Iterator[Volume]:
    layer = attributes_of(geometry.get("layer") or inherited)
    for part in geometry.get("geometries", ()):
        yield from _volumes(part, layer)
    if "geometries" not in geometry:
        radius = first(_table(geometry.get("extent")), "radius")
        lower, upper = (
            (first(layer, end), first(layer, f"{end}reference")) for end in ("lower", "upper")
        )
        yield Volume(geometry, radius, first(layer, "uom"), lower, upper)
