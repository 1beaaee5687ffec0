"""Write CSV in which a spreadsheet takes no text for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Return a table as CSV, with an apostrophe before any text that starts like a formula."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row)
    return out.getvalue()


def unguard(cell: str) -> str:
    """Take off the apostrophe that `csv_text` puts on."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def table_text(table: Any) -> str:
    """Return a data frame as CSV, with its numbers rounded and its missing values empty."""
    cells = table.round(6).astype(object).where(table.notna(), None)
    return csv_text(list(table), cells.itertuples(index=False))
