"""Benchmark files of electric vehicles with stations (Schneider, Stenger and Goeke, 2014)."""

import re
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
from uasdelivery.model.station import Station

_FIGURE = re.compile(r"\s*([QCrgv])\s[^/]*/([^/]*)/\s*")
_FIGURES = {"Q": "tank", "C": "load", "r": "consumption", "g": "refuelling", "v": "velocity"}

_Row = tuple[str, str, list[float]]  # where it stands, its name and its numbers


def is_schneider(text: str) -> bool:
    """Tell whether a file has this layout."""
    return text.lstrip().lower().startswith("stringid")


def read_schneider(path: Path, text: str) -> Scenario:
    """Read one unit as one mile, minute and pound, under the benchmark's own rules.

    A vehicle makes one trip, waits for free, and always recharges fully at a station.
    """
    rows, figures = _contents(path, text)
    ((_, name, (x, y, _, opens, closes, _)),) = rows["d"]
    hours = validated(Hours, {"open_min": 0, "length_min": closes - opens}, str(path))
    drone = BENCHMARK_DRONE | {
        "speed_mph": 60 * figures["v"],
        "payload_lb": figures["C"],
        "range_mi": figures["Q"] / figures["r"],
        "service_min": 0,
        "turnaround_min": hours.length_min,
    }
    stations, orders = [], []
    for where, own, (east, north, _, ready, due, service) in rows["f"]:
        keys = {"name": own, "location": XY(x=east, y=north), "swap_min": service}
        keys |= {"recharge_min": figures["g"] * figures["Q"] or None}
        keys |= {"open_min": ready - opens} if ready > opens else {}
        keys |= {"close_min": due - opens} if due < closes else {}
        stations.append(validated(Station, keys, where))
    for where, own, (east, north, demand, ready, due, service) in rows["c"]:
        keys = {"id": own, "site": own, "location": XY(x=east, y=north), "weight_lb": demand}
        keys |= {"ready_min": ready - opens, "due_min": due - opens, "service_min": service}
        orders.append(validated(Order, keys, where))
    values = {
        "name": path.stem,
        "hours": hours,
        "depots": [Depot(name=name, location=XY(x=x, y=y))],
        "drones": [validated(Drone, drone, str(path))],
        "stations": stations,
        "orders": orders,
        "source": Source(description=f"benchmark file {path.name}"),
    }
    return validated(Scenario, values, str(path))


def _contents(path: Path, text: str) -> tuple[dict[str, list[_Row]], dict[str, float]]:
    rows: dict[str, list[_Row]] = {kind: [] for kind in "dfc"}  # depot, station, customer
    figures = {}
    for line, content in enumerate(text.split("\n"), 1):
        words, where = content.split(), f"{path}, line {line}"
        if found := _FIGURE.fullmatch(content):
            (figures[found[1]],) = numbers_in(path, line, found[2], 1)
        elif words[1:] and words[1].lower() in rows:
            numbers = numbers_in(path, line, " ".join(words[2:]), 6)
            rows[words[1].lower()].append((where, words[0], numbers))
        elif words and not is_schneider(content):
            raise InputError(f"{where}: {content.strip()!r:.80} needs the type d, f or c. Add it.")
    for key, meaning in _FIGURES.items():
        if figures.get(key, -1) < 0 or (key != "g" and not figures[key]):
            raise InputError(f"{path} needs a line like '{key} {meaning} /1.0/', above 0. Add it.")
    if len(rows["d"]) != 1 or not rows["c"]:
        raise InputError(f"{path} needs one depot (type d) and some customers (c). Complete it.")
    return rows, figures
