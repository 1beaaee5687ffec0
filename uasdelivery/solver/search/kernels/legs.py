"""The miles, minutes and energy of a leg."""

import math

from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.fleets import depot, general, general_step
from uasdelivery.solver.search.kernels.state import CRUISE, HOP, HOVER, Records, State

_EARTH_RADIUS_MI = 3958.8


@step
def leg(state: State, rules: Records, a: int, b: int) -> tuple[float, float]:
    """Return the miles and minutes from one stop, or the depot, to another."""
    if general(state):
        return _general_leg(
            state,
            rules,
            rules.home if a == depot(state) else a,
            rules.home if b == depot(state) else b,
        )
    if len(state.table):
        return state.table[a, b], state.table[a, b] * rules.pace
    miles = math.sqrt(
        (state.orders[a].x - state.orders[b].x) ** 2 + (state.orders[a].y - state.orders[b].y) ** 2
    )
    return miles, miles * rules.pace


@general_step((0.0, 0.0))
def _general_leg(state: State, rules: Records, a: int, b: int) -> tuple[float, float]:
    here, there = state.orders[a], state.orders[b]
    if len(state.ways):
        way = state.ways[rules.kind, here.site, there.site]
        return way.miles, way.minutes
    east, north = there.x - here.x, there.y - here.y
    squared, tail = east**2 + north**2, east * rules.wind_x + north * rules.wind_y
    spare = 1 - rules.wind_x**2 - rules.wind_y**2  # The wind is in units of the drone's speed.
    miles = math.sqrt(squared)
    minutes = rules.pace * (math.sqrt(spare * squared + tail**2) - tail) / spare
    if len(state.globe) and miles and (state.globe[a].far or state.globe[b].far):
        start, end = state.globe[a], state.globe[b]
        chord = (start.x - end.x) ** 2 + (start.y - end.y) ** 2 + (start.z - end.z) ** 2
        # The arc over the chord: within a yard of the geodesic for legs of up to 250 mi.
        bend = chord / _EARTH_RADIUS_MI**2
        arc = math.sqrt(chord) * (1 + bend * (1 / 24 + bend * 3 / 640))
        return arc, minutes * arc / miles
    return miles, minutes


@step
def service(state: State, rules: Records, order: Records) -> float:
    return rules.service if general(state) and order.service < 0 else order.service


@step
def has_battery(state: State, rules: Records) -> bool:
    return general(state) and rules.mass_kg > 0


@general_step(0.0)
def leg_energy(state: State, fleet: int, load: float, cruise: float, hover: float) -> float:
    mass = state.rules[fleet].mass_kg + load * KG_PER_LB
    lift, energy = mass * math.sqrt(mass), 0.0
    for phase, amount in ((CRUISE, cruise), (HOVER, hover), (HOP, 1.0 if cruise > 0 else 0.0)):
        draw = state.draw[fleet, phase]
        energy += amount * (draw.induced * lift + draw.linear * mass + draw.base)
    return energy
