"""Take out strings of orders that are near each other (Christiaens and Vanden Berghe, 2020)."""

from typing import Any

import numpy as np

from uasdelivery.solver.jit import step
from uasdelivery.solver.records import SLACK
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
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, WHOLE_DAYS, State
from uasdelivery.solver.search.kernels.trips import job_of, retime

# Many small steps do best among short trips. Each stop of a trip raises this, up to a limit.
_MOST_REMOVED, _MOST_STOPS_COUNTED = 5, 15
_LONGEST_STRING = 10
# The chance of starting at a pooled order. Once lenient, room must first be made elsewhere.
_FROM_POOL, _FROM_POOL_LENIENT = 0.7, 0.25
# The chance of starting at a trip that overruns, and then of going one trip further back.
_FROM_OVERRUN, _FURTHER_BACK = 0.65, 0.5
_SKIP_LENIENT = 0.45  # the chance of sparing a neighbour's trip, which varies the trips that meet
_ROSTER = 20  # journeys in which a step looks for room
_REASSIGN = 0.04  # the chance that a step also moves a drone to another fleet


@step
def ruin(state: State, seed: int) -> None:
    """Fill `removed` with orders around `seed`, and `roster` with journeys to try for room."""
    status = state.status[0]
    status.removed = status.roster = 0
    own = state.visits[seed].trip
    if own == NONE:
        _queue(state, seed)
    most = _MOST_REMOVED + min(2 if own == NONE else state.trips[own].size, _MOST_STOPS_COUNTED)
    wanted, pooled = 2 + below(state, most - 1), 0
    status.attempt += 1
    for rank in range(state.neighbours.shape[1]):
        order: Any = np.int64(
            state.neighbours[seed, rank]
        )  # An int32 would compile each step twice.
        trip = state.visits[order].trip
        if trip == NONE and not pooled and not state.visit_noted[order]:
            pooled = 1
            _queue(state, order)
        elif trip >= 0 and state.seen[trip] != status.attempt:
            state.seen[trip] = status.attempt
            if status.lenient and status.removed > pooled and uniform(state) < _SKIP_LENIENT:
                continue
            state.roster[status.roster] = head_of(state, trip)
            status.roster += 1
            _remove_string(state, order)
            if status.removed - pooled >= wanted:
                break
    if status.mode != NO_DRONES:
        _stir_journeys(state)


@step
def pick_seed(state: State) -> int:
    """Pick an order from the pool, from a trip that causes an overrun, or the next of `seeds`."""
    status = state.status[0]
    if status.pooled and uniform(state) < (_FROM_POOL_LENIENT if status.lenient else _FROM_POOL):
        return state.pool[below(state, status.pooled)]
    if status.late and uniform(state) < _FROM_OVERRUN:
        trip = state.trips[state.late[below(state, status.late)]]
        while state.trips[trip.prev].size and (not trip.size or uniform(state) < _FURTHER_BACK):
            trip = state.trips[trip.prev]
        if trip.size:
            order = trip.first
            for _ in range(below(state, trip.size)):
                order = state.visits[order].next
            return order
    status.next_seed = (status.next_seed + 1) % status.seeds
    return state.seeds[status.next_seed]


@step
def _stir_journeys(state: State) -> None:
    """Move idle time between drones, and add a sample of journeys to the `roster`."""
    status = state.status[0]
    near = state.roster[0] if status.roster else 0
    _shuffle_tails(state, below(state, status.drones), near)
    if mixed(state) and status.mode == WHOLE_DAYS and uniform(state) < _REASSIGN:
        _reassign(state, near if uniform(state) < 0.5 else below(state, status.drones))
    sample = _ROSTER * min(len(state.rules), 3) if mixed(state) else _ROSTER
    if status.drones <= sample:
        status.roster = 0
    head = below(state, status.drones)
    for _ in range(min(status.drones, sample)):
        state.roster[status.roster] = head = head + 1 if head + 1 < status.drones else 0
        status.roster += 1


