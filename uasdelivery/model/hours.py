"""Opening hours, and local clock times as people write them."""

import re
import warnings
from typing import Any

from pydantic import Field

from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.record import Positive, Record, added

DAY_MIN = 24 * 60

_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h]([0-5]\d)(?:[:.]([0-5]\d(?:\.\d+)?))?)?\s*(?:([ap])\.?\s?m?\.?|(h|uhr))?",
    re.I,
)
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}


class Hours(Record):
    """Opening hours. Every other time is in minutes after opening.

    They may be given as clock times, as in ``Hours(open="07:00", close="19:00")``.

    Attributes
    ----------
    open_min
        Opening time, in minutes after local midnight.
    length_min
        Minutes from opening to closing. The shift may pass midnight.
    clock_change_min
        By how much local clocks go forward (or back, if negative) during the shift. The scenario
        keeps to the clock of its opening, so that its minutes are real ones.
    """

    open_min: int = Field(default=8 * 60, ge=0, lt=DAY_MIN)
    length_min: Positive = 8 * 60
    clock_change_min: int = added(0, ge=-DAY_MIN, le=DAY_MIN)

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not values.keys() & {"open", "close"}:
            return values
        rest, usual = dict(values), cls(**{k: values[k] for k in cls.model_fields if k in values})
        opens = rest.pop("open", usual.clock(0))
        hours = read_hours(str(opens), str(rest.pop("close", usual.clock(usual.length_min))))
        return rest | {"open_min": hours.open_min, "length_min": hours.length_min}

    @property
    def reach_midnight(self) -> bool:
        """Whether the shift lasts until midnight, or longer."""
        return self.open_min + self.length_min >= DAY_MIN

    def clock(self, minutes: float, *, seconds: bool = False) -> str:
        """Return the local time `minutes` after opening, as HH:MM or HH:MM:SS."""
        if seconds:
            minute, second = divmod(round((self.open_min + minutes) * 60), 60)
            return f"{self.clock(minute - self.open_min)}:{second:02}"
        hour, minute = divmod(round(self.open_min + minutes) % DAY_MIN, 60)
        return f"{hour:02}:{minute:02}"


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
    if hours.reach_midnight and minutes < (hours.length_min - DAY_MIN) / 2:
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
    if end < start and hours.reach_midnight:
        if start >= hours.length_min:
            start -= DAY_MIN
        elif end <= 0:
            end += DAY_MIN
    return start, end
