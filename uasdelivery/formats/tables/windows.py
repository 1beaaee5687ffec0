"""Each row's window and release time, in minutes after the opening of one shift."""

import datetime as dt
import logging
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import compress
from typing import NamedTuple
from zoneinfo import ZoneInfo

from uasdelivery.formats.clock import after_opening, window
from uasdelivery.formats.tables.moments import Moment, read_day, read_moment, read_span
from uasdelivery.formats.tables.quantities import read_number
from uasdelivery.formats.tables.sources import Cell
from uasdelivery.formats.tables.table import Table
from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import DAY_MIN, Hours

FIELDS = ("ready", "due", "window", "date", "release")

_BOOKKEEPING = re.compile(r"creat|updat|modif|placed|order.?(ed|date|time)|stamp|hours", re.I)

log = logging.getLogger(__name__)

Moments = list[Moment | None]


class Times(NamedTuple):
    """The times of one order."""

    ready_min: float
    due_min: float
    release_min: float | None


def read_times(table: Table, hours: Hours) -> list[Times]:
    """Return the times of each row, after dropping the rows of dates that were not chosen."""
    spans = "window" in table and not ("ready" in table and "due" in table)
    if spans:
        pairs = [pair or (None, None) for pair in table.parse("window", read_span)]
        columns: list[Moments] = [[pair[0] for pair in pairs], [pair[1] for pair in pairs]]
    else:
        _refuse_unread_times(table)
        columns = [table.parse(name, _reader(table, name, hours)) for name in ("ready", "due")]
    columns.append(table.parse("release", _reader(table, "release", hours)))
    columns = _in_local_time(table, columns)
    wanted = _rows_of_one_day(table, columns[0], columns[1], hours)
    table.keep(wanted)
    times = []
    for index, moments in enumerate(compress(zip(*columns, strict=True), wanted)):
        ready, due, release = (m and after_opening(m.clock_min, hours) for m in moments)
        times.append(Times(*window(ready, due, hours), release))
        if times[-1].due_min < times[-1].ready_min:
            start = "its start" if spans else table.quote(index, "ready")
            table.bad_cell(
                index,
                "window" if spans else "due",
                f"is before {start}. Mend one; for a night shift, set hours that pass midnight.",
            )
    return times


