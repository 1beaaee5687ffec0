"""Turn a file or a data frame into grids of cells, one for each way that it might be read."""

import csv
import datetime
import io
import itertools
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from uasdelivery.formats.disk.csv_text import unguard
from uasdelivery.formats.disk.reading import read_json, read_text, require_file
from uasdelivery.formats.disk.sheet_marks import Marks
from uasdelivery.formats.disk.workbook import is_workbook, read_sheets
from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.model.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = Union[PathLike, "DataFrame"]
Cell = str | float
Row = tuple[int, list[Cell]]

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
GIS_FILES = (".gpkg", ".shp", ".zip", ".kml", ".kmz")
JSON_FILES = (".geojson", ".json")

_SPREADSHEET_ERROR = re.compile(r"#[^\s#]{2,14}[!?]|#N/[AD]|#NV|#{4,}|Err:\d{3}")


@dataclass(frozen=True)
class Grid:
    """Numbered rows, which `rows()` yields anew at each call. Empty cells are "".

    A grid with `geometry` (a GeoSeries) has its header as row 0, and a row for each shape.
    """

    rows: Callable[[], Iterator[Row]]
    sheet: str = ""
    geometry: Any = None
    marks: Marks = field(default_factory=Marks)
    visible: bool = True
    folders: Sequence[str] = ()  # of a KML file, if this grid joins several


def is_error(cell: Cell) -> bool:
    """Tell whether a cell shows a spreadsheet's error, such as #N/A."""
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_file(source: TableSource) -> bool:
    """Tell a path from a data frame."""
    return isinstance(source, str | os.PathLike)


def grids(source: TableSource, layout: Layout) -> list[Grid]:
    """Return a grid for each sheet or layer; or for each delimiter, if the source is text."""
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "itertuples"):
            raise InputError(f"Cannot read a {type(source).__name__}. Give a path or a DataFrame.")
        return [_frame_grid(source)]
    path = Path(source)
    require_file(path)
    suffix = path.suffix.lower()
    if suffix in GIS_FILES:
        from uasdelivery.formats.disk.gis import read_layers

        layers = read_layers(path)
        if suffix in (".kml", ".kmz") and layout.sheet is None and len(layers) > 1:
            return [_joined_folders(layers)]
        return [_frame_grid(frame, name) for name, frame in layers.items()]
    if suffix in JSON_FILES:
        from uasdelivery.formats.disk.gis import geojson_frame

        return [_frame_grid(geojson_frame(read_json(path), path))]
    if is_workbook(path):
        return [
            Grid(partial(_typed, sheet.rows.items()), sheet.name, None, sheet.marks, sheet.visible)
            for sheet in read_sheets(path)
        ]
    text = read_text(path, layout.encoding, f"add {layout.option('encoding', 'NAME')}")
    return [Grid(partial(_delimited, path, text, delimiter)) for delimiter in ",;\t|"]


def _delimited(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line, guarded = 1, "'" in text
    try:
        for cells in reader:
            stripped = map(str.strip, cells)
            yield line, list(map(unguard, stripped) if guarded else stripped)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {line}: {error}. Close its quotation marks.") from None


def _joined_folders(layers: dict[str, Any]) -> Grid:
    """KML's folders only group places. Beside points, a folder of areas or paths holds none."""
    from pandas import concat

    points = {name: f for name, f in layers.items() if f.geom_type.eq("Point").any()} or layers
    frame = concat([f.dropna(axis=1, how="all") for f in points.values()], ignore_index=True)
    return replace(_frame_grid(frame), folders=list(points))


def _frame_grid(frame: "DataFrame", layer: str = "") -> Grid:
    geometry = None
    if name := getattr(frame, "active_geometry_name", None):
        geometry, frame = frame[name], frame.drop(columns=name)
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index()
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(lambda: _typed(enumerate(itertools.chain([list(frame)], values))), layer, geometry)


def _typed(rows: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Row]:
    for number, row in rows:
        yield number, [_cell(value) for value in row]


def _cell(value: Any) -> Cell:
    """Keep fractions as numbers, which no decimal mark can confuse, and make the rest text."""
    if isinstance(value, str):
        return value.strip()
    # The usual kinds come first, because a test against an abstract kind of number is slow.
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else float(value)
    if isinstance(value, (datetime.datetime, numbers.Integral)) or value is None:
        return "" if value is None else str(value)
    if isinstance(value, numbers.Real):
        return _cell(float(value))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if type(value) is datetime.date:  # A workbook gives a timestamp at midnight as a date.
        return f"{value} 00:00:00"
    return str(value)
