"""ED-269 geozones: JSON that lists zones under `features` or `UASZoneList`, and is not GeoJSON."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from uasdelivery.formats.airspace.entry import Entry, attributes_of, first
from uasdelivery.formats.airspace.geozones import Volume, geozone
from uasdelivery.model.record import listed


def is_ed269(feature: dict[str, Any]) -> bool:
    """Tell a geozone from a GeoJSON feature."""
    return "restriction" in feature or isinstance(feature.get("geometry"), list)


def ed269_entry(feature: dict[str, Any], number: int) -> Entry:
    """Return the entry for one geozone."""
    values = attributes_of({key: value for key, value in feature.items() if key != "geometry"})
    return geozone(values, number, partial(_volumes, feature.get("geometry")))


def _volumes(geometry: Any) -> Iterator[Volume]:
    for volume in map(attributes_of, listed(geometry)):
        outline, radius = volume["horizontalprojection"], ""
        if str(outline["type"]).lower() == "circle":
            radius = str(outline["radius"])
            outline = {"type": "Point", "coordinates": outline["center"]}
        lower, upper = (
            (first(volume, f"{end}limit"), first(volume, f"{end}verticalreference"))
            for end in ("lower", "upper")
        )
        yield Volume(outline, radius, first(volume, "uomdimensions"), lower, upper)
