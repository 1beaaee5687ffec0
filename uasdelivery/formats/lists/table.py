"""A user's table with its columns found, which gathers every bad cell into one error."""

import itertools
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from uasdelivery.formats.disk.sheet_marks import UNSAVED
from uasdelivery.formats.lists.headers import recognise
from uasdelivery.formats.lists.layout import Layout, OrdersTable
from uasdelivery.formats.lists.questions import Question
from uasdelivery.formats.lists.sources import Cell, Row, is_error
from uasdelivery.model.errors import InputError, InputWarning

T = TypeVar("T")

_FAULTS_SHOWN = 200
_ROWS_NAMED = 10
_OPTIONAL = ("ready", "due", "window", "release", "within", "service", "priority", "depot", "date")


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
    ignored: set[int] = field(default_factory=set)  # the columns that the user left out
    hidden_columns: set[int] = field(default_factory=set)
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

    def recast(self, name: str, new: str) -> None:
        """Read a field's column as another field."""
        self.columns[new], self.units[new] = self.columns.pop(name), self.units.pop(name)

    def unused(self) -> Iterator[tuple[int, list[Cell]]]:
        """Yield the position and the distinct filled cells of each column that is not read."""
        for at in sorted(set(range(len(self.header))) - {*self.columns.values(), *self.ignored}):
            distinct = dict.fromkeys(cells[at] for _, cells in self.rows)
            if filled := [cell for cell in distinct if cell != ""]:
                yield at, filled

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
        cell = self.rows[index][1][self.columns[name]]
        if cell == UNSAVED:
            fault = "is a formula with no saved value. Open the workbook and save it again."
            self.bad_row(index, f"{self.heading(name)} {fault}")
            return
        if is_error(cell):
            fault = "is a spreadsheet error. Mend its formula, or type the value."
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

    def lacks(self, what: str, remedy: str) -> str:
        """Return the message for a missing column."""
        headers = ", ".join(filter(None, self.header))
        return f"{self.name} has no {what}. Its columns are: {headers:.400}. {remedy}"

    def doubt(self, message: str, **answer: Any) -> None:
        """Stop with a question about a further column.

        A scenario's standard list only gets a warning, because such a folder must go on opening.
        """
        if not (self.standard and isinstance(self.layout, OrdersTable)):
            raise Question(message, answer)
        warn(message)


def warn(message: str) -> None:
    """Tell the user of something doubtful, and go on."""
    warnings.warn(message, InputWarning, stacklevel=3)


def rows_text(numbers: Sequence[int]) -> str:
    """Return "row 4", or "rows 4, 7" and so on for the first few."""
    shown = ", ".join(map(str, numbers[:_ROWS_NAMED])) + ", ..." * (len(numbers) > _ROWS_NAMED)
    return f"row{'s' * (len(numbers) > 1)} {shown}"
