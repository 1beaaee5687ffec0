"""Read the sheets of a workbook as a person sees them, with errors and merged cells filled in."""

import io
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

from uasdelivery.formats.disk.reading import MAX_FILE_MB
from uasdelivery.formats.disk.sheet_marks import Marks, ods_marks, xlsx_marks
from uasdelivery.model.errors import InputError, InputWarning

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 50_000_000

Rows = dict[int, list[Any]]  # by their numbers, from 1


class Sheet(NamedTuple):
    """Rows of equal length. Those that hold nothing may be missing."""

    name: str
    rows: Rows
    marks: Marks
    visible: bool


def is_workbook(path: Path) -> bool:
    """Go by the content, since exports often have the wrong ending."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


def read_sheets(path: Path) -> list[Sheet]:
    """Return each sheet of an XLSX, XLS, XLSB or ODS file."""
    content = path.read_bytes()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            read = _zipped_sheets if content.startswith(_ZIP) else _xls_sheets
            return [_with_marks(sheet) for sheet in read(path, content)]
    except (InputError, InputWarning, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file can raise anything, even a panic in Rust.
        raise InputError(
            f"Cannot read {path} as a workbook: {error!s:.200}. "
            "Save it again as XLSX, with no password."
        ) from None


def _zipped_sheets(path: Path, content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > 5e6 * MAX_FILE_MB:
        raise InputError(f"{path} unpacks to over 1 GB. Save the one sheet as CSV.")
    names = archive.namelist()
    if is_ods := "content.xml" in names:
        surveyed = ods_marks(archive)
        for name, marks in surveyed.items():
            if marks.is_sparse:
                raise _stray_cells(path, name, marks)
    elif "xl/workbook.bin" in names:
        surveyed = {}
        message = f"{path} is XLSB, in which errors and hidden cells go unseen. Save it as XLSX."
        warnings.warn(message, InputWarning, stacklevel=2)
    else:
        surveyed = xlsx_marks(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            marks = surveyed.get(sheet.name) or Marks()
            if marks.is_sparse and not is_ods:
                rows = _sparse_rows(path, content, sheet.name, marks)
            else:
                values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = dict(enumerate(values, 1))
            yield Sheet(sheet.name, rows, marks, sheet.visible == SheetVisibleEnum.Visible)


def _sparse_rows(path: Path, content: bytes, name: str, marks: Marks) -> Rows:
    """Read only the rows that hold something. The quicker library fills the whole rectangle."""
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(content), read_only=True, data_only=True)[name]
    sheet.reset_dimensions()
    rows: Rows = {}
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if values:
            rows[number], cells = list(values), cells + len(values)
            if cells > _MOST_CELLS:
                raise _stray_cells(path, name, marks)
    return rows


def _stray_cells(path: Path, name: str, marks: Marks) -> InputError:
    return InputError(
        f"{path}, sheet {name!r} has stray cells as far out as row {marks.last[0]:,} and column "
        f"{marks.last[1] + 1:,}. Delete them, or copy the table to a new workbook."
    )


def _xls_sheets(path: Path, content: bytes) -> Iterator[Sheet]:
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=content, **options)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        marks = Marks(
            [(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells],
            {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden},
            {at for at, column in sheet.colinfo_map.items() if column.hidden},
        )
        rows = {n: list(map(value, row)) for n, row in enumerate(sheet.get_rows(), 1) if row}
        yield Sheet(sheet.name, rows, marks, not sheet.visibility)


def _with_marks(sheet: Sheet) -> Sheet:
    rows, marks = sheet.rows, sheet.marks
    for (number, column), text in marks.faults.items():
        cells = rows.setdefault(number, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    width = max(map(len, rows.values()), default=0)
    if any(len(cells) < width for cells in rows.values()):
        sheet = _without_empty_columns(sheet)
    if sheet.marks.merged:
        _fill_merged(sheet)
    return sheet._replace(rows=dict(sorted(sheet.rows.items())))


def _without_empty_columns(sheet: Sheet) -> Sheet:
    """Make ragged rows equally long, without the thousands of columns before a stray cell."""
    marks = sheet.marks
    filled = (at for row in sheet.rows.values() for at, v in enumerate(row) if v not in ("", None))
    kept = sorted({*filled, *(right for _, left, _, right in marks.merged if right == left + 1)})
    if len(kept) * len(sheet.rows) > _MOST_CELLS:
        raise ValueError("its cells are scattered too widely")
    rows = {n: [row[at] if at < len(row) else "" for at in kept] for n, row in sheet.rows.items()}
    merged = [
        (top, bisect_left(kept, left), bottom, bisect_right(kept, right) - 1)
        for top, left, bottom, right in marks.merged
    ]
    hidden = {new for new, old in enumerate(kept) if old in marks.hidden_columns}
    return sheet._replace(rows=rows, marks=Marks(merged, marks.hidden_rows, hidden))


def _fill_merged(sheet: Sheet) -> None:
    """Give a merged cell's value to each row that it spans and that has anything of its own."""
    numbers = sorted(n for n, row in sheet.rows.items() if any(v not in ("", None) for v in row))
    for top, left, bottom, right in sheet.marks.merged:
        for value in sheet.rows.get(top, [])[left : left + 1]:
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                cells = sheet.rows[number]
                cells[left : right + 1] = [value] * len(cells[left : right + 1])
