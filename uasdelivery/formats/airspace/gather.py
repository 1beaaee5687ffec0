"""Gather the zones of several files into one airspace, with notes on how they were read."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from uasdelivery.formats.airspace.entry import Entry, Reading
from uasdelivery.formats.airspace.exclusions import exclusions, listing
from uasdelivery.formats.airspace.options import AirspaceOptions, Span
from uasdelivery.formats.airspace.sources import ZoneSource, read_source
from uasdelivery.geo.obstacles import FEET_PER_MILE
from uasdelivery.model.airspace import Airspace, Zone
from uasdelivery.model.errors import InputError, InputWarning, located
from uasdelivery.model.places import Location
from uasdelivery.model.record import listed
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS, Unit

NEAR_MI = 100
_MILES_PER_DEGREE = 68.7  # of latitude, at its shortest


def read_airspace(
    files: Any,
    options: AirspaceOptions,
    scenario: Scenario | None = None,
    places: Sequence[Location] = (),
) -> Airspace:
    """Read zones for a scenario's hours, or a whole day. With `places`, keep those near them."""
    sources = [read_source(f) for f in ([files] if hasattr(files, "columns") else listed(files))]
    if not sources:
        raise InputError("No airspace file is named. Give at least one.")
    entries = [entry for source in sources for entry in source.entries]
    positions, notes, misses = exclusions(entries, options)
    excluded = {id(entries[at]) for at in positions}
    view = _view(places, NEAR_MI + options.buffer_ft / FEET_PER_MILE) if places else None
    zones: list[Zone] = []
    shift = options.shift(scenario.hours if scenario else None)
    unit = UNITS[scenario.units if scenario else "imperial"].distance
    saved, doubts = [], []
    for source in sources:
        kept = [entry for entry in source.entries if id(entry) not in excluded]
        found, remarks, opened = _read(source, kept, shift, view, unit)
        zones += found
        doubts += remarks
        notes += opened
        saved += source.notes or []
    for message in (*misses, *doubts):
        warnings.warn(message, InputWarning, stacklevel=3)
    notes = list(dict.fromkeys([*saved, *doubts, *notes]))
    return Airspace(zones=tuple(zones), buffer_ft=options.buffer_ft, notes=tuple(notes))


def _read(
    source: ZoneSource, entries: list[Entry], shift: Span | None, view: Any, unit: Unit
) -> tuple[list[Zone], list[str], list[str]]:
    """Return a file's zones in view, a warning for each cause of doubt, and notes on open ones."""
    zones: list[Zone] = []
    causes: dict[str, list[str]] = {}
    opened: dict[str, list[str]] = {}
    far = 0
    for entry in entries:
        reading = Reading(shift)
        with located(f"{source.where}, zone {entry.name!r:.80}"):
            found = entry.zones(reading)
        if reading.open_as:
            opened.setdefault(reading.open_as, []).append(entry.name)
            continue
        near = [zone for zone in found if view is None or _in_view(zone, view)]
        if not near:
            far += 1
            continue
        zones += near
        for cause in dict.fromkeys(reading.remarks):
            causes.setdefault(cause, []).append(entry.name)
    # Notes go into plans and pages, where the user's folders do not belong.
    file = Path(source.where).name
    messages = [f"{file}: {cause}: {listing(names)}." for cause, names in causes.items()]
    if far and not zones and not opened:
        messages.append(
            f"{file} has no zone within {unit.text(NEAR_MI, '.0f')} of the scenario. Check that "
            "it is the right file, and that its coordinates are longitude, then latitude."
        )
    if not source.entries and source.notes is None:
        messages.append(f"{file} holds no zones. Check that it is the right file.")
    notes = [f"{file}: left open, as {why}: {listing(names)}." for why, names in opened.items()]
    return zones, messages, notes


def _view(places: Sequence[Location], miles: float) -> Any:
    """Return boxes in degrees that reach this far from the places, across the date line too."""
    points = np.unique(np.round([place.xy for place in places], 1), axis=0)
    north = miles / _MILES_PER_DEGREE + 0.05
    east = north / np.cos(np.radians(np.minimum(abs(points[:, 1]) + north, 89.9)))
    reach = np.column_stack([east, np.full(len(points), north)])
    copies = [points + np.array([turn, 0]) for turn in (-360, 0, 360)]
    boxes = [shapely.box(*(copy - reach).T, *(copy + reach).T) for copy in copies]
    return shapely.union_all(np.concatenate(boxes))


def _in_view(zone: Zone, view: Any) -> bool:
    ring = np.array(zone.rings[0])
    if abs(ring[:, 0]).max() < 180:
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    return bool(view.intersects(shapely.box(*ring.min(axis=0), *ring.max(axis=0))))
