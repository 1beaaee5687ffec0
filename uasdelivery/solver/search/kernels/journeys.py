"""Journeys are chains of trips. One trip may follow another if that is `free` by its `latest`."""

import math

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.changes import edit_trip
from uasdelivery.solver.search.kernels.fleets import general, is_spare, may_trade, mixed
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, SLACK, WHOLE_DAYS, State
from uasdelivery.solver.search.kernels.trips import Job


@step
def overrun(s: State, job: Job, left: int, right: int) -> float:
    """Return the minutes that a job lacks between the trips `left` and `right`."""
    free = s.trips[left].free
    done = max(min(free, job.last), job.wake) + job.busy + job.rest
    return max(free - job.last, 0.0) + max(done - s.trips[right].latest, 0.0)


@step
def fits(s: State, job: Job, left: int, right: int) -> bool:
    """Tell whether a job can be flown after the trip `left` and before the trip `right`."""
    return overrun(s, job, left, right) <= SLACK


@step
def clash(s: State, left: int, right: int) -> float:
    """Return the minutes that `right` lacks to follow `left`."""
    return max(s.trips[left].free - s.trips[right].latest, 0.0)


@step
def may_follow(s: State, left: int, right: int) -> bool:
    return clash(s, left, right) <= SLACK


@step
def head_of(s: State, trip: int) -> int:
    while s.trips[trip].prev != NONE:
        trip = s.trips[trip].prev
    return trip


@step
def link(s: State, left: int, right: int) -> None:
    """Make `right` follow `left`, and pass the news along the journey both ways."""
    status = s.status[0]
    if status.mode == NO_DRONES:
        return
    edit_trip(s, left).next, edit_trip(s, right).prev = right, left
    if general(s) and left < status.drones and status.mode == WHOLE_DAYS:
        head = s.trips[left]
        head.value = s.rules[head.fleet].per_day if right >= 2 * status.drones else 0.0
    number = right
    while number != NONE:
        trip = s.trips[number]
        late = max(s.trips[trip.prev].free - trip.last, 0.0)
        free = max(min(s.trips[trip.prev].free, trip.last), trip.wake) + trip.busy + trip.rest
        if free == trip.free and late == trip.overrun:
            break
        edit_trip(s, number).free, trip.overrun = free, late
        number = trip.next
    number = left
    while number >= status.drones:
        trip = s.trips[number]
        needed = s.trips[trip.next].latest - trip.rest - trip.busy
        latest = min(trip.last, max(needed, trip.wake))
        if latest == trip.latest:
            break
        edit_trip(s, number).latest = latest
        number = trip.prev


@step
def relink(s: State, number: int) -> None:
    """Update a journey after one of its trips has changed."""
    link(s, s.trips[number].prev, number)
    link(s, number, s.trips[number].next)


@step
def attach(s: State, number: int, left: int) -> None:
    """Put a trip that is in no journey after `left`."""
    trip = s.trips[number]
    trip.prev, trip.next = left, s.trips[left].next
    trip.free = trip.latest = math.nan  # equal to nothing, so that `link` passes the news on
    relink(s, number)


@step
def swap_tails(s: State, a: int, b: int) -> None:
    """Exchange all that follows `a` with all that follows `b`, in another journey."""
    after_a, after_b = s.trips[a].next, s.trips[b].next
    link(s, a, after_b)
    link(s, b, after_a)


@step
def gap_for(s: State, job: Job, fleet: int) -> tuple[int, float, int]:
    """Return the trip after which a new trip fits best, and the minutes that it lacks there.

    A spare drone is returned third, and not as a gap.
    """
    if s.status[0].mode == NO_DRONES:
        return fleet, 0.0, NONE
    nearest, most_room, spare = NONE, -math.inf, NONE
    for at in range(s.status[0].roster):
        left = s.roster[at]
        if is_spare(s, left):
            spare = left
        elif not mixed(s) or s.trips[left].fleet == fleet:
            while s.trips[left].free <= job.last + SLACK:
                right = s.trips[left].next
                room = clash(s, left, right) - overrun(s, job, left, right)
                if room >= -SLACK:
                    return left, 0.0, spare
                if room > most_room:
                    nearest, most_room = left, room
                left = right
    return nearest, -most_room, spare


@step
def find_exchange(s: State, job: Job, left: int, right: int) -> int:
    """Find room for a job that does not fit between `left` and `right`, in another journey.

    Return the trip after which that journey can be cut, so that the job fits once the two drones
    have traded their mornings, their afternoons or both; or NONE.
    """
    own = head_of(s, left)
    for at in range(s.status[0].roster):
        cut = s.roster[at]
        if not may_trade(s, own, cut):
            continue
        while s.trips[cut].next != NONE and s.trips[cut].free <= s.trips[right].latest + SLACK:
            rest = s.trips[cut].next
            if may_follow(s, left, rest) and (
                fits(s, job, left, rest) or fits(s, job, cut, right) or fits(s, job, cut, rest)
            ):
                return cut
            cut = rest
    return NONE


@step
def exchange(s: State, job: Job, number: int, cut: int) -> None:
    """Give the trip `number`, which has become `job`, the room that `find_exchange` found."""
    left, right, rest = s.trips[number].prev, s.trips[number].next, s.trips[cut].next
    if fits(s, job, left, rest):
        swap_tails(s, number, cut)
        return
    keeps_its_tail = fits(s, job, cut, right)
    swap_tails(s, left, cut)
    if not keeps_its_tail:
        swap_tails(s, number, left)
