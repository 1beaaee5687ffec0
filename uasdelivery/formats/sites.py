"""Site lists: names and coordinates."""

from pathlib import Path
from typing import NamedTuple

from uasdelivery.formats.atomic import PathLike
from uasdelivery.formats.table import LOCATION_COLUMNS, location, read_table
from uasdelivery.model.scenario import LatLon

_COLUMNS = {"name": ("site", "site_name", "store_name"), **LOCATION_COLUMNS}


class Site(NamedTuple):
    """A place that can receive orders."""

    name: str
    location: LatLon


def read_sites(path: PathLike) -> list[Site]:
    """Read a CSV file with `lat`, `lon` and optionally `name`. Unnamed sites are numbered."""
    rows = read_table(Path(path), _COLUMNS, ("lat", "lon"), lambda r: (r["name"], location(r)))
    return [Site(name or f"Site {n}", at) for n, (name, at) in enumerate(rows, 1)]
