"""FAA UAS Facility Maps: cells that are closed above their ceiling."""

import csv
import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from uasdelivery.formats.airspace.entry import Attributes, Entry, Reading, attributes_of, first
from uasdelivery.formats.airspace.height_fields import heights_of
from uasdelivery.formats.airspace.heights import FEET, limits, split_number
from uasdelivery.formats.airspace.shapes import zones_of
from uasdelivery.model.airspace import Zone
from uasdelivery.model.errors import InputError

_PER_DEGREE = 120  # Cells are 30 arc-seconds wide.
_TOLERANCE = 0.02  # of a cell
_OF_A_ZONE = ("type", "restriction", "type_code", "class", "reason", "category")
_COLUMNS = {
    "CEILING": ("ceiling",),
    "LONGITUDE": ("longitude", "lon"),
    "LATITUDE": ("latitude", "lat"),
}


def is_cell(values: Attributes, shape: Any) -> bool:
    """Tell a cell, whose ceiling is the height allowed, from a zone whose ceiling is its top."""
    lower, upper, stem, _ = heights_of(values)
    if lower or "apt1_faaid" in values:
        return not lower
    number, words = split_number(first(values, "ceiling"))
    if number is not None or stem != "ceiling":
        return number is not None and not words
    is_box = bool(shape and shape.area and shape.area > 0.99 * shape.envelope.area)
    return is_box and split_number(upper)[0] is not None and values.keys().isdisjoint(_OF_A_ZONE)


def cell_entry(values: Attributes, shape: Any) -> Entry:
    """Return a cell, named after its airport and its ceiling."""
    _, ceiling, _, unread = heights_of(values)
    number, words = split_number(ceiling)
    airport = first(values, "apt1_name", "apt1_faaid", "apt1_icao", "name") or "Facility map"
    unit = next(("ft" if FEET[word] == 1 else "m" for word in sorted(words & FEET.keys())), "")
    name = f"{airport}, ceiling {'unknown' if number is None else f'{number:g} {unit}'.strip()}"

    def zones(reading: Reading) -> list[Zone]:
        reading.name_unread(unread)
        if not ceiling:
            reading.doubt("a cell has no CEILING")
        elif values.keys().isdisjoint(("ceiling", "apt1_faaid")):
            reading.remarks.append(
                "a ceiling with no floor is read as the height allowed in a cell of a facility "
                "map; if it is the top of a closed zone, name it top_ft or top_m"
            )
        return zones_of(shape, name, limits(ceiling and f"{ceiling} AGL", "", reading))

    return Entry(name, values, zones)


def centre_entries(text: str) -> Iterator[Entry]:
    """Yield a cell for each row of a table of centres. Its ceilings are in the FAA's feet."""
    rows = _rows(text)
    centres = np.array([_centre(row, line) for line, row in rows.items()]) * _PER_DEGREE
    steps = np.round(centres - centres[0])
    # The FAA's grid is shifted a little from whole half-minutes, so the file sets the origin.
    origin = np.median(centres - steps, axis=0)
    astray = abs(centres - steps - origin).max(axis=1) > _TOLERANCE
    cells = set(map(tuple, steps.tolist()))
    touching = len(cells) == 1 or any({(x + 1, y), (x, y + 1)} & cells for x, y in cells)
    if astray.any() or not touching:
        where = f"row {list(rows)[astray.argmax()]}" if astray.any() else "every row"
        raise InputError(
            f"{where} is off the 30-arc-second spacing of a facility map, and the table lacks "
            "the cells' outlines. Export the map as GeoJSON."
        )
    low, high = ((origin + (steps + side)) / _PER_DEGREE for side in (-0.5, 0.5))
    for row, shape in zip(rows.values(), shapely.box(*low.T, *high.T), strict=True):
        yield cell_entry({"unit": "Feet"} | row, shape)


def _rows(text: str) -> dict[int, Attributes]:
    delimiter = max(",;\t|", key=text.lstrip().partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text.lstrip()), delimiter=delimiter)
    try:
        numbered = [(reader.line_num, attributes_of(row)) for row in reader]
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}. Export the table again.") from None
    rows = {line: row for line, row in numbered if row}
    found = {key for row in rows.values() for key in row}
    found |= {heights_of(row).stem for row in rows.values()}
    if missing := [name for name, keys in _COLUMNS.items() if found.isdisjoint(keys)]:
        raise InputError(
            f"the table lacks {', '.join(missing)}. A table must list a facility map's cell "
            "centres; give other zones as GeoJSON, GeoPackage, shapefile or KML."
        )
    return rows


def _centre(row: Attributes, line: int) -> list[float]:
    centre = []
    for column in ("LONGITUDE", "LATITUDE"):
        text = first(row, *_COLUMNS[column])
        try:
            centre.append(float(text.replace(",", ".")))
        except ValueError:
            centre.append(math.nan)
        if not abs(centre[-1]) <= 360:
            raise InputError(f"row {line}: {column} is {text!r:.40}. Give decimal degrees.")
    return centre
