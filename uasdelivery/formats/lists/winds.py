"""A record of winds: a row for each day or observation."""

import datetime
import re
from typing import NamedTuple

from uasdelivery.formats.lists.dates import date_reader
from uasdelivery.formats.lists.headers import Form, words_of
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.moments import date_part
from uasdelivery.formats.lists.quantities import read_number
from uasdelivery.formats.lists.reader import read_table
from uasdelivery.formats.lists.sites import MAX_SITES
from uasdelivery.formats.lists.sources import Cell, TableSource, grids
from uasdelivery.formats.lists.table import Table, rows_text, warn
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.record import validated
from uasdelivery.model.wind import Wind

_UNITS = {"mph": "mph", "kmh": "kmh|kph|kmph", "mps": "mps|ms", "kt": "kts?|kn|knots?|sknt"}
_DIRECTION = {"direction", "dir", "drct", "wdir", "from", "deg", "degrees", "bearing"}
_SPEED = {"speed", "windspeed", "wspd", "sknt", "wind"}
_NOT_SPEED = _DIRECTION | {"gust", "gusts", "chill"}
_MISSING = {"", "m", "na", "n/a", "nan", "null", "vrb", "-"}
_FASTEST_MPH = 250


class Observation(NamedTuple):
    """A wind, with its date, its time of day and its direction if those are known."""

    speed_mph: float
    from_deg: float | None
    date: datetime.date | None
    clock_min: float | None


def read_winds(source: TableSource, layout: Layout, unit: str | None) -> list[Observation]:
    """Read the rows that have a speed. Its unit is `unit`, or else the one in its header."""
    table = read_table(source, grids(source, layout), layout, Form(("date",), (), (), MAX_SITES))
    words = [set(words_of(heading)) for heading in table.header]
    found = {
        "speed": [at for at, own in enumerate(words) if own & _SPEED and not own & _NOT_SPEED],
        "direction": [
            at for at, own in enumerate(words) if own & _DIRECTION or "winddirection" in own
        ],
        "date": [
            at
            for at, own in enumerate(words)
            if own & {"date", "timestamp", "datetime", "valid", "time", "day"}
        ],
    }
    table.columns = {name: places[0] for name, places in found.items() if places}
    if "speed" not in table:
        raise InputError(table.lacks("wind speeds", "Give them a header such as wind_speed_mph."))
    key = f"speed_{_unit(table, unit)}"
    speeds = table.parse("speed", lambda cell: _speed(cell, key))
    directions, texts = table.parse("direction", _direction), table.parse("date", _date)
    table.raise_faults()
    read_date = date_reader(set(filter(None, texts)), None)
    if blank := [
        number for (number, _), speed in zip(table.rows, speeds, strict=True) if speed is None
    ]:
        if len(blank) == len(speeds):
            raise InputError(
                f"{table.name} has no speed under {table.heading('speed')!r}. Add some."
            )
        warn(f"{table.name} has no wind speed in {rows_text(blank)}; such rows are left out.")
    clocks = (re.search(r"(\d\d?):(\d\d)", text) for text in table.texts("date"))
    return [
        Observation(
            speed,
            bearing,
            read_date(text) if text else None,
            clock and 60 * int(clock[1]) + int(clock[2]),
        )
        for speed, bearing, text, clock in zip(speeds, directions, texts, clocks, strict=True)
        if speed is not None
    ]


def _unit(table: Table, given: str | None) -> str:
    text = (given or table.heading("speed")).lower().replace("/", "")
    for unit, spellings in _UNITS.items():
        if re.search(rf"(?<![a-z])({spellings})(?![a-z])", text):
            return unit
    if given:
        raise InputError(f"--wind-unit {given!r} is unknown. {suggest(given, _UNITS)}")
    raise InputError(
        f"{table.name}: {table.heading('speed')!r} names no unit. Add --wind-unit with one of "
        f"{', '.join(_UNITS)}."
    )


def _speed(cell: Cell, key: str) -> float | None:
    if str(cell).lower() in _MISSING:
        return None
    number = read_number(cell)
    mph = Wind(from_deg=0, **{key: 1}).speed_mph * number
    if not 0 <= mph <= _FASTEST_MPH:
        raise InputError("is no speed of wind. Mend it, or empty the cell if it marks a gap.")
    return mph


def _direction(cell: Cell) -> float | None:
    if str(cell).lower() in _MISSING:
        return None
    try:
        return validated(
            Wind, {"from_deg": str(cell).replace(",", "."), "speed_mph": 0}, ""
        ).from_deg
    except InputError:
        raise InputError(
            "is no direction. Write 0 to 360 degrees, or a point such as NW."
        ) from None


def _date(cell: Cell) -> str | None:
    return date_part(str(cell))
