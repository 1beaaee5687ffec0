"""Which fleet's rules apply, and the limits on the fleets' numbers."""

from collections.abc import Callable
from typing import Any

from uasdelivery.solver.jit import F, step, step_if
from uasdelivery.solver.records import Records
from uasdelivery.solver.search.kernels.state import WHOLE_DAYS, State


def general_step(otherwise: Any = None) -> Callable[[F], F]:
    """Mark a step that the paper's case never needs, and that there returns `otherwise`."""
    return step_if(lambda state: len(state.field_types["general"]) > 0, otherwise)


@step
def general(state: State) -> bool:
    """False for the paper's case, and known when compiling."""
    return len(state.general) > 0


@step
def mixed(state: State) -> bool:
    return general(state) and len(state.rules) > 1


@step
def depot(state: State) -> int:
    """The number of a trip's depot among its stops."""
    return len(state.penalty)


@step
def rules_of(state: State, fleet: int) -> Records:
    return state.rules[fleet if general(state) else 0]


@general_step(False)
def is_spare(state: State, head: int) -> bool:
    """Tell whether a head is that of an idle drone that has yet to join a fleet or be paid for."""
    status = state.status[0]
    if status.mode != WHOLE_DAYS or head >= status.drones:
        return False
    return state.trips[head].next < 2 * status.drones and (
        mixed(state) or state.rules[0].per_day > 0
    )


@general_step()
def count_flying(state: State) -> None:
    """Count the journeys in use, for `has_room`."""
    for fleet in range(len(state.flying)):
        state.flying[fleet] = 0
    for head in range(state.status[0].drones):
        state.flying[state.trips[head].fleet] += (
            state.trips[head].next >= 2 * state.status[0].drones
        )


@general_step(True)
def has_room(state: State, fleet: int) -> bool:
    """Tell whether the fleet's limits all allow one more drone."""
    own, at_depot, of_kind = state.rules[fleet], 0, 0
    for other in range(len(state.rules)):
        at_depot += state.flying[other] * (state.rules[other].home == own.home)
        of_kind += state.flying[other] * (state.rules[other].kind == own.kind)
    has_own = state.flying[fleet] < own.own_count
    return has_own and at_depot < own.depot_count and of_kind < own.kind_count


@step
def may_trade(state: State, head_a: int, head_b: int) -> bool:
    """Tell whether two journeys may exchange trips."""
    if not mixed(state):
        return head_a != head_b
    alike = head_a != head_b and state.trips[head_a].fleet == state.trips[head_b].fleet
    return alike and not is_spare(state, head_a) and not is_spare(state, head_b)
