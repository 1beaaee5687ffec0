"""The dates in a list: make its timestamps local, and choose the day to plan."""

import datetime as dt
import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import NamedTuple

from uasdelivery.formats.lists.layout import OrdersTable
from uasdelivery.formats.lists.moments import Moment, date_part, read_day
from uasdelivery.formats.lists.questions import Question
from uasdelivery.formats.lists.sources import Cell, is_error
from uasdelivery.formats.lists.table import Table, rows_text, warn
from uasdelivery.formats.lists.time_zones import find_zone, nearest_zone
from uasdelivery.model.errors import InputError

_DATES_NAMED = 10

log = logging.getLogger(__name__)

# The first and last date on which a shift could serve a row; None if the row has no date.
Days = tuple[dt.date, dt.date] | None


class Local(NamedTuple):
    """A time on the city's clocks, with its date and its offset from UTC if those are known."""

    clock_min: float
    day: dt.date | None = None
    offset_min: float | None = None


def stated_dates(table: Table) -> list[str | None]:
    """Return the texts of the date column. A single word for all rows, such as Monday, is none."""
    words = {cell for cell in set(table.cells("date")) - {""} if not _is_date(cell)}
    if words and not any(map(is_error, words)):
        if len(set(table.cells("date")) - {""}) > 1:
            heading = table.heading("date")
            table.doubt(
                f"{table.name}: {heading!r} holds {', '.join(sorted(map(repr, words))[:5]):.200}, "
                "where dates such as 2026-03-31 are needed to tell the days apart. If all rows "
                f"are for one day, add {table.layout.option('ignore', heading)}.",
                ignore=[heading],
            )
        return [None] * len(table.rows)
    return table.parse("date", lambda cell: date_part(str(cell)))


def _is_date(cell: Cell) -> bool:
    try:
        return bool(date_part(str(cell)))
    except InputError:
        return False


def date_reader(texts: Collection[str], chosen: dt.date | None) -> Callable[[str], dt.date]:
    """Return how to read dates. Of 01/02 either way, believe what keeps them close together."""
    numbered = [m for text in texts if (m := re.search(r"(?<![\d/-])(\d\d?)[-/](\d\d?)[-/]", text))]

    def doubt(day_first: bool) -> tuple[bool, int]:
        days = [*(read_day(text, day_first) for text in texts), *filter(None, [chosen])]
        impossible = any(int(parts[1 + day_first]) > 12 for parts in numbered)
        return impossible, (max(days) - min(days)).days

    day_first = bool(numbered) and min((False, True), key=doubt)
    return cache(lambda text: read_day(text, day_first))


def zone_of(
    table: Table, moments: Collection[Moment], place: tuple[float, float] | None
) -> dt.tzinfo | None:
    """Return the city's time zone if the user named it, or ask for it if the times need it."""
    offsets = {moment.offset_min for moment in moments} - {None}
    if table.layout.timezone is not None:
        if any(moment.offset_min is not None and not moment.day for moment in moments):
            raise InputError(f"{table.name} has times with a zone but no date. Add their dates.")
        return find_zone(table.layout.timezone)
    if len(offsets) > 1 or 0 in offsets:
        guess = nearest_zone(place)
        raise Question(
            f"{table.name} has times in {'UTC' if offsets == {0} else 'several zones'}, and plans "
            f"use local time. Name the zone, as in {table.layout.option('timezone', guess)}.",
            {"timezone": guess},
        )
    if offsets:
        log.info("%s: the times share one offset from UTC, taken as the city's.", table.name)
    return None


def local(moment: Moment, read_date: Callable[[str], dt.date], zone: dt.tzinfo | None) -> Local:
    """Return a moment as the city's clocks show it."""
    day = read_date(moment.day) if moment.day else None
    if zone is None or day is None or moment.offset_min is None:
        return Local(moment.clock_min, day)
    midnight = dt.datetime.combine(day, dt.time(), dt.UTC)
    at = (midnight + dt.timedelta(minutes=moment.clock_min - moment.offset_min)).astimezone(zone)
    offset = (at.utcoffset() or dt.timedelta()).total_seconds() / 60
    return Local(at.hour * 60 + at.minute + at.second / 60, at.date(), offset)


def choose_day(table: Table, days: Sequence[Days]) -> tuple[dt.date | None, list[bool]]:
    """Return the date of the shift to plan, if it has one, and which rows belong to it."""
    chosen, everything = table.layout.day, [True] * len(days)
    counts = Counter(filter(None, days))
    if not counts:
        if chosen:
            log.info("%s has no dates, so all its rows are for %s.", table.name, chosen)
        return chosen, everything
    firsts, lasts = zip(*counts, strict=True)
    if chosen is None and max(firsts) <= min(lasts):
        return min(lasts), everything
    if chosen is None:
        _ask_for_a_day(table, counts)
        return None, everything
    wanted = [not span or span[0] <= chosen <= span[1] for span in days]
    if not any(first <= chosen <= last for first, last in counts):
        raise InputError(f"{table.name} has no row for {chosen}. Its dates: {_listing(counts)}.")
    log.info("%s: kept the %d of %d rows for %s.", table.name, sum(wanted), len(days), chosen)
    undated = [number for (number, _), span in zip(table.rows, days, strict=True) if not span]
    if undated and not all(wanted):
        warn(f"{table.name} has no date in {rows_text(undated)}; such rows are kept for any day.")
    return chosen, wanted


def own_days(table: Table, days: Sequence[Days]) -> list[dt.date | None]:
    """Return the date of each row's own shift, in a log that is read whole."""
    if not any(days):
        remedy = f"Name their column, as in {table.layout.mapping('date', 'HEADER')}."
        raise InputError(table.lacks("dates", remedy))
    for index in (index for index, span in enumerate(days) if not span):
        table.bad_row(index, "it has no date, so it is in no day of the log. Add one.")
    return [span and span[0] for span in days]


def _ask_for_a_day(table: Table, counts: Counter[tuple[dt.date, dt.date]]) -> None:
    first, layout = str(min(counts)[0]), table.layout
    timed = [name for name in ("ready", "due", "window") if name in table]
    source = "date" if "date" in table else "release" if "release" in table else None
    other = "set hours that pass midnight for a night shift"
    if source and (source == "date" or not timed):
        other = f"plan all rows as one day with {layout.option('ignore', table.heading(source))}"
    message = (
        f"{table.name} spans several dates: {_listing(counts)}. A scenario is one shift: choose "
        f"it, as in {layout.option('date', first)}, or {other}."
    )
    if not isinstance(layout, OrdersTable):
        message += f" To study every day, add {layout.option('date', 'all')}."
    if source != "date":
        raise Question(message, {"date": first})
    table.doubt(message, date=first)


def _listing(counts: Counter[tuple[dt.date, dt.date]]) -> str:
    rows: Counter[dt.date] = Counter()
    for (first, _), count in counts.items():
        rows[first] += count
    named = [f"{day} ({rows[day]:,} row{'s' * (rows[day] > 1)})" for day in sorted(rows)]
    if len(named) > _DATES_NAMED:
        return f"{', '.join(named[:3])} and {len(named) - 3:,} more, up to {max(rows)}"
    return ", ".join(named)
