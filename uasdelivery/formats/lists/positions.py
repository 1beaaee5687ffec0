"""Where each row is: degrees, projected coordinates, a geometry, or an address."""

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from uasdelivery.formats.lists.quantities import read_number
from uasdelivery.formats.lists.questions import Question
from uasdelivery.formats.lists.sources import Cell, is_error
from uasdelivery.formats.lists.table import Table, rows_text, warn
from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import LatLon, Location
from uasdelivery.model.record import LARGEST

Geocoder = Callable[[Sequence[str]], Mapping[str, LatLon | None]]

_ADDRESS = ("address", "city", "state", "postcode", "country")
FIELDS = ("lat", "lon", "x", "y", "point", "lonlat", *_ADDRESS)
OWN = ("lat", "latitude", "lon", "longitude", "lng", "long")

_PART = r"(\d++(?:[.,]\d++)?+)\s*+"
_DEGREES = re.compile(
    rf"([NSEW+-]?)\s*{_PART}(?:(?:[°º˚:d]|(?<=\s)|-(?=\d))\s*(?:{_PART}['\u2032\u2019:-]?\s*)?"
    rf"(?:{_PART}(?:[\"\u2033\u201d]|'')?\s*)?)?([NSEW]?)",
    re.I,
)
_PAIR = re.compile(r"[(\[]?\s*([^,;]+?)\s*[,;]\s*([^,;]+?)\s*[)\]]?|(\S+?)[,;]?\s+(\S+)")
_INHABITED = (-60, 79)
# A row is taken for swapped if it is far off as written, and near the rest the other way round.
# Some neighbours, such as Cairo and Alexandria, mirror each other, so one row must be very far.
_NEAR_MI, _FAR_MI = 50, 300

log = logging.getLogger(__name__)


def read_positions(
    table: Table, near: Sequence[Location], geocoder: Geocoder | None
) -> list[LatLon]:
    """Return each row's position, or raise every fault noted in the table, these included.

    `near` is the depots, if any are known. Only a sound table's addresses go to `geocoder`.
    """
    xy, crs = _coordinates(table)
    blank = _blank_rows(table)
    xy = _in_degrees(table, xy, table.layout.crs or crs)
    _check_degrees(table, xy, near)
    addresses = _addresses(table, blank, geocoder is not None)
    table.raise_faults()
    if addresses and geocoder:
        found = geocoder(list(addresses.values()))
        for index, address in addresses.items():
            if place := found[address]:
                xy[index] = place.xy
            else:
                table.bad_row(index, f"{address!r} was not found. Mend it, or add its lat and lon.")
        table.raise_faults()
    return [LatLon(lat, lon) for lon, lat in xy.tolist()]


def pretend_geocoder(addresses: Sequence[str]) -> dict[str, LatLon]:
    """Stand in for a geocoder while a list is only tried, so that nothing is sent."""
    return dict.fromkeys(addresses, LatLon(0, 0))


def some_position(table: Table, near: Sequence[Location]) -> tuple[float, float] | None:
    """Return the longitude and latitude of a depot, or else of the first row if that is plain."""
    if near:
        return near[0].xy
    with suppress(InputError):
        return read_number(table.cells("lon", 1)[0]), read_number(table.cells("lat", 1)[0])
    return None


def drop_unplaced(table: Table) -> None:
    """Leave out, with a warning, the rows that have no position; unless that is all of them."""
    blank = _blank_rows(table)
    if 0 < len(blank) < len(table.rows):
        rows = rows_text([table.rows[index][0] for index in blank])
        warn(
            f"{table.name}: left out {len(blank):,} of {len(table.rows):,} rows for lack of "
            f"coordinates ({rows}). To keep them, add lat and lon, or an address and --geocode."
        )
        table.keep(np.isin(range(len(table.rows)), blank, invert=True).tolist())


def _source_fields(table: Table) -> tuple[str, ...]:
    """Return the columns that hold positions, east first; none for a geometry or addresses."""
    if table.geometry is not None and not {"lat", "x", "point", "lonlat"} & table.mapped:
        return ()
    choices = [("lon", "lat"), ("x", "y"), ("point",), ("lonlat",)]
    choices.sort(key=lambda names: names[0] not in table.mapped)
    return next((names for names in choices if all(name in table for name in names)), ())


def _blank_rows(table: Table) -> list[int]:
    if names := _source_fields(table):
        cells = zip(*map(table.cells, names), strict=True)
        return [index for index, row in enumerate(cells) if "" in row]
    if table.geometry is None:
        return list(range(len(table.rows)))
    return [index for index, shape in enumerate(_shapes(table)) if shape is None or shape.is_empty]


def _shapes(table: Table) -> Any:
    return table.geometry.to_numpy()[[number - 1 for number, _ in table.rows]]


