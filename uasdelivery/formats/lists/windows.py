"""Each row's window and release time, in minutes after the opening of one shift."""

import datetime as dt
import logging
import re
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import compress
from typing import NamedTuple
from zoneinfo import ZoneInfo

from uasdelivery.formats.lists.clock import after_opening, window
from uasdelivery.formats.lists.layout import OrdersTable
from uasdelivery.formats.lists.moments import Moment, read_day, read_moment, read_span
from uasdelivery.formats.lists.quantities import read_number
from uasdelivery.formats.lists.sources import Cell
from uasdelivery.formats.lists.table import Table
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.scenario import DAY_MIN, Hours

FIELDS = ("ready", "due", "window", "date", "release")

_BOOKKEEPING = re.compile(
    r"creat|updat|modif|placed|paid|fulfilled|cancel|order.?(ed|date|time)|stamp|^(?!deliv).*hours",
    re.I,
)
_CLOCK = re.compile(r"\d:\d\d|\d ?[ap]\.?m\b|\dh\d\d", re.I)
_DATE_ONLY = re.compile(
    r"(\d{4}([-/])\d\d?\2\d\d?|\d\d?([-/])\d\d?\3\d{2,4}|\d\d?\.\d\d?\.\d{4})( 00:00:00)?"
)
_SMALL_HOURS = (60, 6 * 60)

log = logging.getLogger(__name__)

Moments = list[Moment | None]


class Times(NamedTuple):
    """The times of one order."""

    ready_min: float
    due_min: float
    release_min: float | None


def read_times(table: Table, hours: Hours) -> list[Times]:
    """Return the times of each row, after dropping the rows of dates that were not chosen."""
    _recast_dates(table, hours)
    ends = {name for name in ("ready", "due") if name in table}
    spans = "window" in table and (
        "window" in table.mapped or not (ends & table.mapped or len(ends) == 2)
    )
    if spans:
        pairs = [pair or (None, None) for pair in table.parse("window", read_span)]
        columns: list[Moments] = [[pair[0] for pair in pairs], [pair[1] for pair in pairs]]
    else:
        _refuse_unread_times(table)
        _refuse_decimal_hours(table)
        columns = [table.parse(name, _reader(table, name, hours)) for name in ("ready", "due")]
    columns.append(table.parse("release", _reader(table, "release", hours)))
    columns = _in_local_time(table, columns)
    wanted = _rows_of_one_day(table, columns[0], columns[1], hours)
    table.keep(wanted)
    _warn_of_afternoons(table, {m for c in columns for m in compress(c, wanted) if m}, hours)

    @cache
    def timed(*moments: Moment | None) -> Times:
        ready, due, release = (m and after_opening(m.clock_min, hours) for m in moments)
        start, end = window(ready, due, hours)
        if end <= start and _all_day(*moments[:2]):
            start, end = 0, hours.length_min
        return Times(start, end, release)

    times = []
    for index, moments in enumerate(compress(zip(*columns, strict=True), wanted)):
        times.append(timed(*moments))
        if times[-1].due_min < times[-1].ready_min:
            start = "its start" if spans else table.quote(index, "ready")
            table.bad_cell(
                index,
                "window" if spans else "due",
                f"is before {start}. Mend one (1 PM is 13:00); "
                "for a night shift, set hours that pass midnight.",
            )
    return times


def _all_day(ready: Moment | None, due: Moment | None) -> bool:
    """Tell whether a window is 00:00 to 23:59, which in a night shift would read as a minute."""
    return bool(ready and due and due.clock_min - ready.clock_min >= DAY_MIN - 1)


def _recast_dates(table: Table, hours: Hours) -> None:
    """Take a column such as "Due date" for the date, if none of its cells has a time."""
    night = hours.open_min + hours.length_min > DAY_MIN  # Then midnight may well be meant.
    for name in ("due", "ready"):
        cells = set(table.cells(name)) - {""}
        if night and any(":" in str(cell) for cell in cells):
            continue
        if cells and all(_DATE_ONLY.fullmatch(str(cell)) for cell in cells):
            log.info("%s: %r holds dates and no times.", table.name, table.heading(name))
            table.columns.setdefault("date", table.columns.pop(name))


