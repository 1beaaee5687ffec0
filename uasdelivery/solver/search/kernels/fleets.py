"""Which fleet's rules apply, and the limits on the fleets' numbers."""

from collections.abc import Callable
from typing import Any

from uasdelivery.solver.jit import F, step, step_if
from uasdelivery.solver.search.kernels.state import WHOLE_DAYS, Records, State


def general_step(otherwise: Any = None) -> Callable[[F], F]:
    """Mark a step that the paper's case never needs, and that there returns `otherwise`."""
    return step_if(lambda state: len(state.field_types["general"]) > 0, otherwise)


@step
def general(s: State) -> bool:
    """False for the paper's case, and known when compiling."""
    return len(s.general) > 0


@step
def mixed(s: State) -> bool:
    return general(s) and len(s.rules) > 1


@step
def depot(s: State) -> int:
    """The number of a trip's depot among its stops."""
    return len(s.penalty)


@step
def rules_of(s: State, fleet: int) -> Records:
    return s.rules[fleet if general(s) else 0]


@general_step(False)
def is_spare(s: State, head: int) -> bool:
    """Tell whether a head is that of an idle drone that has yet to join a fleet or be paid for."""
    status = s.status[0]
    if status.mode != WHOLE_DAYS or head >= status.drones:
        return False
    return s.trips[head].next < 2 * status.drones and (mixed(s) or s.rules[0].per_day > 0)


@general_step()
def count_flying(s: State) -> None:
    """Count the journeys in use, for `has_room`."""
    for fleet in range(len(s.flying)):
        s.flying[fleet] = 0
    for head in range(s.status[0].drones):
        s.flying[s.trips[head].fleet] += s.trips[head].next >= 2 * s.status[0].drones


@general_step(True)
def has_room(s: State, fleet: int) -> bool:
    """Tell whether the fleet's depot and kind both allow one more drone."""
    own, at_depot, of_kind = s.rules[fleet], 0, 0
    for other in range(len(s.rules)):
        at_depot += s.flying[other] * (s.rules[other].home == own.home)
        of_kind += s.flying[other] * (s.rules[other].kind == own.kind)
    return at_depot < own.depot_count and of_kind < own.kind_count


@step
def may_trade(s: State, head_a: int, head_b: int) -> bool:
    """Tell whether two journeys may exchange trips."""
    if not mixed(s):
        return head_a != head_b
    alike = head_a != head_b and s.trips[head_a].fleet == s.trips[head_b].fleet
    return alike and not is_spare(s, head_a) and not is_spare(s, head_b)