def _reader(table: Table, name: str, hours: Hours) -> Callable[[Cell], Moment | None]:
    if table.units.get(name):
        return lambda cell: Moment(hours.open_min + read_number(cell))
    # 1330 could be minutes after midnight, unless some other cell is written like 0930.
    cells = (cell for field in ("ready", "due") for cell in set(table.texts(field)))
    if any(re.fullmatch(r"0\d{3}", cell) for cell in cells):
        return lambda cell: read_moment(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", str(cell)))
    return read_moment


def _refuse_unread_times(table: Table) -> None:
    """A window under an unknown header must not turn into the whole day."""
    absent = [n for n in ("ready", "due") if n not in table and n not in table.layout.columns]
    if not absent or "window" in table.layout.columns:
        return
    for heading, cells in table.unused():
        if _BOOKKEEPING.search(heading) or not all(re.search(r"\d:\d\d", str(c)) for c in cells):
            continue
        name = absent[0]
        with suppress(InputError):
            name = "window" if read_span(cells[0])[0] else name
        raise table.lacks(
            f"column {' or '.join(absent)}, yet {heading!r} holds times",
            f"Map it, as in {table.layout.mapping(name, heading)}, "
            f"or say that there is none with {table.layout.mapping('window', '')}.",
        )
    ends = {"ready": "opens with the depot", "due": "lasts until closing"}
    log.info(
        "%s has no %s column, so each window %s.",
        table.name,
        " or ".join(absent),
        " and ".join(ends[name] for name in absent),
    )


def _in_local_time(table: Table, columns: list[Moments]) -> list[Moments]:
    offsets = {m.offset_min for column in columns for m in column if m} - {None}
    name = table.layout.timezone
    if not offsets:
        return columns
    if name is None:
        if len(offsets) == 1 and 0 not in offsets:
            log.info("%s: the times share one offset from UTC, taken as the city's.", table.name)
            return columns
        raise InputError(
            f"{table.name} has times in {'UTC' if offsets == {0} else 'several zones'}, and plans "
            f"use local time. Name the city's zone, as in "
            f"{table.layout.option('timezone', 'America/New_York')}."
        )
    try:
        zone = ZoneInfo(name)
    except (KeyError, OSError, ValueError):
        raise InputError(f"The time zone {name!r} is unknown. Write it like Europe/Oslo.") from None

    def local(moment: Moment | None) -> Moment | None:
        if moment is None or moment.offset_min is None:
            return moment
        if not moment.day:
            raise InputError(f"{table.name} has times with a zone but no date. Add their dates.")
        midnight = dt.datetime.combine(read_day(moment.day, False), dt.time(), dt.UTC)
        at = (midnight + dt.timedelta(minutes=moment.clock_min - moment.offset_min)).astimezone(
            zone
        )
        return Moment(at.hour * 60 + at.minute + at.second / 60, str(at.date()))

    return [list(map(local, column)) for column in columns]


def _rows_of_one_day(table: Table, ready: Moments, due: Moments, hours: Hours) -> list[bool]:
    """Tell which rows belong to the shift to plan; several shifts need the user's choice."""
    stated = table.parse("date", _date_text)
    chosen = table.layout.date
    readings = [
        [_shift_days(*row, hours, day_first) for row in zip(stated, ready, due, strict=True)]
        for day_first in (False, True)
    ]
    # Of 01/02 read either way, believe the reading that keeps the dates close together.
    days = min(readings, key=lambda rows: _spread(set().union(*rows, filter(None, [chosen]))))
    counts = Counter(day for row in days for day in row)
    listing = ", ".join(f"{day} ({counts[day]:,} rows)" for day in sorted(counts)[:10])
    if len(counts) > 1 and chosen is None:
        if len(set(filter(None, stated))) == 1 and not any(m and m.day for m in ready + due):
            return [True] * len(days)  # The column names the shift, which passes midnight.
        raise InputError(
            f"{table.name} spans several dates: {listing}. A scenario is one shift: choose it with "
            f"{table.layout.option('date', str(min(counts)))}, or set hours that pass midnight."
        )
    if chosen is None:
        return [True] * len(days)
    if chosen not in counts:
        raise InputError(f"{table.name} has no row for {chosen}. Its dates: {listing or 'none'}.")
    for index, row in enumerate(days):
        if len(row) > 1 and min(row) <= chosen <= max(row):
            table.bad_row(index, f"its window runs from {min(row)} to {max(row)}. Keep it to one.")
    wanted = [not row or min(row) <= chosen <= max(row) for row in days]
    log.info("%s: kept the %d of %d rows for %s.", table.name, sum(wanted), len(days), chosen)
    return wanted


def _date_text(cell: Cell) -> str:
    """Return a cell of the date column; one that is no date, such as "Monday", gives ""."""
    try:
        read_day(str(cell), False)
    except InputError:
        return ""
    return str(cell)


def _shift_days(
    stated: str | None, ready: Moment | None, due: Moment | None, hours: Hours, day_first: bool
) -> set[dt.date]:
    """Return the dates on which the shifts that a row touches open."""
    stamps = [m for m in (ready, due) if m and m.day]
    if not stamps and stated:
        stamps = [(ready or due or Moment(hours.open_min))._replace(day=stated)]
    days = set()
    for stamp in stamps:
        overnight = after_opening(stamp.clock_min, hours) + hours.open_min - stamp.clock_min
        late = overnight >= DAY_MIN / 2 or (stamp is due and stamp.clock_min == 0)
        days.add(read_day(stamp.day, day_first) - dt.timedelta(late))
    return days


def _spread(days: set[dt.date]) -> int:
    return (max(days) - min(days)).days if days else 0
