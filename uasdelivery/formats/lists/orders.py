"""Order lists: orders.csv, and the files that users bring."""

import gc
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

from uasdelivery.formats.disk.csv_text import csv_text
from uasdelivery.formats.lists import positions, windows
from uasdelivery.formats.lists.clock import write_clock, write_window
from uasdelivery.formats.lists.headers import Form
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.quantities import read_amounts, read_number
from uasdelivery.formats.lists.sources import Cell, TableSource
from uasdelivery.formats.lists.table import Table, read_table
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.recipe import MAX_ORDERS
from uasdelivery.model.scenario import MAX_PRIORITY, Depot, Hours, Order
from uasdelivery.model.units import UNITS, System

_FIELDS = (
    "id",
    "site",
    "weight",
    "unit",
    "service",
    "priority",
    *positions.FIELDS,
    *windows.FIELDS,
)
_OWN = (
    *("id", "order_id", "order", "site", "name", "site_name", *positions.OWN),
    *("weight_lb", "weight_lbs", "ready", "due", "service_min", "release", "priority"),
)
_CORE = ("id", "lat", "lon", "weight", "ready", "due")

log = logging.getLogger(__name__)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would take a fifth of the time on a long list."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read_orders(
    source: TableSource,
    hours: Hours,
    layout: Layout,
    *,
    units: System = "imperial",
    depots: Sequence[Depot] = (),
    geocoder: positions.Geocoder | None = None,
) -> tuple[Order, ...]:
    """Read a table of orders. Swapped coordinates are noticed by their distance from `depots`.

    A depot column is read only if there are several to choose from.
    """
    names = [depot.name for depot in depots]
    fields = (*_FIELDS, "depot") if len(depots) > 1 else _FIELDS
    table = read_table(source, layout, Form(fields, _OWN, _CORE, MAX_ORDERS))
    if "weight" not in table:
        usual, other = ("weight_kg", "weight_lb")[:: 1 if units == "metric" else -1]
        raise table.lacks(
            "weight column",
            f"Name it with {layout.mapping(usual, 'HEADER')} (or {other}). "
            "For a list of places with no orders, build with --sites.",
        )
    times = windows.read_times(table, hours)
    columns: dict[str, Sequence[object]] = {
        "id": _ids(table),
        "site": table.texts("site" if "site" in table else "address"),
        "weight_lb": read_amounts(table, "weight", default=UNITS[units].weight, required=True),
        "service_min": read_amounts(table, "service"),
        "priority": table.parse("priority", _priority),
        "depot": table.parse("depot", lambda cell: _depot(str(cell), names)),
        "location": positions.read_positions(table, [depot.location for depot in depots], geocoder),
    }
    keys = [*columns, *windows.Times._fields]
    return tuple(
        Order.model_validate(dict(zip(keys, (*values, *when), strict=True)))
        for *values, when in zip(*columns.values(), times, strict=True)
    )


def _ids(table: Table) -> list[str]:
    if "id" not in table:
        log.info("%s has no id column, so each order is named after its row.", table.name)
        return [f"row{number}" for number, _ in table.rows]
    ids, first = table.texts("id"), dict[str, int]()
    remedy = f"Give each order its own id, or number them with {table.layout.mapping('id', '')}."
    for index, id in enumerate(ids):
        if not id:
            table.bad_cell(index, "id", f"is empty. {remedy}")
        elif (earlier := first.setdefault(id, index)) != index:
            table.bad_cell(index, "id", f"is a duplicate of row {table.rows[earlier][0]}. {remedy}")
    return ids


def _priority(cell: Cell) -> int:
    try:
        priority = read_number(cell)
    except InputError:
        priority = -1
    if priority % 1 or not 0 <= priority <= MAX_PRIORITY:
        raise InputError(f"is no priority. Use a whole number, 0 to {MAX_PRIORITY} (most urgent).")
    return int(priority)


def _depot(text: str, names: list[str]) -> str | None:
    if text in names:
        return text
    plain = text.casefold().split()
    alike = [name for name in names if name.casefold().split() == plain]
    if len(alike) == 1:
        return alike[0]
    if plain == ["any"]:
        return None
    raise InputError(f"names no depot. {suggest(text, names)} An empty cell allows any.")


def orders_text(orders: Sequence[Order], hours: Hours) -> str:
    """Return orders.csv. An optional column is written only if some order uses it."""
    clocks = cache(partial(write_window, hours=hours))
    rows = [
        {
            "id": order.id,
            "site": order.site,
            "lat": order.location.xy[1],
            "lon": order.location.xy[0],
            "weight_lb": order.weight_lb if order.weight_lb % 1 else int(order.weight_lb),
            **dict(zip(("ready", "due"), clocks(order.ready_min, order.due_min), strict=True)),
            "service_min": order.service_min,
            "release": None if order.release_min is None else write_clock(order.release_min, hours),
            "priority": order.priority,
            "depot": order.depot,
        }
        for order in orders
    ]
    header = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return csv_text(header, ([row[name] for name in header] for row in rows))
