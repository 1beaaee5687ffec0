"""Journeys are chains of trips. One trip may follow another if that is `free` by its `latest`."""

import math

from uasdelivery.solver.jit import step
from uasdelivery.solver.records import SLACK
from uasdelivery.solver.search.kernels.changes import edit_trip
from uasdelivery.solver.search.kernels.fleets import general, is_spare, may_trade, mixed
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, WHOLE_DAYS, State
from uasdelivery.solver.search.kernels.trips import Job


@step
def overrun(state: State, job: Job, left: int, right: int) -> float:
    """Return the minutes that a job lacks between the trips `left` and `right`."""
    free = state.trips[left].free
    done = max(min(free, job.last), job.wake) + job.busy + job.rest
    return max(free - job.last, 0.0) + max(done - state.trips[right].latest, 0.0)


@step
def fits(state: State, job: Job, left: int, right: int) -> bool:
    """Tell whether a job can be flown after the trip `left` and before the trip `right`."""
    return overrun(state, job, left, right) <= SLACK


@step
def clash(state: State, left: int, right: int) -> float:
    """Return the minutes that `right` lacks to follow `left`."""
    return max(state.trips[left].free - state.trips[right].latest, 0.0)


@step
def may_follow(state: State, left: int, right: int) -> bool:
    return clash(state, left, right) <= SLACK


@step
def head_of(state: State, trip: int) -> int:
    while state.trips[trip].prev != NONE:
        trip = state.trips[trip].prev
    return trip


@step
def link(state: State, left: int, right: int) -> None:
    """Make `right` follow `left`, and pass the news along the journey both ways."""
    status = state.status[0]
    if status.mode == NO_DRONES:
        return
    edit_trip(state, left).next, edit_trip(state, right).prev = right, left
    if general(state) and left < status.drones and status.mode == WHOLE_DAYS:
        head = state.trips[left]
        head.value = state.rules[head.fleet].per_day if right >= 2 * status.drones else 0.0
    number = right
    while number != NONE:
        trip = state.trips[number]
        late = max(state.trips[trip.prev].free - trip.last, 0.0)
        free = max(min(state.trips[trip.prev].free, trip.last), trip.wake) + trip.busy + trip.rest
        if free == trip.free and late == trip.overrun:
            break
        edit_trip(state, number).free, trip.overrun = free, late
        number = trip.next
    number = left
    while number >= status.drones:
        trip = state.trips[number]
        needed = state.trips[trip.next].latest - trip.rest - trip.busy
        latest = min(trip.last, max(needed, trip.wake))
        if latest == trip.latest:
            break
        edit_trip(state, number).latest = latest
        number = trip.prev


@step
def relink(state: State, number: int) -> None:
    """Update a journey after one of its trips has changed."""
    link(state, state.trips[number].prev, number)
    link(state, number, state.trips[number].next)


@step
def attach(state: State, number: int, left: int) -> None:
    """Put a trip that is in no journey after `left`."""
    trip = state.trips[number]
    trip.prev, trip.next = left, state.trips[left].next
    trip.free = trip.latest = math.nan  # equal to nothing, so that `link` passes the news on
    relink(state, number)


@step
def swap_tails(state: State, a: int, b: int) -> None:
    """Exchange all that follows `a` with all that follows `b`, in another journey."""
    after_a, after_b = state.trips[a].next, state.trips[b].next
    link(state, a, after_b)
    link(state, b, after_a)


@step
def gap_for(state: State, job: Job, fleet: int) -> tuple[int, float, int]:
    """Return the trip after which a new trip fits best, and the minutes that it lacks there.

    A spare drone is returned third, and not as a gap.
    """
    if state.status[0].mode == NO_DRONES:
        return fleet, 0.0, NONE
    nearest, most_room, spare = NONE, -math.inf, NONE
    for at in range(state.status[0].roster):
        left = state.roster[at]
        if is_spare(state, left):
            spare = left
        elif not mixed(state) or state.trips[left].fleet == fleet:
            while state.trips[left].free <= job.last + SLACK:
                right = state.trips[left].next
                room = clash(state, left, right) - overrun(state, job, left, right)
                if room >= -SLACK:
                    return left, 0.0, spare
                if room > most_room:
                    nearest, most_room = left, room
                left = right
    return nearest, -most_room, spare


@step
def find_exchange(state: State, job: Job, left: int, right: int) -> int:
    """Find room for a job that does not fit between `left` and `right`, in another journey.

    Return the trip after which that journey can be cut, so that the job fits once the two drones
    have traded their mornings, their afternoons or both; or NONE.
    """
    own = head_of(state, left)
    for at in range(state.status[0].roster):
        cut = state.roster[at]
        if not may_trade(state, own, cut):
            continue
        while (
            state.trips[cut].next != NONE
            and state.trips[cut].free <= state.trips[right].latest + SLACK
        ):
            rest = state.trips[cut].next
            if may_follow(state, left, rest) and (
                fits(state, job, left, rest)
                or fits(state, job, cut, right)
                or fits(state, job, cut, rest)
            ):
                return cut
            cut = rest
    return NONE


@step
def exchange(state: State, job: Job, number: int, cut: int) -> None:
    """Give the trip `number`, which has become `job`, the room that `find_exchange` found."""
    left, right, rest = state.trips[number].prev, state.trips[number].next, state.trips[cut].next
    if fits(state, job, left, rest):
        swap_tails(state, number, cut)
        return
    keeps_its_tail = fits(state, job, cut, right)
    swap_tails(state, left, cut)
    if not keeps_its_tail:
        swap_tails(state, number, left)