def _coordinates(table: Table) -> tuple[Floats, Any]:
    """Return rows of (east, north), NaN where there are none, and the system that is declared."""
    names = _source_fields(table)
    if len(names) == 2:
        columns = [table.parse(name, _read_coordinate) for name in names]
        return np.array(columns, dtype=float).T, None
    if names:
        (name,) = names
        systems = {m[1] for c in table.texts(name) if (m := re.match(r"SRID=(\d+);", c, re.I))}
        if len(systems) > 1:
            raise InputError(f"{table.name} mixes SRIDs {sorted(systems)}. Export it in one.")
        read = partial(_read_point, lon_first=name == "lonlat")
        points = [point or (np.nan, np.nan) for point in table.parse(name, read)]
        return np.array(points), next((f"EPSG:{code}" for code in systems), None)
    if table.geometry is not None:
        return _inner_points(_shapes(table)), table.geometry.crs
    if "address" not in table or _degree_columns(table):
        raise _lacks_position(table)
    return np.full((len(table.rows), 2), np.nan), None


def _read_coordinate(cell: Cell) -> float:
    try:
        return read_number(cell)
    except InputError:
        parts = _DEGREES.fullmatch(str(cell).replace("\N{MINUS SIGN}", "-"))
    numbers = [read_number(part) for part in parts.group(2, 3, 4) if part] if parts else []
    # Only the last part may have a fraction, and only one mark may give the hemisphere.
    odd = any(n >= 60 for n in numbers[1:]) or any(n % 1 for n in numbers[:-1])
    if not parts or odd or (parts[1] and parts[5] and parts[1] + parts[5] not in ("-S", "-W")):
        raise InputError("is not a coordinate. Write it like 38.978.")
    degrees = sum(number / 60**n for n, number in enumerate(numbers))
    return -degrees if set((parts[1] + parts[5]).upper()) & set("SW-") else degrees


def _read_point(cell: Cell, lon_first: bool) -> tuple[float, float]:
    """Read WKT, which has east first, or a pair such as "lat, lon"."""
    import shapely

    text = re.sub(r"SRID=\d+;", "", str(cell), flags=re.I)
    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(text, on_invalid="ignore")
    if shape is not None and np.abs(shape.bounds).max() < LARGEST:
        if shape.geom_type == "MultiPoint" and shape.envelope.length:
            raise InputError("holds several points. Give each its own row.")
        x, y = _inner_points([shape])[0]
        return x, y
    if (pair := _PAIR.fullmatch(text)) and not text[0].isalpha():
        first, second = filter(None, pair.groups())
        marked = first[-1] in "EW" or second[-1] in "NS"
        lon, lat = (first, second) if lon_first or marked else (second, first)
        return _read_coordinate(lon), _read_coordinate(lat)
    raise InputError("is not a position. Write it like POINT (-76.52 38.98) or 38.98, -76.52.")


def _inner_points(shapes: Any) -> Floats:
    import shapely

    points = shapely.point_on_surface(shapes)
    points[shapely.is_empty(points)] = None
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])


def _in_degrees(table: Table, xy: Floats, crs: Any) -> Floats:
    known = np.isfinite(xy).all(axis=1)
    if crs is not None:
        from pyproj import Transformer

        from uasdelivery.formats.disk.gis import read_crs

        system = read_crs(crs)
        if not system.is_geographic and not system.is_projected:
            return _in_degrees(table, xy, None)
        if system.is_projected and (np.abs(xy[known]) <= 180).all() and known.any():
            raise InputError(
                f"{table.name} seems to hold degrees, yet its coordinate system is {system.name}. "
                f"If they are degrees, use {table.layout.option('crs', 'EPSG:4326')}."
            )
        if system.is_projected or not _projected(xy[known]):
            transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
            if transformer.name != "noop":
                log.info("%s: converted from %s.", table.name, system.name)
            return np.column_stack(transformer.transform(*xy.T.tolist()))
    if _projected(xy[known]):
        x, y = xy[known][0]
        raise InputError(
            f"{table.name} has coordinates such as {x:,.0f} and {y:,.0f}, which are not degrees. "
            "They seem projected, but no CRS is declared for that. Name theirs, as in "
            f"{table.layout.option('crs', 'EPSG:32618')}."
        )
    return xy


def _projected(xy: Floats) -> bool:
    return len(xy) > 0 and (np.abs(xy).min(axis=1) > 360).mean() > 0.5


