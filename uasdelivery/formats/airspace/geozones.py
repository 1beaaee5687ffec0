"""What ED-269 and ED-318 share: restrictions, schedules, and volumes with circles."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.errors import ShapelyError
from shapely.geometry import shape

from uasdelivery.formats.airspace.entry import Attributes, Entry, Reading, first, name_of
from uasdelivery.formats.airspace.heights import FEET, limits
from uasdelivery.formats.airspace.schedules import is_active
from uasdelivery.formats.airspace.shapes import radius_miles, zones_of
from uasdelivery.model.airspace import Zone
from uasdelivery.model.errors import InputError

_OPEN = ("NO_RESTRICTION", "USPACE", "U-SPACE")
_CLOSED = ("PROHIBITED", "REQ_AUTHORISATION", "REQ_AUTHORIZATION", "CONDITIONAL")


@dataclass(frozen=True)
class Volume:
    """A GeoJSON geometry, any radius around it, and its limits as (height, reference) in `unit`."""

    geometry: Any
    radius: str
    unit: str
    lower: tuple[str, str]
    upper: tuple[str, str]


def geozone(values: Attributes, number: int, volumes: Callable[[], Iterable[Volume]]) -> Entry:
    """Return the entry for a geozone."""
    name = name_of(values, number)

    def zones(reading: Reading) -> list[Zone]:
        kind = first(values, "restriction", "type").upper()
        if kind in _OPEN:
            reading.open_as = f"its restriction is {kind}"
        elif not is_active(
            values.get("applicability", values.get("limitedapplicability")), reading
        ):
            reading.open_as = "it is not active during the hours flown"
        if reading.open_as:
            return []
        if kind not in _CLOSED:
            reading.doubt("a restriction is missing or in unknown words")
        try:
            found = [zone for volume in volumes() for zone in _zones(volume, name, reading)]
        except InputError:
            raise
        except (AttributeError, LookupError, ShapelyError, TypeError, ValueError) as error:
            raise InputError(
                f"it has no usable geometry ({error!s:.100}). Export it again, or exclude it."
            ) from None
        return found or zones_of(None, name, (0, 0))

    return Entry(name, values, zones)


def _zones(volume: Volume, name: str, reading: Reading) -> list[Zone]:
    lower, upper = (h and f"{h} {volume.unit} {datum}" for h, datum in (volume.lower, volume.upper))
    # With heights in feet, the radius may be in feet or metres. Metres close more.
    unit = "m" if FEET.get(volume.unit.lower(), 1) > 1 else ""
    radius = radius_miles(f"{volume.radius} {unit}", reading) if volume.radius else None
    with np.errstate(invalid="ignore"):  # A corner that is no number is refused below.
        outline = shape(volume.geometry)
    return zones_of(outline, name, limits(lower, upper, reading), radius)
