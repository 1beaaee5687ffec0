"""Benchmark files in Solomon's layout, which Gehring and Homberger's share."""

import math
from pathlib import Path

from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.places import XY, Depot
from uasdelivery.model.recipe import Source
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario

# One unit of distance takes one unit of time, and the rules that only drones have are lifted.
BENCHMARK_DRONE = {
    "speed_mph": 60,
    "endurance_min": math.inf,
    "max_hover_min": math.inf,
    "turnaround_min": 0,
}


def read_solomon(path: Path, text: str) -> Scenario:
    """Read one unit as one mile, minute and pound.

    Hover and endurance are unlimited and there is no turnaround, since the file states none.
    """
    if "VEHICLE" not in text.upper() or "CUST" not in text.upper():
        raise InputError(
            f"{path} is neither a scenario.toml nor a Solomon, Cheng or Schneider benchmark file. "
            "To plan a list of orders, first run: uasdelivery build --orders FILE --out FOLDER"
        )
    rows = _numeric_rows(path, text)
    if len(rows) < 3:
        raise InputError(f"{path} needs a vehicle line, a depot line and customers. Complete it.")
    (_, (_, capacity)), (_, (_, x, y, _, opens, closes, _)), *customers = rows
    usual_service = customers[0][1][-1]
    orders = [
        validated(
            Order,
            {
                "id": f"{id:.0f}",
                "site": f"Customer {id:.0f}",
                "location": XY(x=east, y=north),
                "weight_lb": demand,
                "ready_min": ready - opens,
                "due_min": due - opens,
                "service_min": None if service == usual_service else service,
            },
            f"{path}, line {line}",
        )
        for line, (id, east, north, demand, ready, due, service) in customers
    ]
    drone = {"payload_lb": capacity, "service_min": usual_service, **BENCHMARK_DRONE}
    values = {
        "name": path.stem,
        "hours": validated(Hours, {"open_min": 0, "length_min": closes - opens}, str(path)),
        "depots": [Depot(location=XY(x=x, y=y))],
        "drones": [validated(Drone, drone, str(path))],
        "orders": orders,
        "source": Source(description=f"benchmark file {path.name}"),
    }
    return validated(Scenario, values, str(path))


def _numeric_rows(path: Path, text: str) -> list[tuple[int, list[float]]]:
    """Return the vehicle line (2 numbers), then the depot and customer lines (7 each)."""
    rows: list[tuple[int, list[float]]] = []
    for line, content in enumerate(text.split("\n")[1:], 2):
        words = content.split()
        if not words or (words[0][0].isalpha() and len(rows) < 2):
            continue
        rows.append((line, numbers_in(path, line, content, 7 if rows else 2)))
    return rows


def numbers_in(path: Path, line: int, content: str, wanted: int) -> list[float]:
    """Return the `wanted` numbers on a line of a benchmark file."""
    try:
        numbers = [float(word) for word in content.split()]
    except ValueError:
        numbers = []
    if len(numbers) != wanted or not all(map(math.isfinite, numbers)):
        raise InputError(f"{path}, line {line}: {content.strip()!r} must be {wanted} numbers.")
    return numbers
