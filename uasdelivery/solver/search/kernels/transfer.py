"""Move solutions into and out of a worker's state."""

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.changes import finish
from uasdelivery.solver.search.kernels.fleets import depot
from uasdelivery.solver.search.kernels.journeys import attach, gap_for
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, State
from uasdelivery.solver.search.kernels.trips import job_of, new_trip, put, retime


@step
def load_saved(state: State) -> None:
    """Fly each saved trip at the end of its journey, or if it has none, where it first fits."""
    status, at = state.status[0], 0
    for index in range(status.saved):
        row = state.saved_trips[index]
        number, before = new_trip(state, row.fleet), depot(state)
        for _ in range(row.size):
            put(state, state.saved_stops[at], number, before, depot(state))
            before, at = state.saved_stops[at], at + 1
        state.trips[number].launch = row.launch
        retime(state, number)
        if row.journey == NONE:
            left = gap_for(state, job_of(state, state.trips[number]), row.fleet)[0]
        else:
            left = state.trips[status.drones + row.journey].prev
        attach(state, number, left)
    finish(state, status.saved > 0)
    save(state)


@step
def save(state: State) -> None:
    """Write out the present solution. A trip in a journey launches as early as it can."""
    status, at = state.status[0], 0
    status.best_lost, status.best_value = status.lost, status.value
    status.saved = 0
    for number in range(2 * status.drones, status.slots):
        trip = state.trips[number]
        if not trip.size:
            continue
        row = state.saved_trips[status.saved]
        status.saved += 1
        row.size, row.fleet, row.miles, row.value = trip.size, trip.fleet, trip.miles, trip.value
        row.earliest, row.last = min(trip.wake, trip.last), trip.last
        row.length = trip.wake - row.earliest + trip.busy + trip.rest
        row.launch = trip.launch
        if status.mode != NO_DRONES:
            row.launch = max(state.trips[trip.prev].free, row.earliest)
        stop = trip.first
        while stop != depot(state):
            state.saved_stops[at], at, stop = stop, at + 1, state.visits[stop].next
