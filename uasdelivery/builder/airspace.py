"""Gather a new scenario's closed airspace from files and from OpenStreetMap."""

import logging
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from uasdelivery.builder.extract import read_outlines
from uasdelivery.builder.features import ATTRIBUTION, Outline, some_of
from uasdelivery.builder.osm_zones import outline_zones
from uasdelivery.builder.tags import Tag, parse_tags
from uasdelivery.formats.airspace.options import AirspaceOptions
from uasdelivery.formats.atomic import PathLike
from uasdelivery.formats.tables.layout import Layout
from uasdelivery.geo.frame import Frame
from uasdelivery.geo.zones import FEET_PER_MILE
from uasdelivery.model.airspace import Airspace
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.recipe import Recipe
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Location, Scenario

AirspaceChoice = Airspace | PathLike | Sequence[PathLike]

# A detour swings wider than its sites, so zones are sought half as far again, and at least this.
_MARGIN_MI = 5

log = logging.getLogger(__name__)


def airspace_files(choice: AirspaceChoice | None) -> list[Path]:
    """Return the files among a choice of airspace."""
    if choice is None or isinstance(choice, Airspace):
        return []
    return [Path(choice)] if isinstance(choice, str | os.PathLike) else list(map(Path, choice))


def given_airspace(choice: AirspaceChoice | None, recipe: Recipe) -> Airspace | None:
    """Return the zones given as an object, with the recipe's buffer; None if none are wanted."""
    if not isinstance(choice, Airspace):
        if not (recipe.airspace_files or recipe.zone_tags):
            if recipe.buffer_ft is not None or recipe.exclude_zones:
                raise InputError(
                    "A buffer and --exclude-zone need zones. Add --airspace FILE or --osm-zones."
                )
            return None
        choice = Airspace()
    buffer = {} if recipe.buffer_ft is None else {"buffer_ft": recipe.buffer_ft}
    return validated(Airspace, dict(choice) | buffer, "Cannot build")


def with_osm_zones(
    airspace: Airspace,
    setting: Scenario,
    places: Sequence[Location],
    extract: Path | None,
    url: str | None,
    refresh: bool,
) -> Airspace:
    """Add the zones with the recipe's tags that a flight from the depots to `places` could meet."""
    assert setting.recipe
    wanted = parse_tags(setting.recipe.zone_tags or ())
    centres = [depot.location for depot in setting.depots]
    reach_mi = _reach_mi(setting, places, setting.recipe.radius_mi, airspace.buffer_ft)
    if extract:
        outlines, origin = read_outlines(extract, wanted), f"as far as {extract.name} covers"
    else:
        outlines, reach_mi = _download(centres, reach_mi, wanted, url, refresh)
        origin = "by the Overpass API"
    zones, doubts = outline_zones(outlines, wanted, centres, reach_mi)
    scope = f"within {reach_mi:g} mi of {'a' if len(centres) > 1 else 'the'} depot"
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


def with_files_and_waivers(
    airspace: Airspace,
    setting: Scenario,
    places: Sequence[Location],
    files: Sequence[Path],
    layout: Layout,
) -> Airspace:
    """Add the files' zones near the day's places, and leave out those that the recipe names."""
    assert setting.recipe
    names = {name.casefold(): name for name in setting.recipe.exclude_zones or ()}
    known = {zone.name.casefold(): zone.name for zone in airspace.zones}
    others = [name for key, name in names.items() if key not in known]
    zones, notes = airspace.zones, airspace.notes
    if files:
        from uasdelivery.formats.airspace.gather import read_airspace  # GIS is slow to import.

        day = {"date": layout.date, "timezone": layout.timezone}
        given = {"buffer_ft": airspace.buffer_ft, "exclude": others} | day
        options = validated(AirspaceOptions, given, "Cannot build")
        read = read_airspace(files, options, setting.hours, [*setting.locations, *places])
        zones, notes = (*read.zones, *zones), (*read.notes, *notes)
    elif others:
        choices = f" The zones are {some_of(list(map(repr, known.values())))}." if known else ""
        message = f"--exclude-zone {others[0]!r} names no zone.{choices}"
        warnings.warn(message, InputWarning, stacklevel=3)
    if waived := [repr(known[key]) for key in names if key in known]:
        zones = tuple(zone for zone in zones if zone.name.casefold() not in names)
        notes = (*notes, f"Left out on request: {', '.join(waived)}.")
    return airspace.replace(zones=zones, notes=notes)


def _reach_mi(
    setting: Scenario, places: Sequence[Location], radius_mi: float | None, buffer_ft: float
) -> float:
    """Return how far from the depots to look. Whole miles let like builds share a download."""
    if radius_mi is None:
        miles = [Frame(depot.location).miles_from_centre(places) for depot in setting.depots]
        range_mi = max(drone.range_mi for drone in setting.drones)
        radius_mi = min(np.min(miles, axis=0).max(), range_mi)
    return float(np.ceil(radius_mi + max(radius_mi / 2, _MARGIN_MI) + buffer_ft / FEET_PER_MILE))


def _download(
    centres: Sequence[Location], reach_mi: float, wanted: list[Tag], url: str | None, refresh: bool
) -> tuple[list[Outline], float]:
    """Return the objects around all centres, each once, and how far out they were sought."""
    from uasdelivery.builder import overpass  # OSMnx is slow to import.

    if reach_mi > overpass.MAX_RADIUS_MI:
        reach_mi = overpass.MAX_RADIUS_MI
        message = f"Zones are downloaded only within {reach_mi} mi. For more, use --osm-file."
        warnings.warn(message, InputWarning, stacklevel=4)
    found = {
        outline.label: outline
        for centre in centres
        for outline in overpass.download_outlines(centre, reach_mi, wanted, url, refresh)
    }
    return list(found.values()), reach_mi
