"""Note what a step changes, so that it can be priced, and then kept or undone."""

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.pressure import overrun_cost, trip_cost
from uasdelivery.solver.search.kernels.state import NONE, SLACK, Records, State


@step
def edit_visit(s: State, order: int) -> Records:
    """Return a visit that is about to change."""
    if not s.visit_noted[order]:
        s.visit_noted[order] = True
        s.changed_visits[s.status[0].changed_visits] = order
        s.status[0].changed_visits += 1
    return s.visits[order]


@step
def edit_trip(s: State, trip: int) -> Records:
    """Return a trip that is about to change."""
    if not s.trip_noted[trip]:
        s.trip_noted[trip] = True
        s.changed_trips[s.status[0].changed_trips] = trip
        s.status[0].changed_trips += 1
    return s.trips[trip]


@step
def cost_change(s: State) -> float:
    """Return what the changes add to the cost of the trips and the penalties of the pool."""
    change = 0.0
    for at in range(s.status[0].changed_trips):
        new, old = s.trips[s.changed_trips[at]], s.kept_trips[s.changed_trips[at]]
        if new.value != old.value or new.launch != old.launch or new.until != old.until:
            change += trip_cost(s, new) - trip_cost(s, old)
        if new.overrun or old.overrun:
            change += overrun_cost(s, new.overrun, new.last)
            change -= overrun_cost(s, old.overrun, old.last)
    for at in range(s.status[0].changed_visits):
        order = s.changed_visits[at]
        pooled = int(s.visits[order].trip == NONE) - int(s.kept_visits[order].trip == NONE)
        change += pooled * s.penalty[order]
    return change


@step
def finish(s: State, kept: bool) -> None:
    """Make the changes final, or undo them."""
    status = s.status[0]
    for at in range(status.changed_visits):
        order = s.changed_visits[at]
        s.visit_noted[order] = False
        if kept:
            _keep_visit(s, order)
        else:
            s.visits[order] = s.kept_visits[order]
    for at in range(status.changed_trips):
        number = s.changed_trips[at]
        s.trip_noted[number] = False
        if kept:
            _keep_trip(s, number)
        else:
            s.trips[number] = s.kept_trips[number]
    status.changed_visits = status.changed_trips = 0


@step
def _keep_visit(s: State, order: int) -> None:
    status = s.status[0]
    was_out, is_out = s.kept_visits[order].trip == NONE, s.visits[order].trip == NONE
    if is_out and not was_out:
        s.pool[status.pooled] = order
        s.slot[order] = status.pooled
        status.pooled += 1
        status.lost += s.orders[order].worth
    elif was_out and not is_out:
        status.pooled -= 1
        s.pool[s.slot[order]] = s.pool[status.pooled]
        s.slot[s.pool[status.pooled]] = s.slot[order]
        status.lost -= s.orders[order].worth
    s.kept_visits[order] = s.visits[order]


@step
def _keep_trip(s: State, number: int) -> None:
    status, new, old = s.status[0], s.trips[number], s.kept_trips[number]
    if new.overrun > SLACK >= old.overrun:
        s.late[status.late] = number
        status.late += 1
    elif old.overrun > SLACK >= new.overrun:
        status.late -= 1
        for at in range(status.late):
            if s.late[at] == number:
                s.late[at] = s.late[status.late]
    status.miles += new.miles - old.miles
    status.value += new.value - old.value
    s.kept_trips[number] = new
