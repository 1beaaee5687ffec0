"""Times in a table: clock times, spreadsheet fractions, timestamps, and windows in one cell."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from uasdelivery.formats.lists.quantities import read_number
from uasdelivery.formats.lists.sources import Cell
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import DAY_MIN, read_clock

_STAMP = re.compile(
    r"(?:(?P<day>.{6,40}?)(?:T|,?\s+(?:at\s+)?))?"
    r"(?P<clock>\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?:\s*[ap]\.?\s?m\.?)?)"
    r"\s*(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?",
    re.I,
)
_SEPARATOR = re.compile(r"\s*(?:[-\u2013\u2014/~]|\.\.|\b(?:to|until|bis|a|à)\b)\s*", re.I)
_BARE_SPAN = re.compile(r"(\d\d?)(\d\d)?\s*[-\u2013]\s*(\d\d?)(\d\d)?")
_HALF = re.compile(r"[ap]\.?\s?m\.?$", re.I)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_NTH = r"\d\d?(?:st|nd|rd|th|\.)?"
DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.]) ?\d\d?\2 ?(?:\d{4}|\d\d)|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|(?:{_NTH}[- /]?{_MONTH}|{_MONTH}[- ]{_NTH})(?:,?[- /](?:\d{{4}}|\d\d)(?![:\d]))?"
    rf"|\d{{4}}[- ]{_MONTH}[- ]\d\d?)(?!\d)",
    re.I,
)
_EPOCH = re.compile(r"([12]\d{9})(\d{3}|\d{6}|\d{9})?(?:[.,]\d+)?")
_BETWEEN_WINDOWS = re.compile(r"[,;&+|/\n]|\b(?:and|or|und|y|et)\b|(?<=[\dm])\s+(?=\d)", re.I)
_SPREADSHEET_EPOCH = dt.date(1899, 12, 30)
_NO_TIME = re.compile(r"-+|n/?a|nan|nat|null|none|any( ?time)?|all day", re.I)


class Moment(NamedTuple):
    """Minutes after midnight, with the date and the offset from UTC if they were written."""

    clock_min: float
    day: str = ""
    offset_min: int | None = None


def is_epoch(text: str) -> bool:
    """Tell whether a number is a time since 1970 in seconds, or in their thousandths or less."""
    return bool(_EPOCH.fullmatch(text))


def read_moment(cell: Cell) -> Moment | None:
    """Read one time. Words such as "any" give None."""
    text = str(cell)
    if _NO_TIME.fullmatch(text):
        return None
    if epoch := _EPOCH.fullmatch(text):
        days, seconds = divmod(int(epoch[1]), 86400)
        return Moment(seconds / 60, str(dt.date(1970, 1, 1) + dt.timedelta(days)), 0)
    if re.fullmatch(r"(0?[.,]\d+|[01]|[3-6]\d{4}[.,]\d+)", text):
        days, seconds = divmod(round(read_number(cell) * 86400), 86400)
        if days <= 1:
            return Moment(days * DAY_MIN + seconds / 60)
        return Moment(seconds / 60, str(_SPREADSHEET_EPOCH + dt.timedelta(days)))
    stamp = _STAMP.fullmatch(text)
    if stamp and _ends_later(stamp):
        raise InputError("is a window, not one time. Name its column window.")
    try:
        if not isinstance(cell, str):
            raise InputError("A fraction could be hours or minutes.")
        if not stamp:
            return Moment(read_clock(text))
        day = stamp["day"] or ""
        # Spreadsheets give a time with no date the first date of their calendar.
        if day and read_day(day, False).year < 1971:
            day = ""
        return Moment(read_clock(stamp["clock"]), day, _offset(stamp["zone"]))
    except InputError:
        raise InputError("is not a time of day. Write it as HH:MM, such as 13:30.") from None


def _ends_later(stamp: re.Match[str]) -> bool:
    """Tell the window 09:00-11:00 from 09:00-05:00, a time with its offset from UTC."""
    clock, zone = stamp["clock"], stamp["zone"] or ""
    if not zone.startswith("-") or len(clock) > 5 or f"T{clock}" in stamp[0]:
        return False
    return not stamp["day"] or zone[1:] > clock.zfill(5)


def read_span(cell: Cell) -> tuple[Moment | None, Moment | None]:
    """Read a window such as "13:20-13:50" or "9 to 11 AM"."""
    text = str(cell).strip("[]()")
    if len(text) < 200 and (span := _span(text)):
        return span
    for gap in _BETWEEN_WINDOWS.finditer(text[:200]):
        if _span(text[: gap.start()].strip("[]() ")) and re.search(r"\d", text[gap.end() :]):
            raise InputError(
                "holds more than one window, and there is one window an order. Keep one, or give "
                "each its own row if each is a delivery."
            )
    raise InputError("is not a window. Write it like 13:20-13:50.")


def _span(text: str) -> tuple[Moment | None, Moment | None] | None:
    if _NO_TIME.fullmatch(text):
        return None, None
    if bare := _BARE_SPAN.fullmatch(text):
        text = "{}:{}-{}:{}".format(*bare.groups("00"))
    for gap in _SEPARATOR.finditer(text):
        first, second = text[: gap.start()], text[gap.end() :]
        try:
            end = read_moment(second)
            if end and (half := _HALF.search(second)) and not _HALF.search(first):
                first = _with_half(first, half[0], end)
            start = read_moment(first)
        except InputError:
            continue
        if start and end and (start.offset_min is None or end.day):
            return start, end
    return None


def _with_half(start: str, half: str, end: Moment) -> str:
    """In "1-3 PM" both ends are after noon; in "11-1 PM" only the last is."""
    try:
        same = read_moment(f"{start} {half}")
    except InputError:
        return start
    if same and same.clock_min > end.clock_min:
        half = "AM" if half[0] in "pP" else "PM"
    return f"{start} {half}"


@lru_cache(maxsize=1024)
def read_day(text: str, day_first: bool) -> dt.date:
    """Read a date. `day_first` settles 01/02/2026, and no other form."""
    from dateutil import parser

    if re.fullmatch(r"[3-6]\d{4}", text):
        return _SPREADSHEET_EPOCH + dt.timedelta(int(text))
    try:
        if not DATE.fullmatch(text):  # The library would find a date in almost anything.
            raise ValueError(text)
        first = (day_first or "." in text) and not re.search(r"^\D*\d{4}", text)
        day = parser.parse(text, dayfirst=first, ignoretz=True).date()
        if not 1800 < day.year < 3000:
            raise ValueError(text)
        return day
    except (ValueError, OverflowError):
        raise InputError("is not a date. Write it like 2026-03-31.") from None


def date_part(text: str) -> str:
    """Return the date of a cell that may have a time after it."""
    if stamp := _STAMP.fullmatch(text):
        text = stamp["day"] or text
    text = re.sub(r"^([3-6]\d{4})[.,]\d+$", r"\1", text)
    read_day(text, False)
    return text


def _offset(zone: str | None) -> int | None:
    if not zone:
        return None
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if zone[0] == "-" else 1)
