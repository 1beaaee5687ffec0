"""A battery's power model, for compiled code."""

import math

import numpy as np

from uasdelivery.model.drone import Drone
from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.jit import step
from uasdelivery.solver.records import Records, record

# Watt-hours at an all-up mass: for a minute of CRUISE or HOVER, or for one climb and descent (HOP).
_DRAW = record("", "induced linear base")
_CRUISE, _HOVER, _HOP = range(3)


def draw_of(drone: Drone) -> Records:
    """Return what a drone draws in each phase; nothing if it has no battery."""
    draw = np.zeros(3, _DRAW)
    if battery := drone.battery:
        hop = battery.vertical_minutes(drone.altitude_ft)
        phases = {_CRUISE: {"cruise": 1.0}, _HOVER: {"hover": 1.0}, _HOP: hop}
        for row, minutes in phases.items():
            for term in ("induced", "linear", "base"):
                watts = (getattr(battery.power(p), f"{term}_w") * m for p, m in minutes.items())
                draw[term][row] = math.fsum(watts) / 60
    return draw


@step
def watt_hours(
    draws: Records, fleet: int, mass_kg: float, load_lb: float, cruise: float, hover: float
) -> float:
    """Return the energy of a leg, and of the wait at its end."""
    mass = mass_kg + load_lb * KG_PER_LB
    lift, energy = mass * math.sqrt(mass), 0.0
    for phase, amount in ((_CRUISE, cruise), (_HOVER, hover), (_HOP, 1.0 if cruise > 0 else 0.0)):
        draw = draws[fleet, phase]
        energy += amount * (draw.induced * lift + draw.linear * mass + draw.base)
    return energy
