"""The miles, minutes and energy of a leg."""

import math

from uasdelivery.solver.jit import step
from uasdelivery.solver.power import watt_hours
from uasdelivery.solver.records import Records
from uasdelivery.solver.search.kernels.fleets import depot, general, general_step
from uasdelivery.solver.search.kernels.state import State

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
    miles = math.sqrt(east**2 + north**2)
    if len(state.globe) and miles:
        start, end = state.globe[a], state.globe[b]
        x, y, z = start.x + end.x, start.y + end.y, start.z + end.z
        dx, dy, dz = end.x - start.x, end.y - start.y, end.z - start.z
        if start.far or end.far:
            # The arc over the chord: within a yard of the geodesic for legs of up to 250 mi.
            chord = dx**2 + dy**2 + dz**2
            bend = chord / _EARTH_RADIUS_MI**2
            miles = math.sqrt(chord) * (1 + bend * (1 / 24 + bend * 3 / 640))
        # True east and north, as `Frame.steps` has them but for a common factor.
        east = (dy * x - dx * y) * math.sqrt(x**2 + y**2 + z**2)
        north = dz * (x**2 + y**2) - (dx * x + dy * y) * z
    if not (rules.wind_x or rules.wind_y):
        return miles, miles * rules.pace
    # The wind is in units of the drone's speed.
    tail = (east * rules.wind_x + north * rules.wind_y) / max(math.sqrt(east**2 + north**2), 1e-300)
    spare = 1 - rules.wind_x**2 - rules.wind_y**2
    return miles, miles * rules.pace * (math.sqrt(spare + tail**2) - tail) / spare


@step
def service(state: State, rules: Records, order: Records) -> float:
    return rules.service if general(state) and order.service < 0 else order.service


@step
def has_battery(state: State, rules: Records) -> bool:
    return general(state) and rules.mass_kg > 0


@step
def runs_down(state: State, rules: Records) -> bool:
    """Tell whether a fleet has a battery or a range, which only flying a trip can test."""
    return general(state) and (rules.mass_kg > 0 or rules.cruise < math.inf)


@general_step(0.0)
def leg_energy(state: State, fleet: int, load: float, cruise: float, hover: float) -> float:
    return watt_hours(state.draw, fleet, state.rules[fleet].mass_kg, load, cruise, hover)
