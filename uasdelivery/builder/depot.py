"""Put each depot at coordinates, at an address, or at the most central site."""

import logging
import re
import warnings
from collections.abc import Sequence

import numpy as np

from uasdelivery.builder.closed_places import depot_places
from uasdelivery.geo.frame import Frame
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.places import Depot, LatLon, Location
from uasdelivery.model.scenario import Scenario
from uasdelivery.osm import nominatim
from uasdelivery.osm.server import ServerChoice

_DEGREES = r"([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*"
_COORDINATES = re.compile(rf"[(\[]?\s*{_DEGREES}([NS])?[,;\s]+{_DEGREES}([EW])?\s*[)\]]?", re.I)
_POSTCODE = re.compile(r"\d+([ -]\d+)?")

log = logging.getLogger(__name__)


def find_depot(choice: str | Depot, servers: ServerChoice) -> tuple[Depot, bool]:
    """Return the depot at "PLACE" or "NAME=PLACE", and whether it had to be geocoded."""
    if isinstance(choice, Depot):
        return choice, False
    name, text = choice.split("=", 1) if "=" in choice else ("", choice)
    name = name.strip()
    if location := read_coordinates(text):
        return Depot(name=name, location=location) if name else Depot(location=location), False
    match = nominatim.geocode(text, servers.nominatim_url, servers.refresh)
    return Depot(name=name or match.name or text, location=match.location), True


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
    return locations[np.hypot(*(points - np.median(points, axis=0)).T).argmin()]


def settle_depot(scenario: Scenario, places: Sequence[Location], named: bool) -> Depot:
    """Return the default depot, moved to the nearest site in open sky if zones shut it in.

    It stands at the centre of a `named` place, or else at the most central of `places`.
    """
    depot = scenario.depots[0]
    centre, clear = depot.location, depot_places([depot.location, *places], scenario)
    if moved := centre not in clear:
        depot = depot.replace(location=clear[Frame(centre).miles_from_centre(clear).argmin()])
    at = "({1:.5f}, {0:.5f})".format(*depot.location.xy)
    if moved and named:
        message = (
            f"The centre of {depot.name!r} is shut in by closed airspace, so the depot is at the "
            f"nearest site clear of it {at}. To move it, add --depot LAT,LON."
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    elif not named:
        where = f"clear of closed airspace {at}" if moved else at
        log.info("No depot was given, so it is at the most central site %s.", where)
        log.info("  To move it, add --depot LAT,LON.")
    return depot
