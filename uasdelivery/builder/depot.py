"""Put the depot at coordinates, at an address, or among the sites."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from uasdelivery.geo.frame import Frame
from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import LatLon, Location

_DEGREES = r"([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*"
_COORDINATES = re.compile(rf"[(\[]?\s*{_DEGREES}([NS])?[,;\s]+{_DEGREES}([EW])?\s*[)\]]?", re.I)
_POSTCODE = re.compile(r"\d+([ -]\d+)?")

log = logging.getLogger(__name__)


def read_coordinates(text: str) -> LatLon | None:
    """Read "38.98,-76.52" or "38.98 N, 76.52 W". Return None for a name or an address."""
    if _POSTCODE.fullmatch(text.strip()):
        return None
    match = _COORDINATES.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        if any(character.isalpha() for character in text):
            return None
        raise InputError(
            f"{text!r} is neither a place nor LAT,LON. Write coordinates like 38.98,-76.52."
        )
    lat, lon = _signed(match[1], match[2]), _signed(match[3], match[4])
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(
            f"{text!r} is not on earth. Give the latitude (-90 to 90) first, "
            "then the longitude (-180 to 180)."
        )
    return LatLon(lat, lon)


def _signed(degrees: str, hemisphere: str | None) -> float:
    return -abs(float(degrees)) if hemisphere in ("S", "s", "W", "w") else float(degrees)


def central_location(locations: Sequence[Location]) -> Location:
    """Return the location nearest to the median of all.

    Unlike their mean, it is on land, and a few distant sites do not move it.
    """
    points = Frame(locations[0]).project(locations)
    centre = locations[np.hypot(*(points - np.median(points, axis=0)).T).argmin()]
    lon, lat = centre.xy
    log.info("No depot was given, so it is at the most central site (%.5f, %.5f).", lat, lon)
    log.info("  To move it, add --depot LAT,LON.")
    return centre
