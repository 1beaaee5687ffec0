"""Look over the columns of an order list that are not read, for any that would change the plan."""

import re
from collections.abc import Iterable
from contextlib import suppress

from uasdelivery.formats.lists.columns import column_name
from uasdelivery.formats.lists.headers import END_WORDS, START_WORDS, UNITS, WINDOW_WORDS, words_of
from uasdelivery.formats.lists.moments import DATE, is_epoch, read_span
from uasdelivery.formats.lists.sources import Cell
from uasdelivery.formats.lists.table import Table, rows_text, warn
from uasdelivery.model.errors import InputError

_SAMPLE = 200  # distinct cells
_CLOCK = re.compile(r"\d:\d\d|\d ?[ap]\.?m\b|\dh\d\d|^(morning|afternoon|evening)$", re.I)
_MIDNIGHT = re.compile(r"\d[ T]00:00(:00(\.0+)?)?$")
_NUMBER = re.compile(r"\d+([.,]\d+)?( ?[a-z]{1,7})?|\d\d?(\d\d)? ?[-\u2013] ?\d\d?(\d\d)?", re.I)

# Times that record what happened to an order, and ask nothing of a plan.
_RECORD = re.compile(
    r"creat|updat|modif|edit|paid|fulfil|cancel|birth|since|regist|expir|last.?(seen|order)|actual"
    r"|delivered|arrived|picked|complet|prepar|accept|assign|dispatch|^(?!deliv).*hours",
    re.I,
)
_PLACED = re.compile(r"placed|placement|order.?(ed|date|time)|stamp", re.I)
_NOT_A_TIME = {"amount", "balance", "total", "price", "cost", "fee", "id", "no", "number", "count"}
_TIME_WORDS = {"time", "times", "ts", "at", "epoch", "unix", "date", *UNITS["service"]}
_DEADLINE_WORDS = {*WINDOW_WORDS, "earliest", "latest", "deadline", "due", "ready", "cutoff"}
_RELEASE_WORDS = {"release", "released", "available", "pickup", "pick"}
_SERVICE_WORDS = {"service", "dwell", "unload", "unloading", "handling", "stop", "visit", "onsite"}

_NO_DELIVERY = {
    "pickups, which cannot be planned": r"pick[ _-]?up|collect(ion)?|return|abholung|recogida",
    "cancelled": r"cancell?ed|refunded|void(ed)?|deleted",
    "depots": r"depot|warehouse|hub",
}
_KIND_WORDS = {"type", "kind", "action", "task", "job", "activity", "operation", "status", "state"}
_KIND_WORDS |= {"service", "mode", "direction", "category", "role", "tipo", "typ"}


def question_unread_columns(table: Table) -> None:
    """Stop at a column that looks like a window, a service time or a date; warn of odd rows."""
    unread = list(table.unused())
    timed = [at for at, cells in unread if _holds_times(table.header[at], cells[:_SAMPLE])]
    for at, cells in unread:
        heading = table.header[at]
        if _is_service(heading, cells[:_SAMPLE]):
            if "service" not in {*table.columns, *table.mapped}:
                _ask(table, at, "service", "looks like a service time")
        elif at in timed and (name := _time_field(table, at, cells, len(timed))):
            _ask(table, at, name, "holds times")
        else:
            _question_dates(table, at, cells)
        _warn_of_other_rows(table, at, cells)


def _words(heading: str) -> set[str]:
    return {word.rstrip("0123456789") for word in words_of(heading)}


def _mostly(fits: Iterable[object]) -> bool:
    verdicts = [bool(fit) for fit in fits]
    return sum(verdicts) > len(verdicts) / 2


def _is_service(heading: str, cells: list[Cell]) -> bool:
    words = _words(heading)
    named = bool(words & _SERVICE_WORDS and words & {*_TIME_WORDS, "duration"})
    named = named or words - _TIME_WORDS in ({"duration"}, {"service"}, {"dwell"})
    span = re.compile(rf"{_NUMBER.pattern}|0?0:\d\d(:\d\d)?", re.I)
    amounts = _mostly(span.fullmatch(str(cell)) for cell in cells) and cells != ["0"]
    return bool(named and amounts and not words & (START_WORDS | END_WORDS | _NOT_A_TIME))