@step
def _remove_string(state: State, order: int) -> None:
    """Remove a run of stops around `order`, at times sparing some in its middle."""
    number, home = state.visits[order].trip, depot(state)
    trip = state.trips[number]
    length = 1 + below(state, min(trip.size, _LONGEST_STRING))
    spared = (
        1 + below(state, trip.size - length)
        if 1 < length < trip.size and uniform(state) < 0.5
        else 0
    )
    for _ in range(below(state, length + spared)):
        if state.visits[order].prev != home:
            order = state.visits[order].prev
    spare_from = 1 + below(state, length - 1)
    for position in range(length + spared):
        if order == home:
            break
        following = state.visits[order].next
        if not spare_from <= position < spare_from + spared:
            _remove(state, order)
        order = following
    # With a stop gone the drone may hover too long; with rounded legs it may even be later.
    if trip.size and retime(state, number):
        relink(state, number)
        fitting = may_follow(state, trip.prev, number) and may_follow(state, number, trip.next)
        if fitting or state.status[0].lenient or state.status[0].mode == NO_DRONES:
            return
    _clear(state, number)
    link(state, trip.prev, trip.next)


@general_step()
def _reassign(state: State, head: int) -> None:
    """Move a drone to another fleet; if that is full, let it change types with another drone."""
    own, fleet = state.trips[head].fleet, below(state, len(state.rules))
    if is_spare(state, head) or fleet == own:
        return
    count_flying(state)
    state.flying[own] -= 1
    other = NONE
    if not has_room(state, fleet):
        other = below(state, state.status[0].drones)
        change = state.rules[state.trips[other].fleet].kind - state.rules[own].kind
        if change == 0 or is_spare(state, other):
            return
        fleet = own + change  # Fleets are listed depot by depot, each with every kind.
    while head != NONE:
        _refit(state, head, fleet)
        if other != NONE:
            fleet = state.trips[other].fleet - change
        head, other = other, NONE


@step
def _refit(state: State, head: int, fleet: int) -> None:
    """Fly a journey with another fleet, and take out the trips that it cannot fly."""
    home, rules = depot(state), state.rules[fleet]
    left, number = head, state.trips[head].next
    end = number
    while state.trips[end].size:
        end = state.trips[end].next
    edit_trip(state, head).fleet = fleet
    link(state, head, end)
    while number != end:
        trip = edit_trip(state, number)
        following, trip.fleet, stop = trip.next, fleet, trip.first
        while stop != home and state.can_fly[stop, fleet]:
            stop = state.visits[stop].next
        allowed = (
            stop == home and trip.load <= rules.payload + SLACK and trip.size <= rules.max_stops
        )
        if allowed and retime(state, number) and fits(state, job_of(state, trip), left, end):
            attach(state, number, left)
            left = number
        else:
            _clear(state, number)
        number = following


@step
def _clear(state: State, number: int) -> None:
    trip = state.trips[number]
    while trip.size:
        _remove(state, trip.first)
    trip.miles = trip.value = trip.launch = trip.until = trip.overrun = 0.0


@step
def _remove(state: State, order: int) -> None:
    visit = edit_visit(state, order)
    trip = edit_trip(state, visit.trip)
    if visit.prev == depot(state):
        trip.first = visit.next
    else:
        edit_visit(state, visit.prev).next = visit.next
    if visit.next != depot(state):
        edit_visit(state, visit.next).prev = visit.prev
    trip.size -= 1
    _queue(state, order)


@step
def _queue(state: State, order: int) -> None:
    edit_visit(state, order).trip = NONE
    state.removed[state.status[0].removed] = order
    state.status[0].removed += 1


@step
def _shuffle_tails(state: State, head_a: int, head_b: int) -> None:
    """Let two drones trade the rest of their days at a random point where they can.

    It costs nothing, and moves idle time to where it may be of use.
    """
    a, b, chosen_a, chosen_b, choices = head_a, head_b, NONE, NONE, 0
    allowed = may_trade(state, head_a, head_b)
    while allowed and state.trips[a].next != NONE and state.trips[b].next != NONE:
        after_a, after_b = state.trips[a].next, state.trips[b].next
        as_it_is = clash(state, a, after_a) + clash(state, b, after_b)
        if clash(state, a, after_b) + clash(state, b, after_a) <= as_it_is + SLACK:
            choices += 1
            if below(state, choices) == 0:
                chosen_a, chosen_b = a, b
        if state.trips[after_a].free < state.trips[after_b].free:
            a = after_a
        else:
            b = after_b
    if choices:
        swap_tails(state, chosen_a, chosen_b)
