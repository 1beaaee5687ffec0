"""A scenario's own tables of sites: left-out.csv and demand-sites.csv."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from uasdelivery.formats.disk.csv_text import csv_text, unguard
from uasdelivery.formats.disk.reading import read_text
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import DemandSite
from uasdelivery.model.record import validated

Kind = TypeVar("Kind", bound=DemandSite)

_NUMBERS = ("lat", "lon", "share")


def sites_text(sites: Sequence[DemandSite]) -> str:
    """Return the file. A column that no site uses is left out."""
    rows = [
        {"name": site.name, "lat": site.location.xy[1], "lon": site.location.xy[0]}
        | {key: value for key, value in site if key not in ("name", "location")}
        for site in sites
    ]
    header = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    return csv_text(header, ([row[key] for key in header] for row in rows))


def read_site_table(path: Path, kind: type[Kind]) -> list[Kind]:
    """Read the file, also as a spreadsheet saves it."""
    text = read_text(path).strip()
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = list(csv.DictReader(io.StringIO(text), delimiter=delimiter, restkey="extra cells"))
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Close its quotation marks.") from None
    sites = []
    for number, row in enumerate(rows, 2):
        cells = {key.strip().lower(): unguard(str(cell)) for key, cell in row.items() if cell}
        cells |= {key: cells[key].replace(",", ".") for key in _NUMBERS if key in cells}
        if cells:
            sites.append(validated(kind, cells, f"{path}, row {number}"))
    return sites