def _holds_times(heading: str, cells: list[Cell]) -> bool:
    if _RECORD.search(heading) or _PLACED.search(heading):
        return False
    texts, words = [str(cell) for cell in cells], _words(heading)
    if _mostly(len(t) < 60 and _CLOCK.search(t) and not _MIDNIGHT.search(t) for t in texts):
        return True
    if words & _NOT_A_TIME or set(texts) <= {"0", "1"}:
        return False
    if _mostly(map(is_epoch, texts)):
        return bool(words & (_TIME_WORDS | _DEADLINE_WORDS | START_WORDS | END_WORDS))
    one_end = words & (START_WORDS | END_WORDS | _RELEASE_WORDS) and words & _TIME_WORDS
    return bool(words & _DEADLINE_WORDS or one_end) and _mostly(map(_NUMBER.fullmatch, texts))


def _time_field(table: Table, at: int, cells: list[Cell], timed_columns: int) -> str:
    """Return the field that a column of times may be, or "" if the plan does not need it."""
    words, settled = _words(table.header[at]), {*table.columns, *table.mapped}
    if words & _RELEASE_WORDS:
        return "" if "release" in settled else "release"
    if "window" in table.mapped and "window" not in table:
        return ""
    absent = [] if "window" in table else [end for end in ("ready", "due") if end not in settled]
    if "release" in table and settled & {"due", "within"}:
        absent = []
    if not absent and (not words & _DEADLINE_WORDS or table.mapped & {"window", "ready", "due"}):
        return ""
    with suppress(InputError):
        if read_span(cells[0])[0]:
            return "window"
    if bool(words & START_WORDS) != bool(words & END_WORDS):
        return "ready" if words & START_WORDS else "due"
    return "ready" if absent == ["ready"] or (len(absent) == 2 <= timed_columns) else "due"


def _ask(table: Table, at: int, name: str, finding: str) -> None:
    layout, heading = table.layout, table.header[at]
    found = f"{table.name}: {column_name(table, at)} {finding}, and was not read."
    leave_out = layout.option("ignore", heading)
    ends = ("ready", "due", "window")
    taken = ends if name == "window" else (name, "window") if name in ends else ()
    if any(field in table for field in taken):
        message = f"{found} There is one window an order. To leave it out, add {leave_out}."
        table.doubt(message, ignore=[heading])
    elif not heading:
        table.doubt(f"{found} Give it a header, or leave it out with {leave_out}.", ignore=[""])
    else:
        table.doubt(
            f"{found} Read it with {layout.mapping(name, heading)}, or leave it out with "
            f"{leave_out}.",
            columns={name: heading},
        )


def _question_dates(table: Table, at: int, cells: list[Cell]) -> None:
    """Notice a column of several dates in a list that otherwise has none."""
    times = [name for name in ("ready", "due", "window", "release") if name in table]
    if not _mostly(DATE.match(str(cell)) for cell in cells[:_SAMPLE]) or "date" in table.mapped:
        return
    if "date" in table or any(DATE.match(str(c)) for n in times for c in table.cells(n, _SAMPLE)):
        return
    days = sorted({found[0] for cell in cells if (found := DATE.match(str(cell)))})
    if len(days) > 1:
        heading = table.header[at]
        finding = f"holds {len(days):,} dates ({', '.join(days[:5])}{', ...' * (len(days) > 5)})"
        if times and _RECORD.search(heading):
            warn(
                f"{table.name}: {heading!r} {finding}, yet all rows are planned as one day. "
                f"If those are the days of delivery, add {table.layout.mapping('date', heading)}."
            )
        else:
            _ask(table, at, "date", finding)


def _warn_of_other_rows(table: Table, at: int, cells: list[Cell]) -> None:
    """Notice rows that a column such as "Type" or "Status" marks as no deliveries."""
    heading, words = table.header[at], _words(table.header[at])
    for kind, pattern in _NO_DELIVERY.items():
        if kind == "depots" and not words & _KIND_WORDS:  # Such a column may name their origin.
            continue
        if re.fullmatch(f"(is|has)?[ _]?({pattern})[ _]?(lb|kg|amount|qty)?", heading, re.I):
            pattern = r"y(es)?|true|x|0*[.,]?0*[1-9][\d.,]*"
        odd = {cell for cell in cells[:_SAMPLE] if re.fullmatch(pattern, str(cell), re.I)}
        if odd:
            numbers = [number for number, row in table.rows if row[at] in odd]
            warn(
                f"{table.name}: {column_name(table, at)} marks {rows_text(numbers)} as {kind}. "
                "Every row is planned as a delivery, so delete those that are none."
            )
