"""Find the coordinates of a list of addresses, within Nominatim's usage policy."""

import logging
import warnings
from collections.abc import Sequence

from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.places import LatLon
from uasdelivery.osm import nominatim
from uasdelivery.osm.address_match import judge
from uasdelivery.osm.match import Match
from uasdelivery.osm.server import Server

MAX_PUBLIC_ADDRESSES = 100

log = logging.getLogger(__name__)


def geocode_addresses(
    addresses: Sequence[str], url: str | None, refresh: bool = False
) -> dict[str, LatLon | None]:
    """Return each address's location, or None if it has no match that a drone could fly to.

    Addresses that differ only in spacing or letter case are looked up once.
    """
    distinct = {_key(address): address for address in addresses if address.strip()}
    found = _look_up(list(distinct.values()), url, refresh) if distinct else {}
    return {address: found.get(_key(address)) for address in addresses}


def _key(address: str) -> str:
    return " ".join(address.split()).casefold()


def _look_up(addresses: list[str], url: str | None, refresh: bool) -> dict[str, LatLon | None]:
    server = Server(nominatim.NOMINATIM, url, refresh)
    count, policy = len(addresses), server.service.policy_url
    if server.is_public and count > MAX_PUBLIC_ADDRESSES:
        raise InputError(
            f"{count:,} addresses are too many for the public Nominatim server; the limit is "
            f"{MAX_PUBLIC_ADDRESSES}. Use your own server with {server.service.flag}, or add lat "
            f"and lon columns. Usage policy: {policy}"
        )
    log.info("Geocoding with %s, at most one address a second. Policy: %s", server.url, policy)
    if not server.is_loopback:
        log.info("The addresses leave this machine. Do not send personal or confidential ones.")
    found = {}
    for number, address in enumerate(addresses, 1):
        log.info("Address %d of %d: %s", number, count, address)
        found[_key(address)] = _location(address, nominatim.search(server, address))
    return found


def _location(address: str, matches: list[Match]) -> LatLon | None:
    match, remark = judge(address, matches)
    log.info("  %s", f"Matched {match}" if match else "Not placed" if matches else "No match")
    if remark:
        warnings.warn(f"{address!r} {remark}.", InputWarning, stacklevel=2)
    return match.location if match else None
