"""What a user can tell the reader that a file does not."""

import datetime
import json
import shlex
from typing import Literal

from pydantic import ConfigDict, Field

from uasdelivery.model.record import Record


class Layout(Record):
    """How to read a table of orders or sites. What is left out is inferred.

    Attributes
    ----------
    columns
        Our name for a column, then its header, as in ``{"weight_kg": "Mass"}``.
        An empty header says that the table has no such column.
    crs
        The coordinate system of x and y or of the geometry, such as ``"EPSG:32618"``.
    sheet
        The sheet of a workbook, or the layer of a GeoPackage.
    encoding
        The code page of a text file, such as ``"cp1250"``.
    decimal
        The decimal mark, for numbers such as 1,250 that could be read two ways.
    date
        The day to keep, from a list that spans several.
    timezone
        The city's zone, such as ``"America/New_York"``, for timestamps in UTC.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    columns: dict[str, str] = Field(default={})
    crs: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date: datetime.date | None = None
    timezone: str | None = None

    def option(self, key: str, value: str) -> str:
        """Return how the user would set `key`, for a remedy."""
        return f"--{key} {shlex.quote(value)}"

    def mapping(self, name: str, header: str) -> str:
        """Return how the user would map a column, for a remedy."""
        return self.option("column", f"{name}={header}")


class OrdersTable(Layout):
    """The `[orders]` table of scenario.toml: a file, and its layout."""

    file: str = "orders.csv"

    def option(self, key: str, value: str) -> str:
        return f"`{key} = {json.dumps(value, ensure_ascii=False)}` under [orders]"

    def mapping(self, name: str, header: str) -> str:
        return self.option(f"columns.{name}", header)
