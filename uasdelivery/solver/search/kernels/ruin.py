"""Take out strings of orders that are near each other (Christiaens and Vanden Berghe, 2020)."""

from typing import Any

import numpy as np

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.chance import below, uniform
from uasdelivery.solver.search.kernels.changes import edit_trip, edit_visit
from uasdelivery.solver.search.kernels.fleets import (
    count_flying,
    depot,
    general_step,
    has_room,
    is_spare,
    may_trade,
    mixed,
)
from uasdelivery.solver.search.kernels.journeys import (
    attach,
    clash,
    fits,
    head_of,
    link,
    may_follow,
    relink,
    swap_tails,
)
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, SLACK, WHOLE_DAYS, State
from uasdelivery.solver.search.kernels.trips import job_of, retime

# Many small steps do best among short trips. Longer trips raise this by up to _LONGEST_STRING.
_MOST_REMOVED = 5
_LONGEST_STRING = 10
# The chance of starting at a pooled order. Once lenient, room must first be made elsewhere.
_FROM_POOL, _FROM_POOL_LENIENT = 0.7, 0.25
# The chance of starting at a trip that overruns, and then of going one trip further back.
_FROM_OVERRUN, _FURTHER_BACK = 0.65, 0.5
_SKIP_LENIENT = 0.45  # the chance of sparing a neighbour's trip, which varies the trips that meet
_ROSTER = 20  # journeys in which a step looks for room
_REASSIGN = 0.04  # the chance that a step also moves a drone to another fleet


@step
def ruin(s: State, seed: int) -> None:
    """Fill `removed` with orders around `seed`, and `roster` with journeys to try for room."""
    status = s.status[0]
    status.removed = status.roster = 0
    own = s.visits[seed].trip
    if own == NONE:
        _queue(s, seed)
    most = _MOST_REMOVED + min(2 if own == NONE else s.trips[own].size, _LONGEST_STRING)
    wanted, pooled = 2 + below(s, most - 1), 0
    status.attempt += 1
    for rank in range(s.neighbours.shape[1]):
        order: Any = np.int64(s.neighbours[seed, rank])  # An int32 would compile each step twice.
        trip = s.visits[order].trip
        if trip == NONE and not pooled and not s.visit_noted[order]:
            pooled = 1
            _queue(s, order)
        elif trip >= 0 and s.seen[trip] != status.attempt:
            s.seen[trip] = status.attempt
            if status.lenient and status.removed > pooled and uniform(s) < _SKIP_LENIENT:
                continue
            s.roster[status.roster] = head_of(s, trip)
            status.roster += 1
            _remove_string(s, order)
            if status.removed - pooled >= wanted:
                break
    if status.mode != NO_DRONES:
        _stir_journeys(s)


@step
def pick_seed(s: State) -> int:
    """Pick an order from the pool, from a trip that causes an overrun, or the next of `seeds`."""
    status = s.status[0]
    if status.pooled and uniform(s) < (_FROM_POOL_LENIENT if status.lenient else _FROM_POOL):
        return s.pool[below(s, status.pooled)]
    if status.late and uniform(s) < _FROM_OVERRUN:
        trip = s.trips[s.late[below(s, status.late)]]
        while s.trips[trip.prev].size and (not trip.size or uniform(s) < _FURTHER_BACK):
            trip = s.trips[trip.prev]
        if trip.size:
            order = trip.first
            for _ in range(below(s, trip.size)):
                order = s.visits[order].next
            return order
    status.next_seed = (status.next_seed + 1) % status.seeds
    return s.seeds[status.next_seed]


@step
def _stir_journeys(s: State) -> None:
    """Move idle time between drones, and add a sample of journeys to the `roster`."""
    status = s.status[0]
    near = s.roster[0] if status.roster else 0
    _shuffle_tails(s, below(s, status.drones), near)
    if mixed(s) and status.mode == WHOLE_DAYS and uniform(s) < _REASSIGN:
        _reassign(s, near if uniform(s) < 0.5 else below(s, status.drones))
    sample = _ROSTER * min(len(s.rules), 3) if mixed(s) else _ROSTER
    if status.drones <= sample:
        status.roster = 0
    head = below(s, status.drones)
    for _ in range(min(status.drones, sample)):
        s.roster[status.roster] = head = head + 1 if head + 1 < status.drones else 0
        status.roster += 1


