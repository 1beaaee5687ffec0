"""Generated days of any size, in the shapes that delivery services have."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.drone import Drone
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.places import Depot, LatLon
from uasdelivery.model.scenario import Scenario, Source

# Draws the ready and due times of some orders, for a day of a given length.
_Windows = Callable[[np.random.Generator, int, float], tuple[Floats, Floats]]
_Placed = TypeVar("_Placed", Order, Depot)

_CENTRE = LatLon(39.1, -94.6)
_NEIGHBOURHOODS = 12


def _slots(count: int) -> _Windows:
    def draw(rng: np.random.Generator, orders: int, day: float) -> tuple[Floats, Floats]:
        ready = rng.integers(count, size=orders) * day / count
        return ready, ready + day / count

    return draw


def _narrow(rng: np.random.Generator, orders: int, day: float) -> tuple[Floats, Floats]:
    ready = rng.uniform(0.03, 0.9, orders) * day
    return ready, ready + rng.uniform(5, 30, orders)


def _peaks(*centres: float) -> _Windows:
    def draw(rng: np.random.Generator, orders: int, day: float) -> tuple[Floats, Floats]:
        peak = rng.normal(rng.choice(centres, orders), 0.09 / len(centres))
        share = np.where(rng.random(orders) < 0.55, peak, rng.uniform(0, 0.92, orders))
        ready = share.clip(0, 0.92) * day
        return ready, ready + 30

    return draw


class _Shape(NamedTuple):
    windows: _Windows
    weights_lb: tuple[int, int] = (1, 5)
    radius_mi: float = 9
    day_min: float = 480
    released_when_ready: bool = False
    drone: dict[str, Any] | None = None


_SMALL_DRONE = {"endurance_min": 30, "service_min": 1, "turnaround_min": 5}
SHAPES = {
    "anytime": _Shape(_slots(1)),
    "slots": _Shape(_slots(4)),
    "light": _Shape(_slots(8), weights_lb=(1, 1)),
    "lunch": _Shape(_peaks(0.5), radius_mi=7),
    "single": _Shape(_peaks(0.5), (2, 3), 7, drone=_SMALL_DRONE | {"payload_lb": 3}),
    "narrow": _Shape(_narrow, radius_mi=11),
    "meals": _Shape(_peaks(0.35, 0.75), (1, 3), 4, 960, True, _SMALL_DRONE | {"payload_lb": 6}),
}


def shaped_day(shape: str, orders: int, seed: int = 0, day_min: float | None = None) -> Scenario:
    """Draw a day of one of the `SHAPES`, with a home for each order.

    A short `day_min` makes a handful of orders compete for drones.
    """
    form, rng = SHAPES[shape], np.random.default_rng(seed)
    day_min = day_min or form.day_min
    ready, due = (times.round() for times in form.windows(rng, orders, day_min))
    weights = rng.integers(*form.weights_lb, size=orders, endpoint=True)
    homes = Frame(_CENTRE).unproject(_homes(rng, orders, form.radius_mi)).round(6)
    rows = zip(homes.tolist(), weights.tolist(), ready.tolist(), due.tolist(), strict=True)
    return Scenario(
        name=f"{shape}-{orders}",
        hours=Hours(open_min=7 * 60, length_min=day_min),
        depots=(Depot(location=_CENTRE),),
        drones=(Drone(**form.drone or {}),),
        source=Source(generated_sites=True),
        orders=tuple(
            Order(
                id=f"o{number}",
                location=LatLon(lat, lon),
                weight_lb=weight,
                ready_min=opens,
                due_min=min(closes, day_min),
                release_min=opens if form.released_when_ready else None,
            )
            for number, ((lon, lat), weight, opens, closes) in enumerate(rows, 1)
        ),
    )


def with_far_depot(day: Scenario) -> Scenario:
    """Move every other order 140 mi to the north, and give those a depot of their own."""

    def moved(place: _Placed) -> _Placed:
        lon, lat = place.location.xy
        return place.replace(location=LatLon(lat + 2, lon))

    depots = [day.depots[0], moved(day.depots[0]).replace(name="North")]
    return day.replace(depots=depots, orders=[*day.orders[::2], *map(moved, day.orders[1::2])])


def _homes(rng: np.random.Generator, count: int, radius_mi: float) -> Floats:
    """Scatter homes around the middles of neighbourhoods, in miles east and north."""
    turns = 2j * np.pi * rng.random(_NEIGHBOURHOODS)
    middles = rng.uniform(0, 0.7, _NEIGHBOURHOODS) * np.exp(turns)
    homes = rng.choice(middles, count) + rng.normal(0, 0.12, (count, 2)) @ [1, 1j]
    homes *= radius_mi / np.maximum(abs(homes), 1)
    return np.column_stack([homes.real, homes.imag])
