"""When an ED-269 or ED-318 geozone is active."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from uasdelivery.formats.airspace.entry import Attributes, Reading, attributes_of, first, texts
from uasdelivery.formats.airspace.options import Span
from uasdelivery.model.record import listed

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = timedelta(days=1)


def is_active(periods: Any, reading: Reading) -> bool:
    """Tell whether a zone is active at any time of the shift, or may be."""
    try:
        tables = [attributes_of(period) for period in listed(periods)]
        if not tables or any(map(_is_permanent, tables)):
            return True
        if not (shift := reading.shift):
            reading.doubt("a schedule needs a date and a timezone")
            return True
        # A time with no offset may be UTC or local, so both count.
        clocks = (UTC, shift[0].tzinfo)
        return any(_meets(table, shift, clock, reading) for table in tables for clock in clocks)
    except (AttributeError, OverflowError, ValueError):
        reading.doubt("a schedule is in unknown words")
        return True


def _is_permanent(period: Attributes) -> bool:
    word = first(period, "permanent").lower()
    return word in ("yes", "true") or not period


def _meets(period: Attributes, shift: Span, clock: tzinfo | None, reading: Reading) -> bool:
    start, end = (moment.astimezone(UTC) for moment in shift)
    if since := first(period, "startdatetime"):
        start = max(start, _moment(since, clock))
    if until := first(period, "enddatetime"):
        last = _moment(until, clock) + _DAY * (":" not in until)
        if since and last <= _moment(since, clock):
            raise ValueError(until)
        end = min(end, last)
    if start >= end:
        return False
    if not (daily := listed(period.get("schedule", period.get("dailyperiod")))):
        if not (since or until):
            raise ValueError(period)
        return True
    days = [start.date() + n * _DAY for n in range(-2, (end - start).days + 3)]
    spans = (span for table in daily for span in _spans(attributes_of(table), days, clock, reading))
    return any(opens < end and start < closes for opens, closes in spans)


def _moment(text: str, clock: tzinfo | None) -> datetime:
    moment = datetime.fromisoformat(text.upper())
    return moment if moment.tzinfo else moment.replace(tzinfo=clock)


def _spans(
    daily: Attributes, days: list[date], clock: tzinfo | None, reading: Reading
) -> Iterator[Span]:
    """Yield a daily period on each of its days. It may run past midnight."""
    names = {name.lower()[:3] for name in texts(daily.get("day"))} or {"any"}
    if not names <= {"any", *_DAYS}:
        raise ValueError(names)
    times = [first(daily, "starttime"), first(daily, "endtime")]
    if daily.keys() & {"startevent", "endevent"}:
        reading.doubt("a schedule follows daylight, which is not worked out")
        yield datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
    for day in days:
        if names & {"any", _DAYS[day.weekday()]}:
            opens, closes = (_on(day, text or "00:00", clock) for text in times)
            yield opens, closes + _DAY * (closes <= opens)


def _on(day: date, text: str, clock: tzinfo | None) -> datetime:
    when = time.fromisoformat(re.sub(r"^24(?=:00)", "00", text.upper()))
    return datetime.combine(day, when, when.tzinfo or clock)
