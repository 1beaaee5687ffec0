"""Times that a list gives as plain numbers, such as minutes after midnight."""

import logging
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from uasdelivery.formats.lists.headers import UNITS, recognise
from uasdelivery.formats.lists.layout import Counting
from uasdelivery.formats.lists.moments import Moment, read_moment
from uasdelivery.formats.lists.quantities import read_number
from uasdelivery.formats.lists.questions import Question
from uasdelivery.formats.lists.sources import Cell
from uasdelivery.formats.lists.table import Table, warn
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import DAY_MIN, Hours, after_opening

Reader = Callable[[Cell], Moment | None]

_FIELDS = ("ready", "due", "release", "placed")
_NUMBER = re.compile(r"-?\d{1,8}([.,]\d+)?")
_MINUTES_IN_ONE: dict[Counting, float] = {
    "minutes-after-midnight": 1,
    "seconds-after-midnight": 1 / 60,
    "hours-after-midnight": 60,
}

log = logging.getLogger(__name__)


def time_readers(table: Table, hours: Hours) -> dict[str, Reader]:
    """Return how to read the cells of each field that holds times."""
    numbers = {
        name: {cell for cell in set(table.cells(name)) if _NUMBER.fullmatch(str(cell))}
        for name in _FIELDS
        if name in table
    }
    counted = [name for name, cells in numbers.items() if _is_counted(table, name, cells)]
    readers: dict[str, Reader] = dict.fromkeys(_FIELDS, read_moment)
    if counted:
        cells = set[Cell]().union(*(numbers[name] for name in counted))
        count = table.layout.times or _infer(table, counted, cells, hours)
        readers |= dict.fromkeys(counted, partial(_read, count, hours))
    return readers


def _is_counted(table: Table, name: str, numbers: Collection[Cell]) -> bool:
    """Tell counts from spreadsheet fractions, and from times such as 9.30."""
    if table.units[name] or table.layout.times:
        return bool(numbers)
    texts = {str(cell) for cell in numbers}
    if whole := {text for text in texts if text.isdecimal()} - {"0", "1"}:
        others = set(table.texts(name)) - texts - {""}
        return len(others) <= len(whole)
    dotted = {text for text in texts if re.fullmatch(r"[1-9]\d?\.\d\d?", text)}
    hours = {text for text in dotted if not text.endswith(".00")}
    return bool(hours) and all(re.search(r"\.(25|50?|75)$", text) for text in hours)


def _read(count: Counting, hours: Hours, cell: Cell) -> Moment | None:
    if not _NUMBER.fullmatch(str(cell)):
        return read_moment(cell)
    number = read_number(cell)
    if count == "minutes-after-opening":
        return Moment(hours.open_min + number)
    if count == "hhmm":
        return read_moment(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", str(cell).zfill(4)))
    if not 0 <= number * _MINUTES_IN_ONE[count] <= 2 * DAY_MIN:
        raise InputError(f"is no time of day in {count.replace('-', ' ')}. Write it as HH:MM.")
    return Moment(number * _MINUTES_IN_ONE[count])


def _infer(table: Table, names: list[str], cells: set[Cell], hours: Hours) -> Counting:
    """Return the one way of counting that puts all the times in the shift, or ask."""
    if any(re.fullmatch(r"0\d{3}", str(cell)) for cell in cells):
        return "hhmm"
    units = {UNITS["due"].get(table.units[name]) for name in names} - {None}
    shares = {way: _share_inside(way, cells, hours) for way in _ways(units, cells, hours)}
    ways = sorted((way for way in shares if shares[way] >= 0), key=lambda way: -shares[way])
    fitting = [way for way in ways if shares[way] == 1]
    headings = " and ".join(repr(table.heading(name)) for name in names)
    if "minutes-after-opening" in ways and _named_as_ours(table, names):
        if ways[0] != "minutes-after-opening" and shares["minutes-after-opening"] <= 0.5:
            warn(
                f"{table.name}: {headings} count minutes after opening, which puts most after "
                f"closing. To count from midnight, add {table.layout.option('times', ways[0])}."
            )
        return "minutes-after-opening"
    if not ways:
        return "hhmm"  # Each cell is then refused as no time of day.
    dotted = not units and not all(str(cell).isdecimal() for cell in cells)
    sure = len(fitting) == 1 and not dotted and (units or fitting != ["minutes-after-opening"])
    if sure:
        log.info("%s: read %s as %s.", table.name, headings, fitting[0].replace("-", " "))
        return fitting[0]
    example = max(cells, key=read_number)
    doubt = (
        "could be decimal hours or hours and minutes" if dotted else "do not say what they count"
    )
    offers = [
        f"{table.layout.option('times', way)} if {example} is {_clock(way, example, hours)}"
        for way in ways
    ]
    raise Question(
        f"{table.name}: the times in {headings} {doubt}. Write them as HH:MM, or add "
        f"{'; or '.join(offers)}.",
        {"times": ways[0]},
    )


def _ways(units: set[float | None], cells: set[Cell], hours: Hours) -> list[Counting]:
    """Return the ways of counting that the headers' units allow, the likeliest first."""
    minutes: list[Counting] = ["minutes-after-midnight", "minutes-after-opening"]
    minutes = minutes if hours.open_min else minutes[1:] if units else minutes[:1]
    if units:
        return minutes if units == {1} else ["seconds-after-midnight"]
    most = max(map(read_number, cells))
    if most > 2 * DAY_MIN:
        return ["seconds-after-midnight"]
    if most <= 24 and not all(str(cell).isdecimal() for cell in cells):
        return ["hours-after-midnight"]
    return ["hours-after-midnight", *minutes] if most <= 24 else [*minutes, "hhmm"]


def _named_as_ours(table: Table, names: list[str]) -> bool:
    """Tell whether the columns are ready_min and its kin, which count from opening."""
    given = [*table.layout.columns, *(table.heading(name).lower() for name in names)]
    ours = {m.field for key in given if (m := recognise(key)) and key == f"{m.field}_min"}
    return ours >= set(names)


def _share_inside(way: Counting, cells: set[Cell], hours: Hours) -> float:
    """Return the share of the times that lie in the shift; -1 if some are no times at all."""
    with suppress(InputError):
        moments = [moment for cell in cells if (moment := _read(way, hours, cell))]
        inside = (0 <= after_opening(m.clock_min, hours) <= hours.length_min for m in moments)
        return sum(inside) / len(cells)
    return -1


def _clock(way: Counting, cell: Cell, hours: Hours) -> str:
    moment = _read(way, hours, cell)
    return hours.clock(moment.clock_min - hours.open_min) if moment else ""
