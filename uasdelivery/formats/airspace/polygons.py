"""Features of GIS files, with whatever heights, radius and hours their attributes give."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from geopandas import GeoDataFrame

from uasdelivery.formats.airspace import facility_map
from uasdelivery.formats.airspace.entry import (
    Attributes,
    Entry,
    Reading,
    attributes_of,
    first,
    flattened,
    name_of,
)
from uasdelivery.formats.airspace.height_fields import heights_of
from uasdelivery.formats.airspace.heights import limits
from uasdelivery.formats.airspace.shapes import MILES, radius_miles, zones_of
from uasdelivery.formats.airspace.zones_file import UNCLOSED
from uasdelivery.model.airspace import Zone
from uasdelivery.model.errors import InputError
from uasdelivery.model.record import listed

_HOURS = ("times_of_use", "timesofuse", "hours", "schedule", "wkhr_rmk", "wkhr_code", "activetime")
_ALWAYS = re.compile(r"continuous|h24|24/7|permanent|always", re.IGNORECASE)
# Projected edges are cut to this length, in metres or feet, as they curve in degrees.
_EDGE = 1000


def feature_entries(frame: GeoDataFrame, shared: Attributes) -> Iterator[Entry]:
    """Yield each row of a frame, with `shared` attributes. With no CRS, it is in degrees."""
    shapes = frame.geometry
    if shapes.crs and not shapes.crs.equals("EPSG:4326", ignore_axis_order=True):
        try:
            dense = shapes.segmentize(_EDGE) if shapes.crs.is_projected else shapes
            shapes = dense.to_crs(4326)
        except RuntimeError:
            raise InputError(
                f"its coordinate system {shapes.crs.name!r} cannot be turned into latitude and "
                "longitude. Export it in EPSG:4326."
            ) from None
    rows = frame.drop(columns=frame.geometry.name).to_dict("records") or [{}] * len(frame)
    for number, (row, shape) in enumerate(zip(rows, shapes, strict=True), 1):
        values = flattened(attributes_of(shared | row))
        if facility_map.is_cell(values, shape):
            yield facility_map.cell_entry(values, shape)
        else:
            name = name_of(values, number)
            yield Entry(name, values, partial(_zones, name, values, shape))


def _zones(name: str, values: Attributes, shape: Any, reading: Reading) -> list[Zone]:
    lower, upper, stem, unread = heights_of(values)
    reading.name_unread(unread)
    if not lower and upper and stem in ("ceiling", "max", "maximum"):
        reading.doubt("a ceiling with no floor may be the zone's top or the height allowed in it")
        upper = ""
    if (hours := first(values, *_HOURS)) and not _ALWAYS.fullmatch(hours):
        reading.doubt("hours of use are free text")
    radius = None if "Polygon" in getattr(shape, "geom_type", "") else _radius(values, reading)
    zones = zones_of(shape, name, limits(lower, upper, reading), radius)
    unclosed = listed(values.get(UNCLOSED))
    return [_reopened(zone, unclosed) for zone in zones] if unclosed else zones


def _radius(values: Attributes, reading: Reading) -> float | None:
    for unit in MILES:
        if text := first(values, f"radius_{unit}"):
            return radius_miles(f"{text} {unit}", reading)
    if text := first(values, "radius"):
        return radius_miles(f"{text} {first(values, 'radius_unit', 'radius_uom')}", reading)
    return None


def _reopened(zone: Zone, unclosed: list[int]) -> Zone:
    rings = [ring[:-1] if at in unclosed else ring for at, ring in enumerate(zone.rings)]
    return zone.replace(rings=rings)
