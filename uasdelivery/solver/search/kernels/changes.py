"""Note what a step changes, so that it can be priced, and then kept or undone."""

from uasdelivery.solver.jit import step
from uasdelivery.solver.records import SLACK, Records
from uasdelivery.solver.search.kernels.pressure import overrun_cost, trip_cost
from uasdelivery.solver.search.kernels.state import NONE, State


@step
def edit_visit(state: State, order: int) -> Records:
    """Return a visit that is about to change."""
    if not state.visit_noted[order]:
        state.visit_noted[order] = True
        state.changed_visits[state.status[0].changed_visits] = order
        state.status[0].changed_visits += 1
    return state.visits[order]


@step
def edit_trip(state: State, trip: int) -> Records:
    """Return a trip that is about to change."""
    if not state.trip_noted[trip]:
        state.trip_noted[trip] = True
        state.changed_trips[state.status[0].changed_trips] = trip
        state.status[0].changed_trips += 1
    return state.trips[trip]


@step
def cost_change(state: State) -> float:
    """Return what the changes add to the cost of the trips and the penalties of the pool."""
    change = 0.0
    for at in range(state.status[0].changed_trips):
        new, old = state.trips[state.changed_trips[at]], state.kept_trips[state.changed_trips[at]]
        if new.value != old.value or new.launch != old.launch or new.until != old.until:
            change += trip_cost(state, new) - trip_cost(state, old)
        if new.overrun or old.overrun:
            change += overrun_cost(state, new.overrun, new.last)
            change -= overrun_cost(state, old.overrun, old.last)
    for at in range(state.status[0].changed_visits):
        order = state.changed_visits[at]
        pooled = int(state.visits[order].trip == NONE) - int(state.kept_visits[order].trip == NONE)
        change += pooled * state.penalty[order]
    return change


@step
def finish(state: State, kept: bool) -> None:
    """Make the changes final, or undo them."""
    status = state.status[0]
    for at in range(status.changed_visits):
        order = state.changed_visits[at]
        state.visit_noted[order] = False
        if kept:
            _keep_visit(state, order)
        else:
            state.visits[order] = state.kept_visits[order]
    for at in range(status.changed_trips):
        number = state.changed_trips[at]
        state.trip_noted[number] = False
        if kept:
            _keep_trip(state, number)
        else:
            state.trips[number] = state.kept_trips[number]
    status.changed_visits = status.changed_trips = 0


@step
def _keep_visit(state: State, order: int) -> None:
    status = state.status[0]
    was_out, is_out = state.kept_visits[order].trip == NONE, state.visits[order].trip == NONE
    if is_out and not was_out:
        state.pool[status.pooled] = order
        state.slot[order] = status.pooled
        status.pooled += 1
        status.lost += state.orders[order].worth
    elif was_out and not is_out:
        status.pooled -= 1
        state.pool[state.slot[order]] = state.pool[status.pooled]
        state.slot[state.pool[status.pooled]] = state.slot[order]
        status.lost -= state.orders[order].worth
    state.kept_visits[order] = state.visits[order]


@step
def _keep_trip(state: State, number: int) -> None:
    status, new, old = state.status[0], state.trips[number], state.kept_trips[number]
    if new.overrun > SLACK >= old.overrun:
        state.late[status.late] = number
        status.late += 1
    elif old.overrun > SLACK >= new.overrun:
        status.late -= 1
        for at in range(status.late):
            if state.late[at] == number:
                state.late[at] = state.late[status.late]
    status.value += new.value - old.value
    state.kept_trips[number] = new
