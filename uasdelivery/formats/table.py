"""Read and write CSV tables."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from uasdelivery.formats.text import read_text
from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import LatLon

T = TypeVar("T")
Row = dict[str, str]
Columns = Mapping[str, Sequence[str]]

LOCATION_COLUMNS: Columns = {"lat": ("latitude",), "lon": ("longitude", "lng", "long")}

_FAULTS_SHOWN = 20
_HEADER_SEARCH_ROWS = 10
# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def read_table(
    path: Path, columns: Columns, required: Sequence[str], convert: Callable[[Row], T]
) -> list[T]:
    """Convert each row of a CSV file, and report all the bad rows together.

    `columns` maps each wanted column to its other accepted headers. `convert` gets a cell for
    each, empty if the file has none, and raises InputError for a row that it cannot use.
    """
    header, rows = _split(path, columns, required)
    items, faults = [], []
    for line, cells in rows:
        try:
            if any(cells[len(header) :]):
                raise InputError("more cells than headers. Put quotes around text with commas.")
            row = dict(zip(header, cells, strict=False))
            items.append(convert({name: _unguard(row.get(name, "")) for name in columns}))
        except InputError as error:
            faults.append(f"{path}, row {line}: {error}")
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"... and {len(faults) - _FAULTS_SHOWN} more bad rows."]
    if faults:
        raise InputError("\n".join(faults))
    if not items:
        raise InputError(f"{path} has a header but no rows. Add at least one.")
    return items


def number(row: Row, column: str, low: float = 0, high: float = math.inf) -> float:
    """Return a cell as a finite number from `low` to `high`."""
    try:
        value = float(row[column])
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{column} = {row[column]!r} is not a number. Write it like 2.5.")
    if not low <= value <= high:
        allowed = f"{low:g} or more" if math.isinf(high) else f"{low:g} to {high:g}"
        raise InputError(f"{column} = {row[column]!r} is out of range. Use {allowed}.")
    return value


def location(row: Row) -> LatLon:
    """Return the point in a row's `LOCATION_COLUMNS`."""
    return LatLon(number(row, "lat", -90, 90), number(row, "lon", -180, 180))


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Return a table as CSV, in which a spreadsheet takes no text for a formula."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row)
    return out.getvalue()


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _split(
    path: Path, columns: Columns, required: Sequence[str]
) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """Find the delimiter and the header row; return the header and the numbered rows below it."""
    lines = read_text(path).split("\n")
    names = {other: name for name, others in columns.items() for other in (name, *others)}

    def header_of(line: str, delimiter: str) -> list[str]:
        cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
        words = [re.sub(r"[\W_]+", "_", cell.lower()).strip("_") for cell in cells]
        return [w if names.get(w) in words else names.get(w, w) for w in words]

    candidates = [
        (header_of(line, delimiter), at, delimiter)
        for at, line in enumerate(lines[:_HEADER_SEARCH_ROWS], 1)
        for delimiter in ",;\t|"
    ]
    header, at, delimiter = max(candidates, key=lambda found: len(set(found[0]) & set(columns)))
    if missing := [name for name in required if name not in header]:
        raise InputError(
            f"{path} has no column {', '.join(missing)}. Its header is {lines[at - 1]!r:.200}; "
            f"it must be a CSV file with the columns {', '.join(required)}."
        )
    if twice := [name for name in columns if header.count(name) > 1]:
        raise InputError(f"{path} has more than one column for {twice[0]}. Remove or rename one.")
    body = io.StringIO("\n".join(lines[at:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(at + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}, row {at + reader.line_num}: {error}. Check quotes.") from None
    return header, [(line, cells) for line, cells in rows if any(cells)]
