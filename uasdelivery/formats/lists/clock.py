"""Local clock times, as people write them."""

import math
import re
import warnings
from collections.abc import Sequence

from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.scenario import DAY_MIN, Hours, Order

_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h]([0-5]\d)(?:[:.]([0-5]\d(?:\.\d+)?))?)?\s*(?:([ap])\.?\s?m?\.?|(h|uhr))?",
    re.I,
)
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_FLIGHT_MIN = 30  # that suggested hours leave before the first order and after the last


def read_clock(text: str) -> float:
    """Return the minutes after midnight of a time such as 09:05, 9:05:30, 9 PM or 9h05."""
    match = _CLOCK.fullmatch(_WORDS.get(text.strip().lower(), text.strip()))
    if match and any(match.group(2, 4, 5)):
        hour, half = int(match[1]), (match[4] or "").lower()
        if half and 1 <= hour <= 12:
            hour, half = hour % 12 + 12 * (half == "p"), ""
        minutes = 60 * hour + int(match[2] or 0) + float(match[3] or 0) / 60
        if not half and minutes <= DAY_MIN:
            return minutes
    raise InputError(f"{text!r} is not a time of day. Write it as HH:MM, such as 13:30.")


def read_hours(open: str, close: str) -> Hours:
    """Return the hours between two clock times; an earlier `close` falls on the next day."""
    opens, closes = read_clock(open), read_clock(close)
    if opens % 1:
        raise InputError(f"The opening time {open!r} has seconds. Write it as HH:MM.")
    if re.fullmatch(r"[1-9]:\d\d", close.strip()) and closes < opens < DAY_MIN / 2:
        message = f"Closing at {close} was read as the next morning. For the afternoon, add PM."
        warnings.warn(message, InputWarning, stacklevel=2)
    return Hours(open_min=int(opens) % DAY_MIN, length_min=(closes - opens) % DAY_MIN or DAY_MIN)


def after_opening(clock_min: float, hours: Hours) -> float:
    """Return a time of day in minutes after opening."""
    minutes = clock_min - hours.open_min
    # In a night shift, a time belongs to the next day if that brings it nearer to the shift.
    if _reaches_midnight(hours) and minutes < (hours.length_min - DAY_MIN) / 2:
        return minutes + DAY_MIN
    return minutes


def window(start: float | None, end: float | None, hours: Hours) -> tuple[float, float]:
    """Complete a window in minutes after opening. A missing end is the opening or the closing."""
    if end == -hours.open_min and (start is None or start > end):
        end += DAY_MIN  # Due at midnight is the end of the day.
    if start is None:
        start = min(0.0, end or 0.0)
    if end is None:
        end = max(start, hours.length_min)
    if end < start and _reaches_midnight(hours):
        if start >= hours.length_min:
            start -= DAY_MIN
        elif end <= 0:
            end += DAY_MIN
    return start, end


def write_clock(minutes: float, hours: Hours) -> str:
    """Return HH:MM for whole minutes, and HH:MM:SS otherwise."""
    return hours.clock(minutes, seconds=bool(minutes % 1))


def write_window(ready: float, due: float, hours: Hours) -> tuple[str, str]:
    """Return clock times that read back as the same part of the shift.

    A clock cannot tell one day from the next, so a window that it would garble is cut to the
    shift, and the end of a 24-hour shift is left empty.
    """

    def cut(*ends: float) -> list[float]:
        return [min(max(end, 0), hours.length_min) for end in ends]

    meant = cut(ready, due)
    for ends in ((ready, due), meant):
        first, last = (write_clock(end, hours) for end in ends)
        start, end = (after_opening(read_clock(text), hours) for text in (first, last))
        if math.dist(cut(*window(start, end, hours)), meant) < 0.1:
            return first, last
    return first, ""


def write_release(minutes: float | None, hours: Hours) -> str | None:
    """Return a release time that reads back with the same effect, whatever its day.

    One from an earlier day becomes the opening. On a later day the hours run on, as in 32:00.
    """
    if minutes is None:
        return None
    text = write_clock(minutes, hours)
    if abs(after_opening(read_clock(text), hours) - minutes) < 0.1:
        return text
    if minutes < 0:
        return hours.clock(0)
    return f"{round((hours.open_min + minutes) * 60) // 3600}{text[2:]}"


def hours_advice(orders: Sequence[Order], hours: Hours) -> tuple[str, str]:
    """Say how many orders fall outside the hours, and give the flags for hours that hold them.

    Both are empty if none does.
    """
    starts = [max(o.ready_min, o.release_min or -math.inf) for o in orders]
    spans = [(min(s, o.due_min), max(s, o.due_min)) for s, o in zip(starts, orders, strict=True)]
    by_day = not _reaches_midnight(hours)  # Then a parcel released after midnight is tomorrow's.
    outside = [
        order
        for order, start in zip(orders, starts, strict=True)
        if order.due_min <= 0 or hours.length_min <= start < DAY_MIN - hours.open_min * by_day
    ]
    if not outside:
        return "", ""
    early, late = any(o.due_min <= 0 for o in outside), any(o.due_min > 0 for o in outside)
    first = min(start for start, _ in spans) - _FLIGHT_MIN if early else 0
    last = max(end for _, end in spans) + _FLIGHT_MIN if late else hours.length_min
    opens = max(math.floor((hours.open_min + first) / 60), 0)
    closes = math.ceil((hours.open_min + last) / 60)
    closes = min(closes, opens + 24 if _reaches_midnight(hours) else 24)
    flags = f"--open {opens:02}:00 --close {closes if closes == 24 else closes % 24:02}:00"
    advice = (
        f"{len(outside):,} of {len(orders):,} windows lie outside the opening hours, "
        f"{hours.clock(0)} to {hours.clock(hours.length_min)}; the first is that of order "
        f"{outside[0].id!r}. Set the hours, as in {flags}."
    )
    return advice, flags


def _reaches_midnight(hours: Hours) -> bool:
    return hours.open_min + hours.length_min >= DAY_MIN
