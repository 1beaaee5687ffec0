"""Find a place or an address, with `osmnx.geocode`."""

import logging
import re
import warnings
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from requests import PreparedRequest

from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.places import LatLon
from uasdelivery.osm.address_match import judge
from uasdelivery.osm.match import BUILDING_RANK, STREET_RANK, TOWN_RANK, Match
from uasdelivery.osm.replies import ReplyError
from uasdelivery.osm.server import Server, Service
from uasdelivery.osm.through_osmnx import Call, send

NOMINATIM = Service(
    name="Nominatim",
    public_url="https://nominatim.openstreetmap.org",
    policy_url="https://operations.osmfoundation.org/policies/nominatim/",
    endpoint="/search",
    timeout_s=30,
    pause_s=1,
)

_CANDIDATES = 5
_SAME_PLACE_MI = 10
_LIKE_IMPORTANCE = 0.05  # On a scale from 0 to 1.

log = logging.getLogger(__name__)


def geocode(text: str, url: str | None, refresh: bool = False) -> Match:
    """Return the clear best match for a text, and log it with the other candidates."""
    server = Server(NOMINATIM, url, refresh)
    log.info("Looking up %r with Nominatim", text)
    matches = search(server, text)
    if not matches:
        raise InputError(
            f"No place matches {text!r}. Check the spelling, add the state or country, "
            "or give coordinates with --depot LAT,LON."
        )
    best = matches[0]
    if best.rank >= STREET_RANK and best.is_full_address and re.search(r"\d", text):
        return _address(text, matches)
    if _is_ambiguous(matches):
        listing = "".join(f"  {match}\n" for match in _distinct(matches))
        raise InputError(
            f"{text!r} is ambiguous. It could mean:\n{listing}Add the state or country, or choose "
            f"by coordinates, as in --depot {best.location.lat:.5f},{best.location.lon:.5f}"
        )
    log.info("Matched %s", best)
    for other in matches[1:]:
        if other.name != best.name or not _same_place(best, other):
            log.info("  It could also mean %s", other)
    return best


def _address(text: str, matches: list[Match]) -> Match:
    match, remark = judge(text, matches)
    if match is None:
        raise InputError(f"{text!r} {remark}. Or give coordinates, with --depot LAT,LON.")
    log.info("Matched %s", match)
    if remark:
        warnings.warn(f"{text!r} {remark}.", InputWarning, stacklevel=3)
    return match


def search(server: Server, text: str) -> list[Match]:
    """Return the matches for a text, best first."""
    text = " ".join(text.split())

    def run() -> tuple[float, float]:
        import osmnx

        return osmnx.geocode(text)

    def vet(reply: Any) -> Any:
        _matches(reply)
        return reply

    call = Call(run, vet, _ask_for_candidates)
    # OSMnx returns only the first point, so the names and the others come from the raw reply.
    return server.ask(text.casefold(), lambda seconds: send(call, server.url, seconds)[0], _matches)


def _ask_for_candidates(request: PreparedRequest) -> None:
    """Ask for several distinct matches, where OSMnx asks for one and so hides an ambiguity."""
    url = urlsplit(request.url or "")
    form = dict(parse_qsl(url.query)) | {"limit": str(_CANDIDATES), "dedupe": "1"}
    request.prepare_url(url._replace(query="").geturl(), form)
    if re.search(r"\d", form.get("q", "")):  # An address is compared with the local names.
        request.headers.pop("Accept-Language", None)


def _is_ambiguous(matches: list[Match]) -> bool:
    """Tell whether a different place is about as likely as the first."""
    first = matches[0].importance
    return first is not None and any(
        other.importance is not None and abs(other.importance - first) < _LIKE_IMPORTANCE
        for other in _distinct(matches)[1:]
    )


def _distinct(matches: list[Match]) -> list[Match]:
    kept: list[Match] = []
    for match in matches:
        if not any(_same_place(match, other) for other in kept):
            kept.append(match)
    return kept


def _same_place(a: Match, b: Match) -> bool:
    """A city often comes several times: as a point, a boundary, and the region around it."""
    return a.miles_to(b.location) < _SAME_PLACE_MI or _surrounds(a, b) or _surrounds(b, a)


def _surrounds(outer: Match, inner: Match) -> bool:
    south, north, west, east = outer.box
    return south <= inner.location.lat <= north and west <= inner.location.lon <= east


def _matches(reply: Any) -> list[Match]:
    try:
        if not isinstance(reply, list):
            raise TypeError
        return [_match(hit) for hit in reply]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise ReplyError("sent a reply that is not a list of places", retry=False) from None


def _match(hit: dict[str, Any]) -> Match:
    lat, lon = float(hit["lat"]), float(hit["lon"])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError
    south, north, west, east = map(float, hit.get("boundingbox") or (lat, lat, lon, lon))
    importance = hit.get("importance")
    return Match(
        name=str(hit.get("display_name") or ""),
        location=LatLon(lat, lon),
        importance=None if importance is None else float(importance),
        rank=int(hit.get("place_rank") or _rank_by_class(hit)),
        box=(south, north, west, east),
        kind=str(hit.get("class") or hit.get("category") or ""),
    )


def _rank_by_class(hit: dict[str, Any]) -> int:
    """Older servers send no rank."""
    is_area = hit.get("class") in ("place", "boundary") and hit.get("type") != "house"
    return TOWN_RANK if is_area else STREET_RANK if hit.get("class") == "highway" else BUILDING_RANK
