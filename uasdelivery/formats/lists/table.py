"""A user's table with its columns found, which gathers every bad cell into one error."""

import itertools
import logging
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from uasdelivery.formats.lists.headers import (
    UNITS,
    Form,
    best_columns,
    misleads,
    recognise,
    words_of,
)
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sources import Cell, Grid, Row, TableSource, grids, is_file
from uasdelivery.model.errors import InputError, InputWarning, suggest

T = TypeVar("T")

_FAULTS_SHOWN = 200
_HEADER_SEARCH_ROWS = 30
_NOT_DATA = re.compile(r"#(?!\S*\d)|//|(grand |sub)?(totals?|sum|summe|gesamt)\W*$", re.I)
_SWALLOWED_ROW = re.compile(r"\n.*\d[.,]\d+[,;\t|] *-?\d+[.,]\d")
_DECIMAL = re.compile(r"(?<!\d)\d{1,3}[.,]\d\d")
_OPTIONAL = ("ready", "due", "window", "release", "service", "priority", "depot")

log = logging.getLogger(__name__)


@dataclass
class Table:
    """Rows under a header. `columns` gives the position of each field that was found."""

    name: str
    layout: Layout
    header: list[str]
    rows: list[Row]
    columns: dict[str, int]
    units: dict[str, str]
    geometry: Any = None
    standard: bool = False
    _faults: list[tuple[int, str]] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    @property
    def mapped(self) -> set[str]:
        """The fields that the user mapped, or said that there is none of."""
        return {match.field for match in map(recognise, self.layout.columns) if match}

    def heading(self, name: str) -> str:
        """Return the user's header for a field."""
        return self.header[self.columns[name]]

    def cells(self, name: str, most: int | None = None) -> list[Cell]:
        """Return a field's cells from the top, all empty if the table lacks it."""
        at, rows = self.columns.get(name), self.rows[:most]
        return [""] * len(rows) if at is None else [cells[at] for _, cells in rows]

    def texts(self, name: str) -> list[str]:
        """Return a field's cells as text."""
        return [str(cell) for cell in self.cells(name)]

    def unused(self) -> Iterator[tuple[str, list[Cell]]]:
        """Yield the header and the first filled cells of each column that is not read."""
        for at, heading in enumerate(self.header):
            sample = [cells[at] for _, cells in self.rows[:50] if cells[at] != ""]
            if sample and at not in self.columns.values():
                yield heading, sample

    def parse(
        self, name: str, read: Callable[[Cell], T | None], *, required: bool = False
    ) -> list[T | None]:
        """Read each cell of a field. An empty cell gives None; a bad one None and a fault."""
        if name not in self and not required:
            return [None] * len(self.rows)
        known: dict[Cell, T | None] = {} if required else {"": None}
        values: list[T | None] = []
        faults = len(self._faults)
        for index, cell in enumerate(self.cells(name)):
            try:
                if cell not in known:
                    known[cell] = read(cell)
                values.append(known[cell])
            except InputError as error:
                self.bad_cell(index, name, str(error))
                values.append(None)
        if name in _OPTIONAL and len(self._faults) > faults and len(known) == 1:
            number, text = self._faults[faults]  # No cell fits, so the column may be misjudged.
            remedy = f"If the column means something else, add {self.layout.mapping(name, '')}."
            self._faults[faults] = number, f"{text} {remedy}"
        return values

    def quote(self, index: int, name: str) -> str:
        """Return a cell with its header, as in "lat = '95'"."""
        return f"{self.heading(name)} = {self.rows[index][1][self.columns[name]]!r:.60}"

    def bad_cell(self, index: int, name: str, fault: str) -> None:
        """Note what is wrong with a cell, and the remedy."""
        self.bad_row(index, f"{self.quote(index, name)} {fault}")

    def bad_row(self, index: int, fault: str) -> None:
        """Note what is wrong with a row, and the remedy."""
        self._faults.append((self.rows[index][0], fault))

    def keep(self, wanted: Sequence[bool]) -> None:
        """Drop the other rows, and their faults."""
        self.rows = list(itertools.compress(self.rows, wanted))
        numbers = {number for number, _ in self.rows}
        self._faults = [fault for fault in self._faults if fault[0] in numbers]

    def raise_faults(self) -> None:
        """Raise one InputError that lists the faults noted so far, if there are any."""
        faults = sorted(self._faults, key=lambda fault: fault[0])
        lines = [f"{self.name}, row {number}: {text}" for number, text in faults[:_FAULTS_SHOWN]]
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"... and {len(faults) - _FAULTS_SHOWN:,} more faults.")
        if lines:
            raise InputError("\n".join(lines))

    def lacks(self, what: str, remedy: str) -> InputError:
        """Return the error for a missing column."""
        headers = ", ".join(filter(None, self.header))
        return InputError(f"{self.name} has no {what}. Its columns are: {headers:.400}. {remedy}")


