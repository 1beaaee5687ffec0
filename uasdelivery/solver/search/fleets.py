"""What differs between fleets: rules, legs, energy and the limits on their numbers."""

import math

from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.jit import step
from uasdelivery.solver.search.basics import depot, miles, rich
from uasdelivery.solver.search.state import CRUISE, HOP, HOVER, Records, State


@step
def mixed(s: State) -> bool:
    return rich(s) and len(s.rules) > 1


@step
def rules_of(s: State, fleet: int) -> Records:
    return s.rules[fleet if rich(s) else 0]


@step
def leg(s: State, rules: Records, a: int, b: int) -> tuple[float, float]:
    """Return the miles and minutes from one stop, or the depot, to another."""
    if not rich(s):
        length = miles(s, a, b)
        return length, length * rules.pace
    here = s.orders[rules.home if a == depot(s) else a]
    there = s.orders[rules.home if b == depot(s) else b]
    if len(s.ways):
        return s.ways[rules.kind, here.site, there.site, 0], s.ways[
            rules.kind, here.site, there.site, 1
        ]
    east, north = there.x - here.x, there.y - here.y
    squared, tail = east**2 + north**2, east * rules.wind_x + north * rules.wind_y
    spare = 1 - rules.wind_x**2 - rules.wind_y**2  # The wind is in units of the drone's speed.
    return math.sqrt(squared), rules.pace * (math.sqrt(spare * squared + tail**2) - tail) / spare


@step
def service(s: State, rules: Records, order: Records) -> float:
    return rules.service if rich(s) and order.service < 0 else order.service


@step
def has_battery(s: State, rules: Records) -> bool:
    return rich(s) and rules.mass_kg > 0


@step
def leg_energy(s: State, fleet: int, load: float, cruise: float, hover: float) -> float:
    mass = s.rules[fleet].mass_kg + load * KG_PER_LB
    lift, energy = mass * math.sqrt(mass), 0.0
    for phase, amount in ((CRUISE, cruise), (HOVER, hover), (HOP, 1.0 if cruise > 0 else 0.0)):
        draw = s.draw[fleet, phase]
        energy += amount * (draw.induced * lift + draw.linear * mass + draw.base)
    return energy


@step
def count_flying(s: State) -> None:
    """Count the journeys in use, for `has_room`."""
    for fleet in range(len(s.flying)):
        s.flying[fleet] = 0
    for head in range(s.status[0].drones):
        s.flying[s.trips[head].fleet] += s.trips[head].next != depot(s)


@step
def has_room(s: State, fleet: int) -> bool:
    """Tell whether the fleet's depot and kind both allow one more drone."""
    own, at_depot, of_kind = s.rules[fleet], 0, 0
    for other in range(len(s.rules)):
        at_depot += s.flying[other] * (s.rules[other].home == own.home)
        of_kind += s.flying[other] * (s.rules[other].kind == own.kind)
    return at_depot < own.depot_count and of_kind < own.kind_count


@step
def may_trade(s: State, head_a: int, head_b: int) -> bool:
    """Tell whether two journeys may exchange trips. An idle drone is in no fleet yet."""
    if not mixed(s):
        return head_a != head_b
    a, b = s.trips[head_a], s.trips[head_b]
    return head_a != head_b and a.fleet == b.fleet and a.next != depot(s) and b.next != depot(s)
