"""Find a table in a file: its sheet or delimiter, its header, and the rows that hold data."""

import itertools
import logging
import re
from collections.abc import Collection, Iterator

from uasdelivery.formats.lists.columns import find_columns
from uasdelivery.formats.lists.headers import Form, best_columns, words_of
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.questions import Question
from uasdelivery.formats.lists.sources import Grid, Row, TableSource, is_error, is_file
from uasdelivery.formats.lists.table import Table, rows_text, warn
from uasdelivery.model.errors import InputError, suggest

_HEADER_SEARCH_ROWS = 30
_NOT_DATA = re.compile(r"#(?!\S*\d)|//|(grand |sub)?(totals?|sum|summe|gesamt)\W*$", re.I)
_SWALLOWED_ROW = re.compile(r"\n.*\d[.,]\d+[,;\t|] *-?\d+[.,]\d")
_DECIMAL = re.compile(r"(?<!\d)\d{1,3}[.,]\d\d")

log = logging.getLogger(__name__)


def read_table(source: TableSource, candidates: list[Grid], layout: Layout, form: Form) -> Table:
    """Return the table in the best of a source's grids, with its columns found."""
    limit = form.limit
    name = str(source) if is_file(source) else "The data frame"
    grid, header_row, header = _best_grid(name, candidates, layout, form.fields)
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
        each = "place, with its lat and lon" if "lat" in form.fields else "record"
        raise InputError(f"{name} {fault}. Add a row for each {each}.")
    table = Table(name, layout, header, rows, {}, {}, grid.geometry)
    table.hidden_columns = grid.marks.hidden_columns
    _settle_hidden_rows(table, grid.marks.hidden_rows)
    if any(bottom > header_row for _, _, bottom, _ in grid.marks.merged):
        log.info("%s: a merged cell is read in each row that it spans.", name)
    find_columns(table, form)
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
    # A hidden sheet is taken only if no sheet that shows looks like a list.
    scored = [found for found in scored if found[3].visible and found[0][0] > 1] or scored
    score, at, header, grid = max(scored, key=lambda found: found[0])
    if grid.sheet and len(candidates) > 1:
        rivals = [other.sheet for points, _, _, other in scored if points[0] == score[0]]
        if len(rivals) > 1:
            raise Question(
                f"{name} has several sheets that could be meant: {', '.join(rivals)}. "
                f"Choose one with {layout.option('sheet', rivals[0])}.",
                {"sheet": rivals[0]},
            )
        others = ", ".join(repr(sheet) for sheet in sheets if sheet != grid.sheet)
        log.info("%s: reading the sheet %r, and not %s.", name, grid.sheet, others)
        if not grid.visible:
            warn(f"{name}: the sheet {grid.sheet!r} is hidden. Check that it is the right one.")
    if grid.folders[1:]:
        folders, choice = ", ".join(map(repr, grid.folders)), layout.option("sheet", "NAME")
        log.info("%s: reading the folders %s together. For one, add %s.", name, folders, choice)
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
        filled = len(set(header) - {""})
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


def _settle_hidden_rows(table: Table, hidden: set[int]) -> None:
    numbers = [number for number, _ in table.rows if number in hidden]
    layout, share = table.layout, f"{len(numbers):,} of {len(table.rows):,} rows"
    if numbers and layout.hidden is None:
        warn(
            f"{table.name}: {share} are hidden or filtered out ({rows_text(numbers)}), and were "
            f"read all the same. To leave them out, add {layout.option('hidden', 'skip')}."
        )
    elif numbers and layout.hidden == "skip":
        if len(numbers) == len(table.rows):
            raise InputError(f"{table.name} has only hidden rows. Show those that you want.")
        log.info("%s: left out %s, which are hidden.", table.name, share)
        table.keep([number not in hidden for number, _ in table.rows])


def _drop_remarks(table: Table) -> None:
    """Leave out totals, comments, a closing note, and stray cells that are under no header."""
    places = [table.columns[f] for f in ("lat", "lon", "x", "y") if f in table]
    headed = [at for at, heading in enumerate(table.header) if heading] or [0]
    wanted = []
    for number, cells in table.rows:
        first = str(cells[0] or next(cell for cell in cells if cell != ""))
        last = number == table.rows[-1][0]
        note = last and " " in first and {str(cell) for cell in cells} <= {"", first}
        remark = bool(places and (note or _NOT_DATA.match(first)) and not is_error(first)) and (
            all(cells[at] in ("", first) for at in places) or (last and _is_sum(table, places[0]))
        )
        remark = remark or (cells[headed[0]] == "" and all(cells[at] == "" for at in headed))
        wanted.append(not remark)
        if remark:
            warn(f"{table.name}, row {number}: {first!r:.60} was skipped as a remark.")
    if any(wanted):
        table.keep(wanted)


def _is_sum(table: Table, at: int) -> bool:
    """Tell a row of totals, whose last value adds up the others, from a site named Total."""
    try:
        *values, total = (float(str(cells[at]).replace(",", ".")) for _, cells in table.rows)
    except ValueError:
        return False
    return len(values) > 1 and abs(sum(values) - total) < 0.01
