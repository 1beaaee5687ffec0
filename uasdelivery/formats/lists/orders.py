"""Order lists: orders.csv, and the files that users bring."""

import datetime
import gc
import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import zip_longest
from typing import NamedTuple

from uasdelivery.formats.disk.csv_text import csv_text
from uasdelivery.formats.lists import positions, time_columns, windows
from uasdelivery.formats.lists.clock import hours_advice, write_release, write_window
from uasdelivery.formats.lists.columns import state_columns
from uasdelivery.formats.lists.headers import Form
from uasdelivery.formats.lists.layout import Layout, OrdersTable
from uasdelivery.formats.lists.quantities import read_amounts, read_number
from uasdelivery.formats.lists.questions import Question, all_questions
from uasdelivery.formats.lists.reader import read_table
from uasdelivery.formats.lists.sources import Cell, TableSource, grids, is_error
from uasdelivery.formats.lists.table import Table
from uasdelivery.formats.lists.time_zones import Shift
from uasdelivery.formats.lists.unread import question_unread_columns
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.hours import DAY_MIN, Hours
from uasdelivery.model.order import MAX_PRIORITY, Order
from uasdelivery.model.places import Depot
from uasdelivery.model.recipe import MAX_ORDERS
from uasdelivery.model.scenario import PastDay
from uasdelivery.model.units import UNITS, System

_FIELDS = (
    "id",
    "site",
    "weight",
    "unit",
    "service",
    "priority",
    *positions.FIELDS,
    *time_columns.FIELDS,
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


class OrderList(NamedTuple):
    """A list's orders and the shift that their times count in; and each day, if all are kept."""

    orders: tuple[Order, ...]
    shift: Shift
    history: tuple[PastDay, ...] = ()


@_collector_paused()
def read_orders(
    source: TableSource,
    hours: Hours,
    layout: Layout,
    *,
    units: System = "imperial",
    depots: Sequence[Depot] = (),
    geocoder: positions.Geocoder | None = None,
) -> OrderList:
    """Read a table of orders. Swapped coordinates are noticed by their distance from `depots`.

    A depot column is read only if there are several to choose from.
    """
    fields = (*_FIELDS, "depot") if len(depots) > 1 else _FIELDS
    candidates = grids(source, layout)

    def read(layout: Layout, geocoder: positions.Geocoder | None) -> OrderList:
        table = read_table(source, candidates, layout, Form(fields, _OWN, _CORE, MAX_ORDERS))
        return _orders(table, hours, units, depots, geocoder)

    def trial(layout: Layout) -> tuple[str, str]:
        orders = read(layout, geocoder and positions.pretend_geocoder).orders
        return ("", "") if isinstance(layout, OrdersTable) else hours_advice(orders, hours)

    try:
        return read(layout, geocoder)
    except Question as question:
        raise all_questions(question, layout, trial) from None


def _orders(
    table: Table,
    hours: Hours,
    units: System,
    depots: Sequence[Depot],
    geocoder: positions.Geocoder | None,
) -> OrderList:
    names, near = [depot.name for depot in depots], [depot.location for depot in depots]
    time_columns.settle_time_columns(table, hours)
    _require_weights(table, units)
    question_unread_columns(table)
    state_columns(table)
    times, shift, dates = windows.read_times(table, hours, positions.some_position(table, near))
    usual = table.layout.weight_lb
    weights = read_amounts(table, "weight", default=UNITS[units].weight, required=usual is None)
    columns: dict[str, Sequence[object]] = {
        "id": _ids(table, dates),
        "site": table.texts("site" if "site" in table else "address"),
        "weight_lb": [usual if weight is None else weight for weight in weights],
        "service_min": read_amounts(table, "service"),
        "priority": table.parse("priority", _priority),
        "depot": table.parse("depot", lambda cell: _depot(str(cell), names)),
        "location": positions.read_positions(table, near, geocoder),
    }
    keys = [*columns, *windows.Times._fields]
    orders = tuple(
        Order.model_validate(dict(zip(keys, (*values, *when), strict=True)))
        for *values, when in zip(*columns.values(), times, strict=True)
    )
    days = defaultdict(list)
    for date, order in zip(dates, orders, strict=True) if table.layout.date == "all" else ():
        days[date].append(order)
    return OrderList(
        orders, shift, tuple(PastDay(date=d, orders=days[d]) for d in sorted(days, key=str))
    )


def _require_weights(table: Table, units: System) -> None:
    layout, weighed = table.layout, any(cell != "" for cell in table.cells("weight"))
    if weighed and layout.weight_lb is not None:
        log.info("%s has weights, so the one that you gave fills only empty cells.", table.name)
    if not weighed and layout.weight_lb is None:
        key, example = ("weight_kg", 1) if units == "metric" else ("weight_lb", 2)
        remedy = (
            f"Give one weight for all orders, as in {layout.option(key, example)}, or name "
            f"their column with {layout.mapping(key, 'HEADER')}."
        )
        raise Question(table.lacks("weights", remedy), {key: example})


def _ids(table: Table, dates: Sequence[object]) -> list[str]:
    if "id" not in table:
        log.info("%s has no id column, so each order is named after its row.", table.name)
        return [f"row{number}" for number, _ in table.rows]
    ids, first = table.texts("id"), dict[tuple[object, str], int]()
    remedy = f"Give each order its own id, or number them with {table.layout.mapping('id', '')}."
    for index, id in enumerate(ids):
        if not id or (id[0] == "#" and is_error(id) and not isinstance(table.layout, OrdersTable)):
            table.bad_cell(index, "id", f"is empty. {remedy}")
        elif (earlier := first.setdefault((dates[index], id), index)) != index:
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


def history_text(history: Sequence[PastDay], hours: Hours) -> str:
    """Return history.csv: orders.csv with the calendar's date on which each window opens."""
    dates = [
        day.date
        + datetime.timedelta(hours.reach_midnight and hours.open_min + o.ready_min >= DAY_MIN)
        for day in history
        for o in day.orders
    ]
    return orders_text([order for day in history for order in day.orders], hours, dates)


def orders_text(orders: Sequence[Order], hours: Hours, dates: Sequence[object] = ()) -> str:
    """Return orders.csv. An optional column is written only if some order uses it."""
    clocks = cache(partial(write_window, hours=hours))
    rows = [
        {
            "id": order.id,
            "date": date,
            "site": order.site,
            "lat": order.location.xy[1],
            "lon": order.location.xy[0],
            "weight_lb": order.weight_lb if order.weight_lb % 1 else int(order.weight_lb),
            **dict(zip(("ready", "due"), clocks(order.ready_min, order.due_min), strict=True)),
            "service_min": order.service_min,
            "release": write_release(order.release_min, hours),
            "priority": order.priority,
            "depot": order.depot,
        }
        for order, date in zip_longest(orders, dates)
    ]
    header = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return csv_text(header, ([row[name] for name in header] for row in rows))
