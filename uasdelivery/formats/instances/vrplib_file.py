"""Multi-trip benchmark files in the VRPLIB layout."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib

from uasdelivery.formats.disk.reading import read_text
from uasdelivery.formats.instances.solomon import BENCHMARK_DRONE
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.places import XY, Depot
from uasdelivery.model.recipe import Source
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario

_REQUIRED = ("dimension", "capacity", "edge_weight_type", "node_coord", "demand", "time_window")
_OPTIONAL = ("vehicles", "service_time", "release_time", "depot", "vehicles_reload_depot")
_LABELS = ("name", "comment", "type")


def read_vrplib(path: Path) -> Scenario:
    """Read one unit as one mile, minute and pound, with each leg cut to one decimal.

    Orders are numbered from 1, as in solution files. Reloading takes no time.
    """
    fields = _parse(path)
    (x, y), *points = _section(path, fields, "node_coord", 2)
    (opens, closes), *windows = _section(path, fields, "time_window", 2)
    demands, services, releases = (
        _section(path, fields, name)[1:] for name in ("demand", "service_time", "release_time")
    )
    rows = zip(points, windows, demands, services, releases, strict=True)
    orders = [
        validated(
            Order,
            {
                "id": str(number),
                "site": f"Customer {number}",
                "location": XY(x=east, y=north),
                "weight_lb": demand,
                "ready_min": ready - opens,
                "due_min": due - opens,
                "service_min": None if service == services[0] else service,
                "release_min": release - opens if release > opens else None,
            },
            f"{path}, node {number + 1}",
        )
        for number, ((east, north), (ready, due), demand, service, release) in enumerate(rows, 1)
    ]
    drone = {"payload_lb": fields["capacity"], "count": fields.get("vehicles")}
    drone |= {"service_min": services[0], **BENCHMARK_DRONE}
    values = {
        "name": path.stem,
        "hours": validated(Hours, {"open_min": 0, "length_min": closes - opens}, str(path)),
        "depots": [Depot(location=XY(x=x, y=y))],
        "drones": [validated(Drone, drone, f"{path}, CAPACITY and VEHICLES")],
        "orders": orders,
        "source": Source(description=f"benchmark file {path.name}"),
        "leg_decimals": 1,
    }
    return validated(Scenario, values, str(path))


def _parse(path: Path) -> dict[str, Any]:
    """Return the file's fields, having refused any rule that the scenario would lose."""
    text = read_text(path)
    try:
        fields = parse_vrplib(text, compute_edge_weights=False)
    except (ValueError, RuntimeError, TypeError, IndexError, KeyError) as error:
        raise InputError(
            f"{path} cannot be read as VRPLIB ({error}). "
            "It needs KEY: VALUE lines, then sections of numbers."
        ) from None
    if missing := [key for key in _REQUIRED if key not in fields]:
        raise InputError(f"{path} lacks {', '.join(missing).upper()}. Complete it.")
    if unknown := [key for key in fields if key not in (*_REQUIRED, *_OPTIONAL, *_LABELS)]:
        raise InputError(f"{path}: {', '.join(unknown).upper()} is not supported. Remove it.")
    if (kind := fields["edge_weight_type"]) != "EUC_2D":
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE is {kind!r}. Only EUC_2D can be read.")
    if not isinstance(size := fields["dimension"], int) or size < 2:
        raise InputError(f"{path}: DIMENSION is {size!r}. It must count a depot and customers.")
    if np.ravel(fields.get("depot", 0)).tolist() != [0]:
        raise InputError(f"{path}: DEPOT_SECTION must name node 1 as the only depot.")
    return fields


def _section(path: Path, fields: dict[str, Any], name: str, width: int = 1) -> list[Any]:
    """Return one number, or one list of `width` numbers, per node. A single value serves all."""
    size, rows = fields["dimension"], fields.get(name, 0)
    where = f"{path}, {name.upper()}_SECTION"
    if np.isscalar(rows):
        rows = [rows] * size
    if len(rows) != size:
        raise InputError(f"{where} has {len(rows)} rows, but DIMENSION is {size}. Correct one.")
    values = []
    for node, row in enumerate(rows, 1):
        cells = np.ravel(row).tolist()
        try:
            numbers = [float(cell) for cell in cells]
        except ValueError:
            numbers = []
        if len(numbers) != width or not all(map(math.isfinite, numbers)):
            found = " ".join(map(str, cells))
            raise InputError(f"{where}, node {node}: {found!r} must be {width} number(s).")
        values.append(numbers if width > 1 else numbers[0])
    return values
