"""Gather a new scenario's closed airspace from files and from OpenStreetMap."""

import logging
import warnings
from collections.abc import Sequence

import numpy as np

from uasdelivery.builder.request import Request
from uasdelivery.formats.airspace.options import AirspaceOptions
from uasdelivery.geo.frame import Frame
from uasdelivery.geo.obstacles import FEET_PER_MILE
from uasdelivery.model.airspace import Airspace
from uasdelivery.model.errors import InputWarning
from uasdelivery.model.places import Location
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS, Unit
from uasdelivery.osm import overpass
from uasdelivery.osm.closed_land import outline_zones
from uasdelivery.osm.extract import read_outlines
from uasdelivery.osm.features import ATTRIBUTION, Outline, some_of
from uasdelivery.osm.server import Server, ServerChoice
from uasdelivery.osm.tags import Tag, parse_tags

# A detour swings wider than its sites, so zones are sought half as far again, and at least this.
_MARGIN_MI = 5

log = logging.getLogger(__name__)


def closed_airspace(
    request: Request, scenario: Scenario, places: Sequence[Location]
) -> Airspace | None:
    """Return the zones that a flight from the scenario's depots to `places` must avoid."""
    if not (airspace := request.airspace):
        return None
    if request.recipe.zone_tags:
        airspace = _with_osm_zones(airspace, request, scenario, places)
    return _with_files_and_waivers(airspace, request, scenario, places)


def _with_osm_zones(
    airspace: Airspace, request: Request, scenario: Scenario, places: Sequence[Location]
) -> Airspace:
    """Add OpenStreetMap's objects that have the recipe's zone tags."""
    wanted, units = parse_tags(request.recipe.zone_tags or ()), UNITS[scenario.units]
    centres = _centres(scenario)
    radius_mi = _search_radius_mi(scenario, places, request.recipe.radius_mi, airspace.buffer_ft)
    if extract := request.extract:
        outlines, origin = read_outlines(extract, wanted), f"as far as {extract.name} covers"
    else:
        outlines, radius_mi = _download(centres, radius_mi, wanted, request.servers, units.distance)
        origin = "by the Overpass API"
    zones, doubts = outline_zones(outlines, wanted, centres, radius_mi, units.height)
    radius = units.distance.text(radius_mi, ",.0f")
    scope = f"within {radius} of {'a' if len(centres) > 1 else 'the'} depot"
    scope += " or station" * bool(scenario.stations)
    log.info("OpenStreetMap zones %s: %d", scope, len(zones))
    if not zones:
        doubts.append(f"No OpenStreetMap zones with the chosen tags were found {scope}.")
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    credit = (
        f"Zones were taken from OpenStreetMap {scope}, {origin}. They are land as mapped, closed "
        f"at every height, and not official airspace. {ATTRIBUTION}."
    )
    notes = (*airspace.notes, credit, *doubts)
    return airspace.replace(zones=(*airspace.zones, *zones), notes=notes)


def _with_files_and_waivers(
    airspace: Airspace, request: Request, scenario: Scenario, places: Sequence[Location]
) -> Airspace:
    """Add the files' zones near the day's places, and leave out those that the recipe names."""
    files, layout = request.zone_files, request.layout
    names = {name.casefold(): name for name in request.recipe.exclude_zones or ()}
    known = {zone.name.casefold(): zone.name for zone in airspace.zones}
    others = [name for key, name in names.items() if key not in known]
    zones, notes = airspace.zones, airspace.notes
    if files:
        from uasdelivery.formats.airspace.gather import read_airspace  # GIS is slow to import.

        day = {"date": layout.day, "timezone": layout.timezone}
        given = {"buffer_ft": airspace.buffer_ft, "exclude": others} | day
        options = validated(AirspaceOptions, given, "Cannot build")
        read = read_airspace(files, options, scenario, [*scenario.locations, *places])
        zones, notes = (*read.zones, *zones), (*read.notes, *notes)
    elif others:
        choices = f" The zones are {some_of(list(map(repr, known.values())))}." if known else ""
        message = f"--exclude-zone {others[0]!r} names no zone.{choices}"
        warnings.warn(message, InputWarning, stacklevel=3)
    if waived := [repr(known[key]) for key in names if key in known]:
        zones = tuple(zone for zone in zones if zone.name.casefold() not in names)
        notes = (*notes, f"Left out on request: {', '.join(waived)}.")
    return airspace.replace(zones=zones, notes=notes)


def _centres(scenario: Scenario) -> list[Location]:
    return [place.location for place in (*scenario.depots, *scenario.stations)]


def _search_radius_mi(
    scenario: Scenario, places: Sequence[Location], radius_mi: float | None, buffer_ft: float
) -> float:
    """Return how far from the depots to look. Whole miles let like builds share a download."""
    if radius_mi is None:
        miles = [Frame(centre).miles_from_centre(places) for centre in _centres(scenario)]
        farthest_mi = max(drone.radius_mi for drone in scenario.drones)
        radius_mi = min(np.min(miles, axis=0).max(), farthest_mi)
    return float(np.ceil(radius_mi + max(radius_mi / 2, _MARGIN_MI) + buffer_ft / FEET_PER_MILE))


def _download(
    centres: Sequence[Location],
    radius_mi: float,
    wanted: list[Tag],
    servers: ServerChoice,
    unit: Unit,
) -> tuple[list[Outline], float]:
    """Return the objects around all centres, each once, and how far out they were sought."""
    if radius_mi > overpass.MAX_RADIUS_MI:
        radius_mi = overpass.MAX_RADIUS_MI
        most = unit.text(radius_mi, ".0f")
        message = f"Zones are downloaded only within {most}. For more, use --osm-file."
        warnings.warn(message, InputWarning, stacklevel=4)
    server = Server(overpass.OVERPASS, servers.overpass_url, servers.refresh)
    found = {
        outline.label: outline
        for centre in centres
        for outline in overpass.download_outlines(server, centre, radius_mi, wanted, unit)
    }
    return list(found.values()), radius_mi
