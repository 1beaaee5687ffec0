"""A scenario as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.scenario import Drone, Order, Scenario

# Rounding noise that a limit forgives, in minutes or pounds.
EPSILON = 1e-9


class Problem(NamedTuple):
    """Orders are numbered from 0, and times are in minutes after opening."""

    frame: Frame
    xy: Floats  # miles east and north of the depot
    depot_mi: Floats
    weight: Floats
    ready: Floats
    due: Floats
    service: Floats
    release: Floats  # never before opening
    worth: Floats  # of serving each order: one unit of priority outweighs any number of orders
    drone: Drone
    closing: float

    @property
    def pace(self) -> float:
        """Minutes per mile."""
        return 60 / self.drone.speed_mph


def make_problem(scenario: Scenario, orders: Sequence[Order], drone: Drone) -> Problem:
    """Return the problem of flying `orders` from the scenario's depot with `drone`."""
    frame = Frame(scenario.depots[0].location, scenario.leg_decimals)
    xy = frame.project([order.location for order in orders])
    services = [drone.service_min if o.service_min is None else o.service_min for o in orders]
    return Problem(
        frame=frame,
        xy=xy,
        depot_mi=frame.miles(np.zeros(2), xy),
        weight=np.array([order.weight_lb for order in orders], dtype=float),
        ready=np.array([order.ready_min for order in orders], dtype=float),
        due=np.array([order.due_min for order in orders], dtype=float),
        service=np.array(services, dtype=float),
        release=np.array([max(order.release_min or 0.0, 0.0) for order in orders]),
        worth=np.array([1.0 + (order.priority or 0) * len(orders) for order in orders]),
        drone=drone,
        closing=scenario.hours.length_min,
    )