def _refuse_decimal_hours(table: Table) -> None:
    """Refuse times such as 9.25 that could be decimal hours, unless others such as 9.30 cannot."""
    names = [name for name in ("ready", "due") if name in table and not table.units[name]]
    cells = {cell for name in names for cell in table.cells(name) if isinstance(cell, str)}
    dotted = {cell for cell in cells if re.fullmatch(r"[1-9]\d?\.\d\d", cell) and cell[-2:] != "00"}
    if dotted and all(cell[-2:] in ("25", "50", "75") for cell in dotted):
        raise InputError(
            f"{table.name} has times such as {min(dotted)}, which could be decimal hours or hours "
            f"and minutes. Write {' and '.join(repr(table.heading(n)) for n in names)} as HH:MM."
        )


def _warn_of_afternoons(table: Table, moments: set[Moment], hours: Hours) -> None:
    """Notice a time such as 1:30, which is in the shift only if PM was left out."""
    for clock in sorted({moment.clock_min for moment in moments}):
        early = after_opening(clock, hours)
        inside = 0 < clock + DAY_MIN / 2 - hours.open_min <= hours.length_min
        if _SMALL_HOURS[0] <= clock < _SMALL_HOURS[1] and early < 0 and inside:
            warnings.warn(
                f"{table.name} has times such as {hours.clock(early)}, before opening. If they "
                f"are in the afternoon, add PM or write {hours.clock(early + DAY_MIN / 2)}.",
                InputWarning,
                stacklevel=2,
            )
            return


def _reader(table: Table, name: str, hours: Hours) -> Callable[[Cell], Moment | None]:
    if table.units.get(name):
        return lambda cell: Moment(hours.open_min + read_number(cell))
    # 1330 could be minutes after midnight, unless some other cell is written like 0930.
    cells = (cell for field in ("ready", "due") for cell in set(table.texts(field)))
    if any(re.fullmatch(r"0\d{3}", cell) for cell in cells):
        return lambda cell: read_moment(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", str(cell)))
    return read_moment


def _refuse_unread_times(table: Table) -> None:
    """Refuse an unread column of times, since its orders would silently get the whole day."""
    absent = [n for n in ("ready", "due") if n not in table and n not in table.mapped]
    if not absent or "window" in table.mapped:
        return
    for heading, cells in table.unused():
        times = [cell for cell in cells if len(str(cell)) < 60 and _CLOCK.search(str(cell))]
        if _BOOKKEEPING.search(heading) or len(times) <= len(cells) / 2:
            continue
        name = absent[0]
        with suppress(InputError):
            name = "window" if read_span(times[0])[0] else name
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
    rows = list(zip(stated, ready, due, strict=True))
    distinct = set(rows)
    readings = [
        {row: _shift_days(*row, hours, day_first) for row in distinct}
        for day_first in (False, True)
    ]
    # Of 01/02 read either way, believe the reading that keeps the dates close together.
    best = min(readings, key=lambda r: _spread(set().union(*r.values(), filter(None, [chosen]))))
    days = [best[row] for row in rows]
    counts = Counter(day for row in days for day in row)
    listing = ", ".join(f"{day} ({counts[day]:,} rows)" for day in sorted(counts)[:10])
    if len(counts) > 1 and chosen is None:
        stamped = any(m and m.day for m in ready + due)
        if len(set(filter(None, stated))) == 1 and not stamped:
            return [True] * len(days)  # The column names the shift, which passes midnight.
        message = (
            f"{table.name} spans several dates: {listing}. A scenario is one shift: choose it with "
            f"{table.layout.option('date', str(min(counts)))}, or set hours that pass midnight."
        )
        # Scenario folders that opened with such a column must go on opening.
        if stamped or not (table.standard and isinstance(table.layout, OrdersTable)):
            raise InputError(message)
        warnings.warn(f"{message} As it is, all rows are kept.", InputWarning, stacklevel=2)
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