@step
def _remove_string(s: State, order: int) -> None:
    """Remove a run of stops around `order`, at times sparing some in its middle."""
    number, home = s.visits[order].trip, depot(s)
    trip = s.trips[number]
    length = 1 + below(s, min(trip.size, _LONGEST_STRING))
    spared = 1 + below(s, trip.size - length) if 1 < length < trip.size and uniform(s) < 0.5 else 0
    for _ in range(below(s, length + spared)):
        if s.visits[order].prev != home:
            order = s.visits[order].prev
    spare_from = 1 + below(s, length - 1)
    for position in range(length + spared):
        if order == home:
            break
        following = s.visits[order].next
        if not spare_from <= position < spare_from + spared:
            _remove(s, order)
        order = following
    # With a stop gone the drone may hover too long; with rounded legs it may even be later.
    if trip.size and retime(s, number):
        relink(s, number)
        fitting = may_follow(s, trip.prev, number) and may_follow(s, number, trip.next)
        if fitting or s.status[0].lenient or s.status[0].mode == NO_DRONES:
            return
    _clear(s, number)
    link(s, trip.prev, trip.next)


@general_step()
def _reassign(s: State, head: int) -> None:
    """Move a drone to another fleet; if that is full, let it change types with another drone."""
    own, fleet = s.trips[head].fleet, below(s, len(s.rules))
    if is_spare(s, head) or fleet == own:
        return
    count_flying(s)
    s.flying[own] -= 1
    other = NONE
    if not has_room(s, fleet):
        other = below(s, s.status[0].drones)
        change = s.rules[s.trips[other].fleet].kind - s.rules[own].kind
        if change == 0 or is_spare(s, other):
            return
        fleet = own + change  # Fleets are listed depot by depot, each with every kind.
    while head != NONE:
        _refit(s, head, fleet)
        if other != NONE:
            fleet = s.trips[other].fleet - change
        head, other = other, NONE


@step
def _refit(s: State, head: int, fleet: int) -> None:
    """Fly a journey with another fleet, and take out the trips that it cannot fly."""
    home, rules = depot(s), s.rules[fleet]
    left, number = head, s.trips[head].next
    end = number
    while s.trips[end].size:
        end = s.trips[end].next
    edit_trip(s, head).fleet = fleet
    link(s, head, end)
    while number != end:
        trip = edit_trip(s, number)
        following, trip.fleet, stop = trip.next, fleet, trip.first
        while stop != home and s.able[stop, fleet]:
            stop = s.visits[stop].next
        allowed = (
            stop == home and trip.load <= rules.payload + SLACK and trip.size <= rules.max_stops
        )
        if allowed and retime(s, number) and fits(s, job_of(s, trip), left, end):
            attach(s, number, left)
            left = number
        else:
            _clear(s, number)
        number = following


@step
def _clear(s: State, number: int) -> None:
    trip = s.trips[number]
    while trip.size:
        _remove(s, trip.first)
    trip.miles = trip.value = trip.launch = trip.until = trip.overrun = 0.0


@step
def _remove(s: State, order: int) -> None:
    visit = edit_visit(s, order)
    trip = edit_trip(s, visit.trip)
    if visit.prev == depot(s):
        trip.first = visit.next
    else:
        edit_visit(s, visit.prev).next = visit.next
    if visit.next != depot(s):
        edit_visit(s, visit.next).prev = visit.prev
    trip.size -= 1
    _queue(s, order)


@step
def _queue(s: State, order: int) -> None:
    edit_visit(s, order).trip = NONE
    s.removed[s.status[0].removed] = order
    s.status[0].removed += 1


@step
def _shuffle_tails(s: State, head_a: int, head_b: int) -> None:
    """Let two drones trade the rest of their days at a random point where they can.

    It costs nothing, and moves idle time to where it may be of use.
    """
    a, b, chosen_a, chosen_b, choices = head_a, head_b, NONE, NONE, 0
    allowed = may_trade(s, head_a, head_b)
    while allowed and s.trips[a].next != NONE and s.trips[b].next != NONE:
        after_a, after_b = s.trips[a].next, s.trips[b].next
        as_it_is = clash(s, a, after_a) + clash(s, b, after_b)
        if clash(s, a, after_b) + clash(s, b, after_a) <= as_it_is + SLACK:
            choices += 1
            if below(s, choices) == 0:
                chosen_a, chosen_b = a, b
        if s.trips[after_a].free < s.trips[after_b].free:
            a = after_a
        else:
            b = after_b
    if choices:
        swap_tails(s, chosen_a, chosen_b)
