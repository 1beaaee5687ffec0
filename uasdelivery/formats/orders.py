"""Order lists: orders.csv, and the files that users bring."""

from collections.abc import Sequence
from pathlib import Path

from uasdelivery.formats.atomic import PathLike
from uasdelivery.formats.clock import read_time, read_window, write_clock
from uasdelivery.formats.table import LOCATION_COLUMNS, Row, csv_text, location, number, read_table
from uasdelivery.model.errors import InputError
from uasdelivery.model.scenario import MAX_PRIORITY, Hours, Order

_COLUMNS = {
    "id": ("order", "order_id"),
    "site": ("name", "site_name"),
    **LOCATION_COLUMNS,
    "weight_lb": ("weight_lbs",),
    "ready": (),
    "due": (),
    "service_min": (),
    "release": (),
    "priority": (),
}
_REQUIRED = ("id", "lat", "lon", "weight_lb", "ready", "due")


def read_orders(path: PathLike, hours: Hours) -> tuple[Order, ...]:
    """Read a CSV file of orders whose windows are local clock times."""
    ids: set[str] = set()

    def convert(row: Row) -> Order:
        if not row["id"] or row["id"] in ids:
            raise InputError(f"id = {row['id']!r} is empty or taken. Give each order its own id.")
        ids.add(row["id"])
        ready, due = read_window(row["ready"], row["due"], hours)
        if due < ready:
            raise InputError(f"due = {row['due']!r} is before ready = {row['ready']!r}. Mend one.")
        return Order(
            id=row["id"],
            site=row["site"],
            location=location(row),
            weight_lb=number(row, "weight_lb"),
            ready_min=ready,
            due_min=due,
            service_min=number(row, "service_min") if row["service_min"] else None,
            release_min=read_time(row["release"], hours) if row["release"] else None,
            priority=_priority(row) if row["priority"] else None,
        )

    return tuple(read_table(Path(path), _COLUMNS, _REQUIRED, convert))


def _priority(row: Row) -> int:
    if (priority := number(row, "priority", 0, MAX_PRIORITY)) % 1:
        raise InputError(f"priority = {row['priority']!r} is a fraction. Use a whole number.")
    return int(priority)


def orders_text(orders: Sequence[Order], hours: Hours) -> str:
    """Return orders.csv. An optional column is written only if some order uses it."""
    rows = [
        {
            "id": order.id,
            "site": order.site,
            "lat": order.location.xy[1],
            "lon": order.location.xy[0],
            "weight_lb": order.weight_lb if order.weight_lb % 1 else int(order.weight_lb),
            "ready": write_clock(order.ready_min, hours),
            "due": write_clock(order.due_min, hours),
            "service_min": order.service_min,
            "release": None if order.release_min is None else write_clock(order.release_min, hours),
            "priority": order.priority,
        }
        for order in orders
    ]
    header = [name for name in _COLUMNS if any(row[name] is not None for row in rows)]
    return csv_text(header, ([row[name] for name in header] for row in rows))
