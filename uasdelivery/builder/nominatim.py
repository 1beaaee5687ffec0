"""Find a place or an address."""

import logging
from typing import Any, NamedTuple

# OSMnx's public geocoders return either no name, or one match with its whole boundary.
from osmnx._nominatim import _download_nominatim_element

from uasdelivery.builder.network import Service, ask
from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import LatLon

_CANDIDATES = 5

log = logging.getLogger(__name__)


class Match(NamedTuple):
    """What the geocoder took a text to mean."""

    name: str
    location: LatLon


def geocode(text: str, url: str | None) -> Match:
    """Return the best match for a text, and log it with its rivals."""
    log.info("Looking up %r with Nominatim", text)
    reply = ask(
        NOMINATIM,
        url,
        lambda: _download_nominatim_element(text, limit=_CANDIDATES, polygon_geojson=False),
    )
    if not reply:
        raise InputError(
            f"No place matches {text!r}. Check the spelling, add the state or country, "
            "or give coordinates with --depot LAT,LON."
        )
    best, *others = (_match(hit) for hit in reply)
    log.info("Matched %s (%.5f, %.5f)", best.name or text, *best.location)
    for name in dict.fromkeys(other.name for other in others if other.name != best.name):
        log.info("  It could also mean %s", name)
    return best


def _match(hit: dict[str, Any]) -> Match:
    return Match(str(hit.get("display_name", "")), LatLon(float(hit["lat"]), float(hit["lon"])))


def _fault(reply: Any) -> str | None:
    try:
        points = [_match(hit).location for hit in reply]
        sound = isinstance(reply, list) and all(abs(y) <= 90 and abs(x) <= 180 for y, x in points)
    except (AttributeError, KeyError, TypeError, ValueError):
        sound = False
    return None if sound else "sent a reply that is not a list of places"


NOMINATIM = Service("Nominatim", "https://nominatim.openstreetmap.org", 30, _fault)
