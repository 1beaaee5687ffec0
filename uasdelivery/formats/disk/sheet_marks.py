"""What a sheet's values do not show: merged, hidden and faulty cells, and how far it reaches.

The library that reads the values gives an empty cell for each of these, so the XML is read too.
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

UNSAVED = "#UNSAVED!"  # stands for a formula with no saved value
_MOST_COLUMNS, _MOST_ROWS = 2**14, 2**20

# Rows count from 1 and columns from 0. An area is its top, left, bottom and right.
Area = tuple[int, int, int, int]
Attributes = dict[str, str]

# Most sheets have none of these signs, and looking for them is ten times as quick as parsing.
_SIGNS = (b't="e"', b"<f", b":f", b'hidden="1', b'hidden="t', b"mergeCell", b"r='")
_FAR_CELL = re.compile(rb'r="(?:[A-Z]{2}|[A-Z]?\d{6})')


@dataclass
class Marks:
    """`faults` holds the text of each error cell, by row and column. `last` is the far corner."""

    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    last: tuple[int, int] = (0, 0)
    filled: int = 0

    def note_value(self, row: int, column: int) -> None:
        """Count a cell that holds something."""
        self.last, self.filled = (
            (max(self.last[0], row), max(self.last[1], column)),
            self.filled + 1,
        )

    @property
    def is_sparse(self) -> bool:
        """Whether a few stray cells make the sheet far larger than its table."""
        return self.last[0] * (self.last[1] + 1) > 3_000_000 + 10 * self.filled


def xlsx_marks(archive: ZipFile) -> dict[str, Marks]:
    """Return the marks of each sheet of an XLSX workbook, by its name."""
    book = next(name for name in archive.namelist() if name.lower().endswith("workbook.xml"))
    folder, file = posixpath.split(book)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {name.lower(): name for name in archive.namelist()}
    marks = {}
    for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        path = posixpath.normpath(posixpath.join("/", folder, targets[link])).lstrip("/")
        xml, survey = archive.read(parts.get(path.lower(), path)), _XlsxSurvey()
        if any(sign in xml for sign in _SIGNS) or _FAR_CELL.search(xml):
            _walk(xml, survey.start, survey.end, survey.text.append)
        marks[sheet.get("name", "")] = survey.marks
    return marks


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """Return the marks of each sheet of an OpenDocument workbook, by its name."""
    survey = _OdsSurvey()
    _walk(archive.read("content.xml"), survey.start, survey.end, survey.text.append)
    return survey.sheets


def _walk(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, values: start(tag.rpartition(":")[2], values)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)


def _place(reference: str) -> tuple[int, int]:
    """Turn B7 into (7, 1)."""
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]), column - 1


class _XlsxSurvey:
    def __init__(self) -> None:
        self.marks, self.text = Marks(), list[str]()
        self._row, self._column, self._kind = 0, -1, ""
        self._formula = False
        self._value: str | None = None

    def start(self, tag: str, values: Attributes) -> None:
        self.text.clear()
        if tag == "c":
            place = _place(values["r"]) if "r" in values else (self._row, self._column + 1)
            (self._row, self._column), self._kind = place, values.get("t", "")
            self._formula, self._value = False, None
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._row, self._column = int(values.get("r", self._row + 1)), -1
            if values.get("hidden") in ("1", "true"):
                self.marks.hidden_rows.add(self._row)
        elif tag == "col" and values.get("hidden") in ("1", "true"):
            last = min(int(values["max"]), _MOST_COLUMNS)
            self.marks.hidden_columns.update(range(max(int(values["min"]) - 1, 0), last))
        elif tag == "mergeCell":
            corners = values["ref"].replace("$", "").split(":")
            self.marks.merged.append((*_place(corners[0]), *_place(corners[-1])))

    def end(self, tag: str) -> None:
        if tag in ("v", "t"):
            self._value = "".join(self.text)
        elif tag == "c" and (self._formula or self._value is not None):
            place = self._row, self._column
            self.marks.note_value(*place)
            # A formula may well give an empty text, which is saved as one.
            saved = self._value or (self._value is not None and self._kind == "str")
            if self._kind == "e" or (self._formula and not saved):
                self.marks.faults[place] = self._value or UNSAVED


class _OdsSurvey:
    def __init__(self) -> None:
        self.sheets, self.text = dict[str, Marks](), list[str]()
        self._marks, self._cell, self._shown = Marks(), Attributes(), False
        self._rows, self._columns = range(1, 1), range(0)

    def start(self, tag: str, values: Attributes) -> None:
        hidden = values.get("table:visibility") in ("collapse", "filter")
        if tag == "table":
            self._marks = self.sheets[values.get("table:name", "")] = Marks()
            self._rows, self._columns = range(1, 1), range(0)
        elif tag == "table-row":
            self._rows, self._columns = _after(self._rows, values, "rows"), range(0)
            self._marks.hidden_rows.update(self._rows if hidden else ())
        elif tag in ("table-column", "table-cell", "covered-table-cell"):
            self._columns, self._cell = _after(self._columns, values, "columns"), values
            self._marks.hidden_columns.update(self._columns if hidden else ())
            self._shown = False
            self.text.clear()
        elif tag == "p":
            self._shown = True

    def end(self, tag: str) -> None:
        if tag != "table-cell" or not (self._rows and self._columns):
            return
        cell, marks, text = self._cell, self._marks, "".join(self.text).strip()
        top, left = self._rows[0], self._columns[0]
        down, across = (int(cell.get(f"table:number-{n}-spanned", 1)) for n in ("rows", "columns"))
        if down * across > 1:
            marks.merged.append((top, left, top + down - 1, left + across - 1))
        if "office:value-type" in cell or "table:formula" in cell:
            marks.note_value(self._rows[-1], self._columns[-1])
        # A formula that gives an empty text has a paragraph, and one never worked out has none.
        unsaved = "table:formula" in cell and "office:value-type" not in cell and not self._shown
        if unsaved or cell.get("calcext:value-type") == "error":
            for row in self._rows[:1000]:
                marks.faults |= {(row, column): text or UNSAVED for column in self._columns[:100]}


def _after(previous: range, values: Attributes, kind: str) -> range:
    """Return the rows or columns that one element stands for."""
    stop = previous.stop + int(values.get(f"table:number-{kind}-repeated", 1))
    return range(previous.stop, min(stop, _MOST_ROWS + 1))
