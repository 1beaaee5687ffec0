"""The Set A instances of Cheng, Adulyasak and Rousseau (2020), under their rules."""

from pathlib import Path

from uasdelivery.formats.instances.solomon import BENCHMARK_DRONE, numbers_in
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.places import XY, Depot
from uasdelivery.model.recipe import Source
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario

# One unit of distance takes a second, and waiting takes no energy.
_DRONE = BENCHMARK_DRONE | {
    "speed_mph": 3600,
    "payload_kg": 1.5,
    "service_min": 0,
    "altitude_ft": 0,
    "battery": {"preset": "cheng2020", "reserve_pct": 0, "hover": {}},
}


def is_cheng(text: str) -> bool:
    """Tell this layout from Solomon's."""
    return "dronenum" in text[:500].lower()


def read_cheng(path: Path, text: str) -> Scenario:
    """Read one unit of distance as a mile, so that totals match the published ones."""
    sizes: dict[str, str] = {}
    rows: list[tuple[int, list[float]]] = []
    for line, content in enumerate(text.split("\n"), 1):
        words = content.split()
        if len(words) == 2 and words[0].lower() in ("custnum", "dronenum"):
            sizes[words[0].lower()] = words[1]
        elif words and (rows or words[0][0].isdigit()) and not words[0].startswith("#"):
            rows.append((line, numbers_in(path, line, content, 6)))
    if str(len(rows) - 2) != sizes.get("custnum"):
        raise InputError(
            f"{path} has {len(rows)} rows, and CustNum is {sizes.get('custnum')}. "
            "It needs the depot, each customer, and the depot again."
        )
    (_, (_, x, y, _, opens, closes)), *customers, _ = rows
    orders = [
        validated(
            Order,
            {
                "id": f"{id:.0f}",
                "site": f"Customer {id:.0f}",
                "location": XY(x=east, y=north),
                "weight_kg": demand,
                "ready_min": (ready - opens) / 60,
                "due_min": (due - opens) / 60,
            },
            f"{path}, line {line}",
        )
        for line, (id, east, north, demand, ready, due) in customers
    ]
    values = {
        "name": path.stem,
        "hours": validated(Hours, {"open_min": 0, "length_min": (closes - opens) / 60}, str(path)),
        "depots": [Depot(location=XY(x=x, y=y))],
        "drones": [validated(Drone, _DRONE | {"count": sizes.get("dronenum")}, str(path))],
        "orders": orders,
        "source": Source(description=f"benchmark file {path.name}"),
    }
    return validated(Scenario, values, str(path))
