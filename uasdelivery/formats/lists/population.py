"""Where people live: a table of points or polygons, or a raster."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from uasdelivery.formats.disk.reading import require_file
from uasdelivery.formats.lists import positions
from uasdelivery.formats.lists.columns import state_columns
from uasdelivery.formats.lists.headers import Form
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.quantities import read_counts
from uasdelivery.formats.lists.reader import read_table
from uasdelivery.formats.lists.sites import MAX_SITES
from uasdelivery.formats.lists.sources import TableSource, grids, is_file
from uasdelivery.formats.lists.table import Table
from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Location

_MOST_CELLS = 4_000_000


class Population(NamedTuple):
    """The `people` around each of some `centres`, which are rows of longitude and latitude.

    `areas` has each one's polygon, or None for a point. A raster has instead the `sides` of its
    cells, as two steps of longitude and latitude for each.
    """

    centres: Floats
    people: Floats
    areas: Any = None
    sides: Floats | None = None


def read_population(
    source: TableSource, layout: Layout, near: Sequence[Location], radius_mi: float
) -> Population:
    """Read a table, or as much of a GeoTIFF as lies within a radius of the places `near`."""
    if is_file(source) and Path(str(source)).suffix.lower() in (".tif", ".tiff"):
        return _raster(Path(str(source)), layout, near, radius_mi)
    form = Form(("population", *positions.FIELDS), positions.OWN, ("lat", "lon"), MAX_SITES)
    table = read_table(source, grids(source, layout), layout, form)
    if "population" not in table:
        remedy = f"Name the column of people, as in {layout.mapping('population', 'HEADER')}."
        raise InputError(table.lacks("population", remedy))
    state_columns(table)
    positions.drop_unplaced(table)
    people = np.array(read_counts(table, "population"))
    centres = np.array([place.xy for place in positions.read_positions(table, near, None)])
    return Population(centres, people, _areas(table))


def _areas(table: Table) -> Any:
    """Return each row's polygon in degrees, from a geometry or from a column of WKT."""
    from geopandas import GeoSeries

    if table.geometry is not None:
        shapes = table.geometry.iloc[[number - 1 for number, _ in table.rows]]
    elif "point" in table:
        shapes = GeoSeries.from_wkt(table.texts("point"), on_invalid="ignore")
    else:
        return None
    shapes = shapes.set_crs(table.layout.crs or shapes.crs or 4326, allow_override=True)
    polygons = shapely.make_valid(shapes.to_crs(4326).to_numpy())
    return np.where(shapely.area(polygons) > 0, polygons, np.array(None))


def _raster(path: Path, layout: Layout, near: Sequence[Location], radius_mi: float) -> Population:
    import rasterio
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as grid:
            if not (crs := layout.crs or grid.crs) or grid.transform.is_identity:
                remedy = f"Export it as a GeoTIFF, or add {layout.option('crs', 'CODE')}."
                raise InputError(f"{path} does not say where on earth it lies. {remedy}")
            to_grid = Transformer.from_crs(4326, crs, always_xy=True)
            rows, columns = _window(path, grid, to_grid, near, radius_mi)
            people, corner = grid.read(1, window=(rows, columns), masked=True), grid.transform
    except (rasterio.errors.RasterioError, ProjError) as error:
        raise InputError(f"{path} cannot be read as a GeoTIFF: {error}. Export it again.") from None
    counts = np.nan_to_num(people.astype(float).filled(0), posinf=0)
    down, across = np.nonzero(counts > 0)

    def degrees(right: float, below: float) -> Floats:
        x, y = corner * (across + columns[0] + right, down + rows[0] + below)
        return np.column_stack(to_grid.transform(x, y, direction="INVERSE"))

    centres = degrees(0.5, 0.5)
    sides = np.stack([degrees(1.5, 0.5) - centres, degrees(0.5, 1.5) - centres], axis=1)
    return Population(centres, counts[down, across], sides=(sides + 180) % 360 - 180)


def _window(
    path: Path, grid: Any, to_grid: Any, near: Sequence[Location], radius_mi: float
) -> list[tuple[int, int]]:
    """Return the range of rows and of columns to read."""
    spans = [(0, grid.height), (0, grid.width)]
    if near:
        ring = np.concatenate([Frame(place).circle(radius_mi) for place in near])
        cells = np.nan_to_num((~grid.transform * to_grid.transform(*ring.T))[::-1], posinf=0)
        spans = [
            (max(math.floor(at.min()), 0), min(math.ceil(at.max()), size))
            for at, (_, size) in zip(cells, spans, strict=True)
        ]
    if any(end <= start for start, end in spans):
        raise InputError(f"{path} covers no land near the depot. Check the depot and the file.")
    if math.prod(end - start for start, end in spans) > _MOST_CELLS:
        raise InputError(f"{path} has too many cells to read. Give a --depot and a smaller radius.")
    return spans