def read_table(source: TableSource, layout: Layout, form: Form) -> Table:
    """Find the sheet, delimiter, header row and columns of a table."""
    limit = form.limit
    name = str(source) if is_file(source) else "The data frame"
    grid, header_row, header = _best_grid(name, grids(source, layout), layout, form.fields)
    if not layout.columns and _holds_values(header, form.fields):
        raise InputError(
            f"{name} has no header row: row {header_row} holds {', '.join(header):.80}. "
            "Add a first row that names the columns, with names such as lat, lon and weight_lb."
        )
    rows = list(itertools.islice(_body(grid, header_row, header), limit + 1))
    if len(rows) > limit:
        raise InputError(f"{name} has over {limit:,} rows, which is the limit. Split it by area.")
    if not rows:
        fault = "has a header but no rows" if any(header) else "is empty"
        raise InputError(f"{name} {fault}. Add a row for each place, with its lat and lon.")
    table = Table(name, layout, header, rows, {}, {}, grid.geometry)
    _map_columns(table, form.fields)
    _find_columns(table, form)
    if grid.geometry is None:
        _drop_remarks(table)
    for index, (_, cells) in enumerate(table.rows):
        if len(cells) > len(header) and (extra := [c for c in cells[len(header) :] if c != ""]):
            fault = f"{extra[0]!r:.60} has no header. Put quotes around cells that hold commas."
            table.bad_row(index, fault)
        if any(_swallows(c, len(header)) for c in cells if isinstance(c, str) and "\n" in c):
            table.bad_row(index, "a cell runs on over the next rows. Close its quotation marks.")
    return table


def _holds_values(header: list[str], fields: Collection[str]) -> bool:
    return len(_DECIMAL.findall(",".join(header))) > 1 and len(best_columns(header, fields, ())) < 2


def _swallows(cell: str, width: int) -> bool:
    """Tell whether a cell holds whole rows, as after an unclosed quotation mark."""
    return bool(_SWALLOWED_ROW.search(cell)) and max(map(cell.count, ",;\t|")) >= width // 2


def _best_grid(
    name: str, candidates: list[Grid], layout: Layout, fields: Collection[str]
) -> tuple[Grid, int, list[str]]:
    sheets = [grid.sheet for grid in candidates]
    if layout.sheet is not None and any(sheets):
        candidates = [g for g in candidates if g.sheet.lower() == layout.sheet.lower()]
        if not candidates:
            raise InputError(f"{name} has no sheet {layout.sheet!r}. {suggest('', sheets)}")
    if not candidates:
        raise InputError(f"{name} holds no table. Export it again, with at least one layer.")
    scored = [(*_best_header(grid, layout, fields), grid) for grid in candidates]
    score, at, header, grid = max(scored, key=lambda found: found[0])
    if grid.sheet and len(scored) > 1:
        rivals = [other.sheet for points, _, _, other in scored if points[0] == score[0]]
        if len(rivals) > 1:
            raise InputError(
                f"{name} has several sheets that could be meant: {', '.join(rivals)}. "
                f"Choose one with {layout.option('sheet', rivals[0])}."
            )
        log.info("%s: reading the sheet %r.", name, grid.sheet)
    return grid, at, header


def _best_header(
    grid: Grid, layout: Layout, fields: Collection[str]
) -> tuple[tuple[int, int], int, list[str]]:
    """Return the row that names the most fields (then has the most cells), with that score."""
    mapped = {tuple(words_of(heading)) for heading in layout.columns.values() if heading}
    best: tuple[tuple[int, int], int, list[str]] = ((-1, 0), 0, [])
    for at, cells in itertools.islice(grid.rows(), _HEADER_SEARCH_ROWS):
        header = [str(cell) for cell in cells]
        named = len(best_columns(header, fields, ())) + sum(
            tuple(words_of(h)) in mapped for h in header
        )
        filled = sum(map(bool, header))
        score = (named if filled > 1 or at <= 1 else 0, filled)
        if score > best[0]:
            best = (score, at, header)
        if at == 0:
            break
    return best


