"""Numbers as people write them: either decimal mark, grouped digits, a unit in the cell."""

import math
import re
import unicodedata
from collections.abc import Iterable

from uasdelivery.formats.lists.headers import UNITS
from uasdelivery.formats.lists.sources import Cell
from uasdelivery.formats.lists.table import Table, warn
from uasdelivery.model.errors import InputError
from uasdelivery.model.record import LARGEST
from uasdelivery.model.units import Unit

_TIDY = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))|(?<=^[-+]) +|^'")
# Three digits after a mark could be thousands.
_DECIMALS = r"(?:\d{1,2}|\d{4,})(?![\d.,])"
_PLAIN = re.compile(rf"-?\d+[.,]{_DECIMALS}", re.A)
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z]+)\.?", re.I)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+|\1\d{3})")
_DURATION = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d)")


def read_number(cell: Cell, decimal: str | None = None) -> float:
    """Return a finite number. A lone comma or point is the decimal mark, unless told otherwise."""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):  # most cells, and much quicker
        cell = float(cell.replace(",", "."))
    elif isinstance(cell, str):
        text = _SPACED_THOUSANDS.sub("", unicodedata.normalize("NFKC", cell).translate(_TIDY))
        grouped = _GROUPED.fullmatch(text) or (decimal and _EITHER_WAY.fullmatch(text))
        if grouped and grouped[1] != decimal:
            text = text.replace(grouped[1], "")
        try:
            cell = math.nan if re.search("[_²³¹⁰⁴-⁹]", cell) else float(text.replace(",", "."))
        except ValueError:
            cell = math.nan
    if not math.isfinite(cell):
        raise InputError("is not a number. Write it like 2.5.")
    return cell


def read_counts(table: Table, name: str) -> list[float]:
    """Read a column of counts or shares, in which 1,250 is over a thousand. An empty cell is 0."""
    marks = _decimal_marks(c for field in (name, "lat", "lon") for c in table.cells(field, 500))
    decimal = table.layout.decimal or ("," if marks == {","} else ".")

    def read(cell: Cell) -> float:
        if not 0 <= (count := read_number(cell, decimal)) <= LARGEST:
            raise InputError("is no count. Write 0 or more.")
        return count

    return [count or 0.0 for count in table.parse(name, read)]


def read_amounts(
    table: Table, name: str, *, default: Unit | None = None, required: bool = False
) -> list[float | None]:
    """Read a column of amounts, zero or more, in the model's unit.

    The unit comes from the cell, else the header, else a column of units, else (with a warning)
    from `default`.
    """
    if name not in table:
        return [None] * len(table.rows)
    units, layout = UNITS.get(name, {}), table.layout
    marks = _decimal_marks(table.cells(name))
    marks = marks or _decimal_marks(c for f in ("lat", "lon") for c in table.cells(f, 50)) or {"."}
    assumed = []

    def read(cell: Cell) -> float:
        unit = table.units[name]
        if isinstance(cell, str) and not _PLAIN.fullmatch(cell):
            if name != "weight" and (span := _DURATION.fullmatch(cell)):
                return int(span[1]) * 60 + int(span[2]) + int(span[3]) / 60
            if (parts := _WITH_UNIT.fullmatch(cell)) and parts[2].lower() in units:
                cell, unit = parts[1], parts[2].lower()
            doubt = _EITHER_WAY.fullmatch(cell)
            if doubt and not layout.decimal and doubt[1] not in marks:
                raise InputError(
                    "could have a decimal mark or a thousands mark. "
                    f"Name the decimal mark, as in {layout.option('decimal', ',')}."
                )
        if (value := read_number(cell, layout.decimal)) > LARGEST / 100:
            raise InputError("is far too large. Check that it is in the right column.")
        if value < 0:
            raise InputError("is out of range. Use 0 or more, or delete a row that is no order.")
        if not unit and default:
            assumed.append(unit := default.ending)
        return value * units.get(unit, 1.0)

    if default and not table.units[name]:
        _join_units(table, name)
    values = table.parse(name, read, required=required)
    if assumed:
        other = f"{name}_{'kg' if assumed[0] == 'lb' else 'lb'}"
        warn(
            f"{table.name}: {table.heading(name)!r} names no unit, so it was read in "
            f"{assumed[0]}. If that is wrong, add {layout.mapping(other, table.heading(name))}."
        )
    return values


def _join_units(table: Table, name: str) -> None:
    """Move the units of a column such as "Weight unit" into the cells of the amounts."""
    units, at = table.texts("unit"), table.columns[name]
    filled = [unit.lower() for unit in units if unit]
    if sum(unit in UNITS[name] for unit in filled) <= len(filled) / 2:
        return
    for (_, cells), unit in zip(table.rows, units, strict=True):
        # With nine decimals, the point cannot be mistaken for a thousands mark.
        amount = cell if isinstance(cell := cells[at], str) else f"{cell:.9f}"
        if amount[-1:].isdigit():
            cells[at] = f"{amount} {unit}".rstrip()


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the marks that can only be decimal, because three digits do not follow them."""
    search = re.compile(rf"([.,]){_DECIMALS}").search
    return {mark[1] for cell in cells if isinstance(cell, str) and (mark := search(cell))}
