"""Write the times of orders as clock times, and advise on the hours that they need."""

import math
from collections.abc import Sequence

from uasdelivery.model.hours import DAY_MIN, Hours, after_opening, read_clock, window
from uasdelivery.model.order import Order

_FLIGHT_MIN = 30  # that suggested hours leave before the first order and after the last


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
    by_day = not hours.reach_midnight  # Then a parcel released after midnight is tomorrow's.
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
    closes = min(closes, opens + 24 if hours.reach_midnight else 24)
    flags = f"--open {opens:02}:00 --close {closes if closes == 24 else closes % 24:02}:00"
    advice = (
        f"{len(outside):,} of {len(orders):,} windows lie outside the opening hours, "
        f"{hours.clock(0)} to {hours.clock(hours.length_min)}; the first is that of order "
        f"{outside[0].id!r}. Set the hours, as in {flags}."
    )
    return advice, flags
