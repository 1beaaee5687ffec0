"""Each row's window and release time, in minutes after the opening of one shift."""

import datetime as dt
import logging
import math
import re
from collections.abc import Sequence
from functools import cache, partial
from itertools import compress
from typing import NamedTuple

from uasdelivery.formats.lists.counts import Reader, time_readers
from uasdelivery.formats.lists.dates import (
    Days,
    Local,
    choose_day,
    date_reader,
    local,
    own_days,
    stated_dates,
    zone_of,
)
from uasdelivery.formats.lists.moments import Moment, read_span
from uasdelivery.formats.lists.quantities import read_amounts
from uasdelivery.formats.lists.sources import Cell
from uasdelivery.formats.lists.table import Table, rows_text, warn
from uasdelivery.formats.lists.time_zones import Shift
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import DAY_MIN, Hours, after_opening, window

_SMALL_HOURS = (60, 6 * 60)
_PAST_MIDNIGHT = re.compile(r"(2[4-9]|[3-9]\d|\d{3,7}):([0-5]\d)(?::([0-5]\d))?")

log = logging.getLogger(__name__)


class Times(NamedTuple):
    """The times of one order."""

    ready_min: float
    due_min: float
    release_min: float | None


class _Written(NamedTuple):
    """What a row says of time. `day` is from the date column."""

    ready: Local | None
    due: Local | None
    release: Local | None
    placed: Local | None
    day: dt.date | None
    within_min: float | None


class _Placed(NamedTuple):
    """A row's times on the wall clock, in minutes after the opening on its `day`."""

    ready: float | None
    due: float | None
    release: float | None
    day: dt.date | None
    days: Days


def read_times(
    table: Table, hours: Hours, place: tuple[float, float] | None
) -> tuple[list[Times], Shift, list[dt.date | None]]:
    """Return each row's times, their shift and each one's date, without the rows of other dates.

    `place` is a longitude and latitude in the city, from which to guess its time zone. If all
    dates are kept, each row's times count from the opening on its own.
    """
    rows, zone = _written_rows(table, hours, place)
    # A single date names the shift. Among several, each is the calendar's, also after midnight.
    one_date = len({row.day for row in rows} - {None}) == 1
    placed = cache(partial(_place, hours=hours, one_date=one_date))
    spans, shift_on = [placed(row).days for row in rows], cache(partial(Shift, hours, zone=zone))
    if table.layout.date == "all":
        dates, shift = own_days(table, spans), shift_on(None)
    else:
        day, wanted = choose_day(table, spans)
        table.keep(wanted)
        rows, dates, shift = list(compress(rows, wanted)), [day] * sum(wanted), shift_on(day)
    timed = cache(lambda row, day: _times(row, placed(row), day, shift_on(day)))
    times = list(map(timed, rows, dates))
    for index, (ready_min, due_min, _) in enumerate(times):
        if due_min < ready_min:
            _refuse_order_of_ends(table, index)
    _warn_of_afternoons(table, {m for row in set(rows) for m in row[:3] if m}, hours)
    if shift.hours != hours:
        _warn_of_unclear_times(table, rows, list(map(placed, rows)), shift)
    _state_missing_ends(table)
    return times, shift, dates


def _written_rows(
    table: Table, hours: Hours, place: tuple[float, float] | None
) -> tuple[list[_Written], dt.tzinfo | None]:
    readers = time_readers(table, hours)
    readers["release"] = partial(_read_release, readers["release"])
    columns = [table.parse(name, readers[name]) for name in ("ready", "due", "release", "placed")]
    if "window" in table:
        pairs = [pair or (None, None) for pair in table.parse("window", read_span)]
        columns[:2] = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    stated, default = stated_dates(table), table.layout.within_min
    within = [default if own is None else own for own in read_amounts(table, "within")]
    if default is not None and not any(map(any, columns)):
        raise InputError(
            f"{table.name} has no time from which {table.layout.option('within_min', default)} "
            f"could count. Name one, as in {table.layout.mapping('release', 'HEADER')}."
        )
    moments = {moment for column in columns for moment in column if moment}
    texts = {text for text in (*(moment.day for moment in moments), *stated) if text}
    read_date, zone = date_reader(texts, table.layout.day), zone_of(table, moments, place)
    known: dict[Moment | None, Local] = {m: local(m, read_date, zone) for m in moments}
    days = [read_date(text) if text else None for text in stated]
    cells = zip(*(map(known.get, column) for column in columns), days, within, strict=True)
    return list(map(_Written._make, cells)), zone


def _read_release(read: Reader, cell: Cell) -> Moment | None:
    """A release on a later day is saved with its hours running on, as in 32:00."""
    if parts := _PAST_MIDNIGHT.fullmatch(str(cell)):
        return Moment(60 * int(parts[1]) + int(parts[2]) + int(parts[3] or 0) / 60)
    return read(cell)