def _body(grid: Grid, header_row: int, header: list[str]) -> Iterator[Row]:
    for number, cells in grid.rows():
        if number <= header_row:
            continue
        located = grid.geometry is not None and grid.geometry.iloc[number - 1] is not None
        if located or (cells != header and cells.count("") < len(cells)):
            yield number, cells + [""] * (len(header) - len(cells))


def _map_columns(table: Table, fields: Collection[str]) -> None:
    """Take the columns that the user named."""
    plain = [words_of(heading) for heading in table.header]
    for name, heading in table.layout.columns.items():
        match = recognise(name)
        if not match or match.field not in fields:
            known = [{"weight": "weight_lb", "service": "service_min"}.get(f, f) for f in fields]
            raise InputError(f"There is no column {name!r} to map. {suggest(name, known)}")
        if not heading:
            continue
        if heading in table.header:
            table.columns[match.field] = table.header.index(heading)
        elif words_of(heading) in plain:
            table.columns[match.field] = plain.index(words_of(heading))
        else:
            raise table.lacks(f"column {heading!r}", f"Map {name} to one of them.")
        stated = (word for word in words_of(heading) if word in UNITS.get(match.field, ()))
        table.units[match.field] = match.unit or next(stated, "")


def _find_columns(table: Table, form: Form) -> None:
    """Recognise the other columns, and say how unfamiliar headers were understood."""
    wanted = set(form.fields) - table.mapped
    taken = set(table.columns.values())
    for at, heading in enumerate(table.header):
        if at not in taken and misleads(heading, (cells[at] for _, cells in table.rows)):
            taken.add(at)
            log.info("%s: ignored %r, which holds no times or amounts.", table.name, heading)
    best = best_columns(table.header, wanted, form.own, taken)
    table.standard = all(name in best and best[name][0][1].rank < 0 for name in form.core)
    inferred = []
    for name, found in best.items():
        at, match = found[0]
        heading, ours = table.header[at], "_".join(filter(None, (name, match.unit)))
        extra = table.standard and match.rank >= 0
        if extra and name in ("service", "release"):
            warnings.warn(
                f"{table.name} has the standard columns, so {heading!r} was not read. "
                f"To use it, add {table.layout.mapping(ours, heading)}.",
                InputWarning,
                stacklevel=2,
            )
            continue
        if not extra:
            _refuse_rivals(table, name, [other for other, _ in found])
        table.columns[name], table.units[name] = at, match.unit
        if heading.lower() != ours or match.unit not in ("", "lb", "min"):
            inferred.append(f"{heading!r} as {ours}")
    if inferred:
        log.info("%s: read %s.", table.name, ", ".join(inferred))


def _refuse_rivals(table: Table, name: str, places: list[int]) -> None:
    if any(cells[places[0]] != cells[at] for at in places[1:] for _, cells in table.rows):
        headings = [table.header[at] for at in places]
        remedy = "Rename one"
        if len(set(headings)) > 1:
            remedy += f", or choose with {table.layout.mapping(name, headings[-1])}"
        raise InputError(
            f"{table.name} has more than one column for {name}: "
            f"{', '.join(map(repr, headings))}. {remedy}."
        )


def _drop_remarks(table: Table) -> None:
    """Leave out totals, comments and a closing note: rows that say so and have no position."""
    places = [table.columns[f] for f in ("lat", "lon", "x", "y") if f in table]
    wanted = []
    for number, cells in table.rows:
        first = str(cells[0] or next(cell for cell in cells if cell != ""))
        last = number == table.rows[-1][0]
        note = last and " " in first and cells.count("") == len(cells) - 1
        remark = bool(places and (note or _NOT_DATA.match(first))) and (
            all(cells[at] in ("", first) for at in places) or (last and _is_sum(table, places[0]))
        )
        wanted.append(not remark)
        if remark:
            message = f"{table.name}, row {number}: {first!r:.60} was skipped as a remark."
            warnings.warn(message, InputWarning, stacklevel=2)
    if any(wanted):
        table.keep(wanted)


def _is_sum(table: Table, at: int) -> bool:
    """Tell a row of totals, whose last value adds up the others, from a site named Total."""
    try:
        *values, total = (float(str(cells[at]).replace(",", ".")) for _, cells in table.rows)
    except ValueError:
        return False
    return len(values) > 1 and abs(sum(values) - total) < 0.01
