"""ED-318 geozones: GeoJSON whose geometries carry a `layer` of heights, and a circle's `extent`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from uasdelivery.formats.airspace.entry import Entry, attributes_of, first
from uasdelivery.formats.airspace.geozones import Volume, geozone
from uasdelivery.model.record import listed


def is_ed318(feature: dict[str, Any]) -> bool:
    """Tell a geozone from a plain GeoJSON feature."""
    geometry, properties = _table(feature.get("geometry")), _properties(feature)
    parts = [geometry, *map(_table, listed(geometry.get("geometries")))]
    if any(part.keys() & {"layer", "verticalLayer", "extent"} for part in parts):
        return True
    own = properties.keys() & {"limitedApplicability", "verticalLayer", "UASZone"}
    return bool(own) or {"variant", "zoneAuthority"} <= properties.keys()


def ed318_entry(feature: dict[str, Any], number: int) -> Entry:
    """Return the entry for one geozone."""
    properties = _properties(feature)
    values = attributes_of({"id": feature.get("id")} | properties)
    layer = _table(properties.get("verticalLayer") or feature.get("verticalLayer")) or properties
    return geozone(values, number, partial(_volumes, feature.get("geometry"), layer))


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    """Spain's export nests a zone's fields under UASZone, and its heights under verticalLayer."""
    properties = _table(feature.get("properties"))
    return properties | _table(properties.get("UASZone"))


def _table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _volumes(geometry: Any, inherited: dict[str, Any]) -> Iterator[Volume]:
    layer = attributes_of(geometry.get("layer") or geometry.get("verticalLayer") or inherited)
    for part in geometry.get("geometries", ()):
        yield from _volumes(part, layer)
    if "geometries" not in geometry:
        radius = first(_table(geometry.get("extent")), "radius")
        lower, upper = (
            (first(layer, end), first(layer, f"{end}reference")) for end in ("lower", "upper")
        )
        # The schema makes metres the default.
        yield Volume(geometry, radius, first(layer, "uom", "uomdimensions") or "m", lower, upper)