def _place(row: _Written, hours: Hours, one_date: bool) -> _Placed:
    day = _home_day(row, hours, one_date)

    def minutes(moment: Local | None, after: float | None = None) -> float | None:
        if moment is None:
            return None
        if moment.day and day:
            return (moment.day - day).days * DAY_MIN + moment.clock_min - hours.open_min
        own = after_opening(moment.clock_min, hours)
        # What follows an order placed at 23:50 may read 00:20.
        return own + DAY_MIN if after is not None and 0 < own + DAY_MIN - after < 6 * 60 else own

    ready, release = minutes(row.ready), minutes(row.release, minutes(row.placed))
    due = minutes(row.due, None if row.ready else release)
    if ready is None or due is None or not (day and row.due and row.due.day):
        return _Placed(ready, due, release, day, (day, day) if day else None)
    # A window of several days may be served in any shift that it meets.
    first, last = math.floor((ready - hours.length_min) / DAY_MIN) + 1, math.ceil(due / DAY_MIN) - 1
    first, last = (first, last) if first <= last else (0, 0)
    return _Placed(ready, due, release, day, (day + dt.timedelta(first), day + dt.timedelta(last)))


def _home_day(row: _Written, hours: Hours, one_date: bool) -> dt.date | None:
    """Return the date on which the shift nearest to a row's window opens."""
    stamp = next((m for m in (row.ready, row.due) if m and m.day), None)
    if stamp is None and row.day:
        if one_date or not (first := row.ready or row.due or row.release):
            return row.day
        stamp = first._replace(day=row.day)
    stamp = stamp or next((m for m in (row.placed, row.release) if m and m.day), None)
    if stamp is None or stamp.day is None:
        return None
    overnight = after_opening(stamp.clock_min, hours) + hours.open_min - stamp.clock_min
    ends_the_day = stamp is row.due and stamp.clock_min == 0
    return stamp.day - dt.timedelta(overnight >= DAY_MIN / 2 or ends_the_day)


def _times(row: _Written, placed: _Placed, day: dt.date | None, shift: Shift) -> Times:
    hours = shift.hours
    earlier = (day - placed.day).days * DAY_MIN if day and placed.day else 0
    ready, due, release = (
        None if minutes is None else shift.elapsed(minutes - earlier, moment and moment.offset_min)
        for minutes, moment in zip(placed[:3], row[:3], strict=True)
    )
    if row.within_min is not None:
        start = ready if release is None else release
        if due is None and start is not None:
            due = start + row.within_min
        elif due is not None and start is None:
            release = due - row.within_min
    if ready is not None and due is not None and row.due and row.due.day:
        return Times(ready, due, release)
    start, end = window(ready, due, hours)
    if end <= start and _all_day(row.ready, row.due):
        start, end = 0, hours.length_min
    return Times(start, end, release)


def _all_day(ready: Local | None, due: Local | None) -> bool:
    """Tell whether a window is 00:00 to 23:59, which in a night shift would read as a minute."""
    return bool(ready and due and due.clock_min - ready.clock_min >= DAY_MIN - 1)


def _refuse_order_of_ends(table: Table, index: int) -> None:
    remedy = "Mend one (1 PM is 13:00); for a night shift, set hours that pass midnight."
    if "window" in table:
        table.bad_cell(index, "window", f"ends before it starts. {remedy}")
    elif "due" in table:
        table.bad_cell(index, "due", f"is before {table.quote(index, 'ready')}. {remedy}")
    else:
        table.bad_cell(index, "ready", "is after the time by which the order is due. Mend it.")


def _warn_of_afternoons(table: Table, moments: set[Local], hours: Hours) -> None:
    """Notice a time such as 1:30, which is in the shift only if PM was left out."""
    clocks = sorted({moment.clock_min for moment in moments if not moment.day})
    for clock in clocks:
        early = after_opening(clock, hours)
        inside = 0 < clock + DAY_MIN / 2 - hours.open_min <= hours.length_min
        if _SMALL_HOURS[0] <= clock < _SMALL_HOURS[1] and early < 0 and inside:
            warn(
                f"{table.name} has times such as {hours.clock(early)}, before opening. If they "
                f"are in the afternoon, add PM or write {hours.clock(early + DAY_MIN / 2)}."
            )
            return


def _warn_of_unclear_times(
    table: Table, rows: Sequence[_Written], placed: Sequence[_Placed], shift: Shift
) -> None:
    numbers = [
        number
        for (number, _), row, wall in zip(table.rows, rows, placed, strict=True)
        if any(
            minutes is not None
            and moment
            and moment.offset_min is None
            and shift.is_unclear(minutes)
            for minutes, moment in zip(wall[:3], row[:3], strict=True)
        )
    ]
    if numbers:
        warn(
            f"{table.name}, {rows_text(numbers)}: the clocks skip or repeat that time, and it was "
            "read as before the change. To be sure, add its date and its offset from UTC."
        )


def _state_missing_ends(table: Table) -> None:
    within = "within" in table or table.layout.within_min is not None
    ends = {"ready": "opens with the depot", "due": "lasts until closing"}
    absent = [end for end in ends if end not in table and end not in table.mapped]
    if "release" in table and "ready" in absent:
        absent.remove("ready")
    if absent and not (table.standard or within or "window" in {*table.columns, *table.mapped}):
        ending = " and ".join(ends[end] for end in absent)
        log.info("%s has no %s column, so each window %s.", table.name, " or ".join(absent), ending)
        if "release" in table:
            promise = table.layout.option("within_min", 30)
            log.info("  To promise each order within some minutes of its release, add %s.", promise)
