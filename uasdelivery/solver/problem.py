"""A scenario as arrays."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.geo.legs import frame_of, straight
from uasdelivery.model.drone import Drone
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.wind import Wind

# Rounding noise that a limit forgives, in minutes, pounds or watt-hours.
EPSILON = 1e-9
ANY_DEPOT = -1


class Fleet(NamedTuple):
    """The drones of one type at one depot. `kind` and `depot` index the scenario's lists."""

    depot: int
    kind: int
    drone: Drone
    opening: float
    closing: float
    usable_wh: float
    depot_count: float  # the most drones at the depot, of all types
    kind_count: float  # the most drones of the type, at all depots


class Problem(NamedTuple):
    """Orders are numbered from 0 and the depots follow them. Times are minutes after opening."""

    frame: Frame
    xy: Floats  # of orders and depots, in miles east and north
    weight: Floats
    ready: Floats
    due: Floats
    own_service: Floats  # NaN where the drone's applies
    release: Floats  # never before opening
    worth: Floats  # of serving each order: one unit of priority outweighs any number of orders
    tied: NDArray[np.int64]  # the depot that must serve each order, or ANY_DEPOT
    fleets: tuple[Fleet, ...]  # every type at the first depot, then at the second, and so on
    wind: Wind | None
    closing: float

    @property
    def size(self) -> int:
        """The number of orders."""
        return len(self.weight)

    @property
    def most_drones(self) -> int:
        """The largest fleet that the limits allow and that could be of use."""
        by_depot = {fleet.depot: fleet.depot_count for fleet in self.fleets}
        by_kind = {fleet.kind: fleet.kind_count for fleet in self.fleets}
        return int(min(sum(by_depot.values()), sum(by_kind.values()), self.size))

    def home(self, fleet: Fleet) -> int:
        """Return the number of a fleet's depot among the places."""
        return self.size + fleet.depot

    def service(self, fleet: Fleet) -> Floats:
        """Return the minutes that a fleet's drone spends at each order."""
        return np.where(np.isnan(self.own_service), fleet.drone.service_min, self.own_service)

    def legs(self, fleet: Fleet, a: Any, b: Any) -> tuple[Floats, Floats]:
        """Return the miles and minutes from places `a` to places `b`, which index like arrays."""
        return straight(self.frame, self.xy[a], self.xy[b], fleet.drone, self.wind)

    def only(self, orders: Sequence[int] | NDArray[np.intp]) -> Self:
        """Return the problem of some of the orders, numbered anew."""
        kept = np.asarray(orders, dtype=np.intp)
        names = ("weight", "ready", "due", "own_service", "release", "worth", "tied")
        places = np.concatenate([kept, np.arange(self.size, len(self.xy))])
        return self._replace(xy=self.xy[places], **{n: getattr(self, n)[kept] for n in names})


def make_problem(scenario: Scenario, waived: Sequence[str] = ()) -> Problem:
    """Return the problem of all the orders, without the `waived` limits."""
    orders, frame = scenario.orders, frame_of(scenario)
    depots = {depot.name: number for number, depot in enumerate(scenario.depots)}
    keys = {"hover": "max_hover_min", "endurance": "endurance_min"}
    lifted = {keys[rule]: math.inf for rule in waived if rule in keys}
    fleets = tuple(
        Fleet(
            at,
            kind,
            drone.replace(**lifted),
            *scenario.hours_of(depot),
            drone.battery.usable_wh if drone.battery and "battery" not in waived else math.inf,
            depot.count or math.inf,
            drone.count or math.inf,
        )
        for at, depot in enumerate(scenario.depots)
        for kind, drone in enumerate(scenario.drones)
    )
    return Problem(
        frame=frame,
        xy=frame.project(scenario.locations),
        weight=np.array([order.weight_lb for order in orders], dtype=float),
        ready=np.array([order.ready_min for order in orders], dtype=float),
        due=np.array([order.due_min for order in orders], dtype=float),
        own_service=np.array([order.service_min for order in orders], dtype=float),
        release=np.array([max(order.release_min or 0.0, 0.0) for order in orders]),
        worth=np.array([1.0 + (order.priority or 0) * len(orders) for order in orders]),
        tied=np.array([depots[o.depot] if o.depot else ANY_DEPOT for o in orders], dtype=np.int64),
        fleets=fleets,
        wind=scenario.wind if scenario.wind and scenario.wind.speed_mph else None,
        closing=scenario.hours.length_min,
    )
