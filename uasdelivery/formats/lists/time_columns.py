"""Settle what each column of times in an order list stands for."""

import re

from uasdelivery.formats.lists.headers import recognise, words_of
from uasdelivery.formats.lists.moments import DATE
from uasdelivery.formats.lists.table import Table
from uasdelivery.model.hours import DAY_MIN, Hours

FIELDS = ("ready", "due", "window", "date", "release", "placed", "promised", "within")

_DATE_ONLY = re.compile(rf"(?:{DATE.pattern})(?: 00:00:00)?", re.I)
_SERIAL_DATE = re.compile(r"[45]\d{4}")


def settle_time_columns(table: Table, hours: Hours) -> None:
    """Leave only the columns of times that will be read, each under the field that it serves."""
    _choose_window(table)
    if "promised" in table and not _settled(table, "due", "window"):
        table.recast("promised", "due")
    table.columns.pop("promised", None)
    _recast_dates(table, hours)
    _recast_log(table)
    timed = _settled(table, "ready", "due", "window", "release", "placed")
    if "date" in table and "date" not in table.mapped and not timed:
        stamps = (cell for cell in table.texts("date") if re.search(r"\d:\d\d", cell))
        if not all(map(_DATE_ONLY.fullmatch, stamps)):
            del table.columns["date"]  # Its times would be lost, so the user is asked about it.


def _settled(table: Table, *names: str) -> bool:
    return any(name in table or name in table.mapped for name in names)


def _choose_window(table: Table) -> None:
    """Keep either a column of whole windows, or the columns of their two ends."""
    ends = {name for name in ("ready", "due") if name in table}
    if "window" in table:
        whole = "window" in table.mapped or not (ends & table.mapped or len(ends) == 2)
        for name in ends if whole else ["window"]:
            del table.columns[name]


def _recast_dates(table: Table, hours: Hours) -> None:
    """Take a column such as "Due date" for the date, if none of its cells has a time."""
    night = hours.open_min + hours.length_min > DAY_MIN  # Then midnight may well be meant.
    for name in ("due", "ready", "placed"):
        texts = set(table.texts(name)) - {""}
        if not texts or (night and any(":" in text for text in texts)):
            continue
        serial = "date" in words_of(table.heading(name)) and all(map(_SERIAL_DATE.fullmatch, texts))
        if serial or all(map(_DATE_ONLY.fullmatch, texts)):
            if name == "placed" or "date" in table:
                del table.columns[name]
            else:
                table.recast(name, "date")


def _recast_log(table: Table) -> None:
    """Read a log of past orders, whose parcels cannot leave before they are ordered or ready."""
    due = recognise(table.heading("due")) if "due" in table else None
    is_log = due.field == "promised" if due else "placed" in table or "within" in table
    if is_log and "ready" in table and "ready" not in table.mapped:
        words = words_of(table.heading("ready"))
        if words in (["ready", "time"], ["ready", "at"]) and not _settled(table, "release"):
            table.recast("ready", "release")
    declined = "release" in table.mapped and "release" not in table
    if "placed" not in table.mapped and (declined or "ready" in table or _settled(table, "window")):
        table.columns.pop("placed", None)
    if "placed" in table and "release" not in table:
        table.recast("placed", "release")
    one_end = ("release" in table or "ready" in table) != ("due" in table)
    if "within" not in table.mapped and not one_end:
        table.columns.pop("within", None)