def _check_degrees(table: Table, xy: Floats, near: Sequence[Location]) -> None:
    east_size, north_size = np.abs(xy).T
    known = ~np.isnan(east_size + north_size)
    on_earth = (east_size <= 180) & (north_size <= 90)
    mirrored = (east_size <= 90) & (north_size <= 180)
    names = _source_fields(table)
    if known.any() and mirrored[known].all() and _all_swapped(xy[known], near):
        columns = {}
        if len(names) == 2:
            columns = dict(zip(("lat", "lon"), map(table.heading, names), strict=True))
        elif names and not table.texts(names[0])[known.argmax()][0].isalpha():
            columns = {"lonlat" if names == ("point",) else "latlon": table.heading(names[0])}
        remedy = "Export it again, with the longitude as x"
        remedy = f"Add {table.layout.options({'columns': columns})}" if columns else remedy
        lon, lat = xy[known][0]
        message = (
            f"{table.name}: latitude and longitude seem swapped, as in row "
            f"{table.rows[known.argmax()][0]} with lat {lat:g} and lon {lon:g}. {remedy}. "
            + (
                "If they are right, check the depot: its latitude comes first."
                if near
                else "If they are right, add --depot."
            )
        )
        raise Question(message, {"columns": columns}) if columns else InputError(message)
    swapped = np.zeros(len(xy), dtype=bool)
    if on_earth.any():
        lon, lat = np.median(xy[on_earth], axis=0)
        centres = near or [LatLon(lat, lon)]
        far = mirrored & (_miles(xy, centres) > _FAR_MI)
        swapped[far] = _miles(xy[far, ::-1], centres) < _NEAR_MI
    for index in np.flatnonzero(known & (swapped | ~on_earth)).tolist():
        cells = ", ".join(table.quote(index, name) for name in reversed(names))
        fault = "is not on earth. Use a latitude of -90 to 90 and a longitude of -180 to 180."
        if swapped[index]:
            fault = "seems to have latitude and longitude swapped. Exchange them."
        table.bad_row(index, f"{cells or f'the point {xy[index].tolist()}'} {fault}")


def _all_swapped(xy: Floats, near: Sequence[Location]) -> bool:
    if not near:
        return not _inhabited(xy[:, 1]).any() and bool(_inhabited(xy[:, 0]).all())
    if (np.abs(xy[:, 1]) > 90).all() and len(xy) > 1:
        return True
    there = _miles(xy[:, ::-1], near)
    far = max(_NEAR_MI / 2, 4 * np.median(there))
    return there.min() < _NEAR_MI and _miles(xy, near).min() > far


def _inhabited(latitudes: Floats) -> Any:
    return (latitudes > _INHABITED[0]) & (latitudes < _INHABITED[1])


def _miles(xy: Floats, centres: Sequence[Location]) -> Floats:
    """Return each point's distance from the nearest centre."""
    return np.min([np.hypot(*Frame(centre).project_xy(xy).T) for centre in centres], axis=0)


def _addresses(table: Table, blank: list[int], allowed: bool) -> dict[int, str]:
    """Return the address of each row that lacks a position; a row with neither is a fault."""
    parts = [table.texts(name) for name in _ADDRESS] if blank else []
    addresses = {i: ", ".join(filter(None, (p[i] for p in parts))) for i in blank if parts[0][i]}
    remedy = "Add lat and lon, or build with --geocode, which sends addresses to a geocoder."
    if not allowed and len(addresses) == len(table.rows):
        raise InputError(f"{table.name} has addresses but no coordinates. {remedy}")
    for index in blank:
        if faulty := [n for n, p in zip(_ADDRESS, parts, strict=True) if is_error(p[index])]:
            table.bad_cell(index, faulty[0], "")
        elif index not in addresses:
            cells = ", ".join(table.quote(index, n) for n in reversed(_source_fields(table)))
            table.bad_row(index, f"{cells or 'it'} gives no position. Add one, or delete the row.")
        elif not allowed:
            table.bad_row(index, f"{addresses[index]!r:.80} has no coordinates. {remedy}")
    return addresses


def _degree_columns(table: Table) -> list[tuple[str, float]]:
    """Return the unread columns whose values look like degrees, each with its first value."""
    pattern = re.compile(r"-?(1[0-7]\d|\d{1,2})[.,]\d{4,}")
    return [
        (table.header[at], read_number(hits[0]))
        for at, cells in table.unused()
        if len(hits := [cell for cell in cells if pattern.fullmatch(str(cell))]) > len(cells) / 2
    ]


def _lacks_position(table: Table) -> InputError:
    found = _degree_columns(table)
    latitudes = [heading for heading, value in found if _inhabited(np.array(value))]
    lat = lon = "HEADER"
    if len(found) == 2 and len(latitudes) == 1:
        lat, lon = sorted(dict(found), key=lambda heading: heading not in latitudes)
    seen = " and ".join(f"{heading} (such as {value:.4f})" for heading, value in found)
    remedy = f"Name them with {table.layout.mapping('lat', lat)} {table.layout.mapping('lon', lon)}"
    remedy = (
        f"These look like degrees: {seen}. {remedy}" if seen else f"{remedy}, under a header row."
    )
    message = table.lacks("lat and lon columns", remedy)
    return (
        InputError(message)
        if lat == lon
        else Question(message, {"columns": {"lat": lat, "lon": lon}})
    )
