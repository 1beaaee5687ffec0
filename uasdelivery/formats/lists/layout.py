"""What a user can tell the reader that a file does not."""

import datetime
import json
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
)

from uasdelivery.model.record import Amount, AnyCase, Record, listed
from uasdelivery.views.words import quoted

Counting = Literal[
    "minutes-after-midnight",
    "seconds-after-midnight",
    "hours-after-midnight",
    "minutes-after-opening",
    "hhmm",
]


def _date(given: Any) -> Any:
    if given is None or str(given).strip().lower() == "all":
        return given and "all"
    try:
        return TypeAdapter(datetime.date).validate_python(given)
    except ValidationError:
        raise ValueError("it should be a valid date, such as 2026-03-31, or all") from None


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
        The day to keep, from a list that spans several; or ``"all"``, to keep each as history.
    timezone
        The city's zone, such as ``"America/New_York"``, for timestamps in UTC and for a shift in
        which the clocks change.
    weight_lb
        The weight of each order that has none of its own. Also as `weight_kg`.
    within_min
        How long after its release an order is due, for a list that has only one of the two times.
    times
        What times that are plain numbers count: ``"minutes-after-midnight"``,
        ``"seconds-after-midnight"``, ``"hours-after-midnight"``, ``"minutes-after-opening"``
        or ``"hhmm"``.
    hidden
        Whether to ``"keep"`` or ``"skip"`` a workbook's hidden and filtered-out rows.
    ignore
        The headers of columns that are not to be read.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    columns: dict[str, str] = Field(default={})
    crs: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date: Annotated[datetime.date | Literal["all"] | None, PlainValidator(_date)] = None
    timezone: str | None = None
    weight_lb: Amount | None = None
    within_min: Amount | None = None
    times: Annotated[Counting, AnyCase] | None = None
    hidden: Annotated[Literal["keep", "skip"], AnyCase] | None = None
    ignore: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()

    @property
    def day(self) -> datetime.date | None:
        """The one date that was chosen, if one was."""
        return None if self.date == "all" else self.date

    def option(self, key: str, value: str | float) -> str:
        """Return how the user would set `key`, for a remedy."""
        return f"--{key.replace('_', '-')} {quoted(str(value))}"

    def options(self, changes: Mapping[str, Any]) -> str:
        """Return how the user would make several changes at once."""
        words = [self.mapping(*pair) for pair in changes.get("columns", {}).items()]
        words += [self.option("ignore", header) for header in changes.get("ignore", ())]
        words += [self.option(k, v) for k, v in changes.items() if k not in ("columns", "ignore")]
        return " ".join(words)

    def mapping(self, name: str, header: str) -> str:
        """Return how the user would map a column, for a remedy."""
        return self.option("column", f"{name}={header}")


class OrdersTable(Layout):
    """The `[orders]` table of scenario.toml: a file, and its layout."""

    file: str = "orders.csv"

    def option(self, key: str, value: str | float) -> str:
        return self.options({key: value})

    def options(self, changes: Mapping[str, Any]) -> str:
        keys = {f"columns.{name}": header for name, header in changes.get("columns", {}).items()}
        keys |= {key: value for key, value in changes.items() if key != "columns"}
        lines = (f"`{key} = {json.dumps(v, ensure_ascii=False)}`" for key, v in keys.items())
        return f"{' and '.join(lines)} under [orders]"

    def mapping(self, name: str, header: str) -> str:
        return self.option(f"columns.{name}", header)
