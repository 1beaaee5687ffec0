"""Tell whether one order can be flown by way of the stations, trying every chain of them."""

import math
from dataclasses import dataclass

import numpy as np

from uasdelivery.checker.paths import Sky
from uasdelivery.checker.violation import TOLERANCE, wind_share
from uasdelivery.model.drone import Drone
from uasdelivery.model.order import Order
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import share_used


class Relays:
    """One type's ways from the depot at the place `home`. Node 0 is that, and stations follow."""

    def __init__(self, sky: Sky, drone: Drone, home: int) -> None:
        self._sky, self._drone, scenario = sky, drone, sky.scenario
        first = len(scenario.orders) + len(scenario.depots)
        self._places = [home, *range(first, first + len(scenario.stations))]
        depot = scenario.depots[home - len(scenario.orders)]
        self._hours = [scenario.hours_of(depot), *map(scenario.hours_of, scenario.stations)]
        a, b = np.meshgrid(self._places, self._places, indexing="ij")
        minutes = sky.shortest(a.ravel().tolist(), b.ravel().tolist())[1]
        self._hops: list[list[float]] = minutes.reshape(a.shape).tolist()

    def can_fly(self, row: int, benefit: int, *, timed: bool = True) -> bool:
        """A `benefit` of 1 gives the order the benefit of any doubt, and -1 gives it none.

        Unless it is `timed`, its deadline and all hours are left out.
        """
        scenario, count = self._sky.scenario, len(self._places)
        order, hours = scenario.orders[row], self._hours if timed else [(0.0, math.inf)] * count
        due = order.arrive_by(self._drone) if timed else math.inf
        stages = _Stages(scenario, self._drone, hours, benefit)
        out = self._sky.shortest(self._places, [row] * count)[1].tolist()
        back = self._sky.shortest([row] * count, self._places)[1].tolist()
        laden = [max(hours[0][0], order.release_min or 0), *[math.inf] * (count - 1)]
        stages.spread(laden, self._hops, order.weight_lb)
        empty = [math.inf] * count
        for start in (node for node in range(count) if math.isfinite(laden[node])):
            window = laden[start], min(hours[start][1], due - stages.scale * out[start])
            for end in range(count):
                free = stages.delivering(order, window, out[start], back[end], end)
                empty[end] = min(empty[end], free)
        stages.spread(empty, self._hops, 0.0)
        return math.isfinite(empty[0])


@dataclass
class _Stages:
    """Each method finds when the drone can leave a node again, full; infinite if it never can."""

    scenario: Scenario
    drone: Drone
    hours: list[tuple[float, float]]
    benefit: int

    @property
    def scale(self) -> float:
        return 1 - self.benefit * wind_share(self.scenario)

    def spread(self, free: list[float], hops: list[list[float]], load_lb: float) -> None:
        """Lower the times in `free` by hops between the nodes (Dijkstra's algorithm)."""
        waiting = set(range(len(free)))
        while waiting and math.isfinite(free[here := min(waiting, key=free.__getitem__)]):
            waiting.remove(here)
            for there in waiting:
                leg, window = self.scale * hops[here][there], (free[here], self.hours[here][1])
                after = self._landed(window, leg, leg, self._wh(load_lb, leg, 0), there)
                free[there] = min(free[there], after)

    def delivering(
        self, order: Order, window: tuple[float, float], out: float, back: float, end: int
    ) -> float:
        out, back, (free, last) = self.scale * out, self.scale * back, window
        launch = max(free, min(order.ready_min - out, last))
        hover = max(order.ready_min - out - launch, 0)
        if hover > self.drone.max_hover_min + max(self.benefit, 0) * TOLERANCE["min"] + 1e-9:
            return math.inf
        service = self.drone.service_min if order.service_min is None else order.service_min
        energy = self._wh(order.weight_lb, out, hover) + self._wh(0, back, 0)
        return self._landed((launch, last), out + hover + service + back, out + back, energy, end)

    def _wh(self, load_lb: float, cruise: float, hover: float) -> float:
        battery = self.drone.battery
        return battery.leg_wh(load_lb, self.drone.altitude_ft, cruise, hover) if battery else 0.0

    def _landed(
        self, window: tuple[float, float], length: float, cruise: float, energy: float, end: int
    ) -> float:
        drone, (opening, closing) = self.drone, self.hours[end]
        if math.isinf(length):
            return math.inf
        launch, used = max(window[0], opening - length), share_used(drone, length, cruise, energy)
        ground = self.scenario.stations[end - 1].visit_min(drone, used) if end else 0.0
        excess = max(
            launch - window[1],
            launch + length + ground - closing,
            length - drone.endurance_min,
            cruise - drone.cruise_min,
            energy - drone.battery.usable_wh if drone.battery else -math.inf,
        )
        return launch + length + ground if excess <= self.benefit * TOLERANCE["min"] else math.inf
