"""left-out.csv: the sites that got no orders when a scenario was built, each with its cause."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from uasdelivery.formats.disk.csv_text import csv_text, unguard
from uasdelivery.formats.disk.reading import read_text
from uasdelivery.model.errors import InputError
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import LeftOutSite

_COLUMNS = ("name", "lat", "lon", "cause")


def left_out_text(sites: Sequence[LeftOutSite]) -> str:
    """Return the file."""
    return csv_text(_COLUMNS, ((s.name, *s.location.xy[::-1], s.cause) for s in sites))


def read_left_out(path: Path) -> list[LeftOutSite]:
    """Read the file, also as a spreadsheet saves it."""
    text = read_text(path).strip()
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = list(csv.DictReader(io.StringIO(text), delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Close its quotation marks.") from None
    sites = []
    for number, row in enumerate(rows, 2):
        values = {key: unguard(row.get(key) or "") for key in _COLUMNS}
        values |= {axis: values[axis].replace(",", ".") for axis in ("lat", "lon")}
        if any(values.values()):
            sites.append(validated(LeftOutSite, values, f"{path}, row {number}"))
    return sites
