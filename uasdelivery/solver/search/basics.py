"""Small steps that every part of the search uses: chance, distance, and keeping or undoing."""

import math

import numpy as np

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.state import NONE, PRICE_BINS, SLACK, Records, State

# Added to each overrun. Without it, the search settles among overruns of a few seconds.
_OVERRUN_FEE_MIN = 0.5


@step
def uniform(s: State) -> float:
    """Draw from [0, 1) by xorshift*, whose state is the search's own and not the thread's."""
    x = s.random[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    s.random[0] = x
    return ((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@step
def below(s: State, limit: int) -> int:
    return int(uniform(s) * limit)


@step
def rich(s: State) -> bool:
    """False for the paper's case, and known when compiling."""
    return len(s.rich) > 0


@step
def depot(s: State) -> int:
    """The number of a trip's depot among its stops, and of the journeys' end among trips."""
    return len(s.penalty)


@step
def miles(s: State, a: int, b: int) -> float:
    """The distance between two places, in a straight line unless there is a `table`."""
    if len(s.table):
        return s.table[a, b]
    return math.sqrt((s.orders[a].x - s.orders[b].x) ** 2 + (s.orders[a].y - s.orders[b].y) ** 2)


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
def bin_position(s: State, time: float) -> float:
    """Return a time in units of price bins, which span the day and one turnaround."""
    return max(time, 0.0) * (PRICE_BINS / s.rules[0].span)


@step
def overrun_cost(s: State, minutes: float, time: float) -> float:
    charged = minutes + _OVERRUN_FEE_MIN if minutes > SLACK else minutes
    return charged * s.overrun_price[min(int(bin_position(s, time)), PRICE_BINS - 1)]


@step
def keep(s: State) -> None:
    """Make the changes final, and bring the pool and the totals up to date."""
    status = s.status[0]
    for order in s.changed_visits[: status.changed_visits]:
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
    for trip in s.changed_trips[: status.changed_trips]:
        status.overrun += s.trips[trip].overrun - s.kept_trips[trip].overrun
        status.miles += s.trips[trip].miles - s.kept_trips[trip].miles
        status.value += s.trips[trip].value - s.kept_trips[trip].value
    _copy_changes(s, s.visits, s.trips, s.kept_visits, s.kept_trips)


@step
def undo(s: State) -> None:
    _copy_changes(s, s.kept_visits, s.kept_trips, s.visits, s.trips)


@step
def cost_change(s: State) -> float:
    """What the changes add to the cost of the trips and the penalties of the pool."""
    change = 0.0
    for trip in s.changed_trips[: s.status[0].changed_trips]:
        change += s.trips[trip].cost - s.kept_trips[trip].cost
        change += overrun_cost(s, s.trips[trip].overrun, s.trips[trip].last)
        change -= overrun_cost(s, s.kept_trips[trip].overrun, s.kept_trips[trip].last)
    for order in s.changed_visits[: s.status[0].changed_visits]:
        pooled = int(s.visits[order].trip == NONE) - int(s.kept_visits[order].trip == NONE)
        change += pooled * s.penalty[order]
    return change


@step
def _copy_changes(
    s: State, visits: Records, trips: Records, into_visits: Records, into_trips: Records
) -> None:
    status = s.status[0]
    for order in s.changed_visits[: status.changed_visits]:
        into_visits[order] = visits[order]
        s.visit_noted[order] = False
    for trip in s.changed_trips[: status.changed_trips]:
        into_trips[trip] = trips[trip]
        s.trip_noted[trip] = False
    status.changed_visits = status.changed_trips = 0
