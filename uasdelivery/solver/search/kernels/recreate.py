"""Put the removed orders back, each in its cheapest place."""

import math
from typing import NamedTuple

from uasdelivery.solver.jit import step
from uasdelivery.solver.records import SLACK
from uasdelivery.solver.search.kernels.chance import below, uniform
from uasdelivery.solver.search.kernels.changes import edit_trip
from uasdelivery.solver.search.kernels.fleets import (
    count_flying,
    depot,
    general,
    has_room,
    is_spare,
    mixed,
    rules_of,
)
from uasdelivery.solver.search.kernels.journeys import (
    attach,
    exchange,
    find_exchange,
    gap_for,
    overrun,
    relink,
)
from uasdelivery.solver.search.kernels.landings import has_stations, station_step
from uasdelivery.solver.search.kernels.legs import leg
from uasdelivery.solver.search.kernels.pressure import overrun_cost
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, WHOLE_DAYS, State
from uasdelivery.solver.search.kernels.trips import (
    Job,
    alone,
    job_of,
    new_trip,
    no_job,
    put,
    retime,
    with_landings,
    with_order,
)

# The chance of overlooking a place, which keeps the greedy choice from repeating itself.
_BLINK = 0.01
_MOST_TRIPS_TRIED = 12
_LEAD_MIN = 15.0  # before a window opens, from when a launch is tried
_BY_PENALTY = 0.7  # the chance that the orders with the highest penalties go first


class Place(NamedTuple):
    """A place for an order: between two stops of `trip`, or in a new trip (NONE) after `left`."""

    extra: float
    job: Job
    trip: int
    before: int
    after: int
    left: int
    fleet: int


@step
def recreate(state: State, allowance: float) -> bool:
    """Insert the removed orders. Give up, returning False, once they cost over `allowance`."""
    _sort_removed(state)
    if mixed(state) and state.status[0].mode == WHOLE_DAYS:
        count_flying(state)
    for at in range(state.status[0].removed):
        allowance -= _insert(state, state.removed[at])
        if allowance < 0:
            return False
    return True


@step
def _sort_removed(state: State) -> None:
    """Sort by a rule picked at random, so that no kind of order always comes last."""
    rule = uniform(state)
    by_penalty = state.status[0].pooled > 0 and uniform(state) < _BY_PENALTY
    for count in range(state.status[0].removed):
        number = state.removed[count]
        order = state.orders[number]
        if by_penalty:
            key = -state.penalty[number] * (1 + 0.1 * uniform(state))
        elif rule < 0.42:
            key = uniform(state)
        elif rule < 0.62:
            key = -order.weight - uniform(state)
        elif rule < 0.8:
            key = -leg(state, state.rules[0], depot(state), number)[0]
        elif rule < 0.9:
            key = order.due - order.ready
        else:
            key = order.ready if rule < 0.95 else -order.due
        at = count
        while at and state.sort_keys[at - 1] > key:
            state.sort_keys[at], state.removed[at] = state.sort_keys[at - 1], state.removed[at - 1]
            at -= 1
        state.sort_keys[at], state.removed[at] = key, number


@step
def _insert(state: State, order: int) -> float:
    """Insert an order and return what that costs, or leave it out and return its penalty."""
    best, blocked = _places_in_trips(state, order)
    fleets = len(state.rules) if general(state) else 1
    first = below(state, fleets) if mixed(state) else 0
    for offset in range(fleets):
        if not general(state) or state.can_fly[order, (first + offset) % fleets]:
            best, blocked = _or_new_trip(state, order, (first + offset) % fleets, best, blocked)
    cut = NONE
    if blocked.extra < best.extra:
        right = state.trips[blocked.left if blocked.trip == NONE else blocked.trip].next
        cut = find_exchange(state, blocked.job, blocked.left, right)
        if cut != NONE:
            best = blocked
    if best.extra == math.inf or (state.status[0].lenient and best.extra > state.penalty[order]):
        return state.penalty[order]
    number = new_trip(state, best.fleet) if best.trip == NONE else best.trip
    put(state, order, number, best.before, best.after)
    state.trips[number].launch = best.job.launch
    if has_stations(state):  # Knowing the miles makes the landings quick to find again.
        state.trips[number].miles, state.trips[number].landings_mi = best.job.miles, math.inf
    retime(state, number)
    if best.trip != NONE:
        relink(state, number)
    else:
        if mixed(state) and is_spare(state, best.left):
            edit_trip(state, best.left).fleet = best.fleet
            state.flying[best.fleet] += 1
        attach(state, number, best.left)
    if cut != NONE:
        exchange(state, best.job, number, cut)
    return best.extra


@step
def _or_new_trip(
    state: State, order: int, fleet: int, best: Place, blocked: Place
) -> tuple[Place, Place]:
    """Weigh a trip of the order's own, flown by one fleet, against the places found so far."""
    job = alone(
        state, order, fleet, _launch_for(state, order) if state.status[0].mode == NO_DRONES else 0.0
    )
    if job.cost >= best.extra:
        return best, blocked
    left, lack, spare = gap_for(state, job, fleet)
    place = Place(job.cost, job, NONE, depot(state), depot(state), left, fleet)
    if lack <= SLACK:
        return place, blocked
    if left != NONE:
        if blocked.extra >= best.extra:
            blocked = place
        best = _or_overrunning(state, best, place, lack)
    if spare != NONE and (not mixed(state) or has_room(state, fleet)):
        extra = job.cost + state.rules[fleet].per_day * state.status[0].weight
        if extra < best.extra:
            best = Place(extra, job, NONE, depot(state), depot(state), spare, fleet)
    return best, blocked


@step
def _launch_for(state: State, order: int) -> float:
    """Suggest when a new trip might launch: in place of the order's last one, if that is gone."""
    former = state.kept_visits[order].trip
    if former >= 0 and not state.trips[former].size:
        return state.kept_trips[former].launch
    window = state.orders[order]
    return window.due - (window.due - window.ready + _LEAD_MIN) * uniform(state)


@step
def _places_in_trips(state: State, new: int) -> tuple[Place, Place]:
    """Return the best place in a neighbour's trip, and the best that its journey cannot fit."""
    status, order, home = state.status[0], state.orders[new], depot(state)
    best = blocked = Place(math.inf, no_job(), NONE, NONE, NONE, NONE, NONE)
    status.attempt += 1
    tried = guessed = 0
    for rank in range(0 if order.solitary else state.neighbours.shape[1]):
        number = state.visits[state.neighbours[new, rank]].trip
        if number < 0 or state.seen[number] == status.attempt:
            continue
        state.seen[number] = status.attempt
        trip = state.trips[number]
        rules = rules_of(state, trip.fleet)
        if mixed(state) and not state.can_fly[new, trip.fleet]:
            continue
        if trip.load + order.weight > rules.payload + SLACK or trip.size >= rules.max_stops:
            continue
        before, after, present = home, trip.first, job_of(state, trip)
        while True:
            job = with_order(state, number, new, before, after, present.cost + best.extra)
            if job.cost < math.inf and uniform(state) >= _BLINK:
                place = Place(job.cost - present.cost, job, number, before, after, trip.prev, NONE)
                if has_stations(state):
                    guessed = _note_guess(state, place, guessed)
                else:  # `_or_in_trip`, written out: calling it here slows the search by 15%.
                    lack = overrun(state, job, trip.prev, trip.next)
                    if lack <= SLACK:
                        best = place
                    else:
                        blocked = place if place.extra < blocked.extra else blocked
                        lack -= overrun(state, present, trip.prev, trip.next)
                        best = _or_overrunning(state, best, place, lack)
            if (
                after == home
                or state.visits[after].wake_to + state.visits[after].leave > order.due + SLACK
            ):
                break
            before, after = after, state.visits[after].next
        tried += 1
        if tried == _MOST_TRIPS_TRIED:
            break
    return _tested_guesses(state, new, guessed, best) if has_stations(state) else (best, blocked)


@step
def _or_in_trip(
    state: State, place: Place, present: Job, best: Place, blocked: Place
) -> tuple[Place, Place]:
    """Weigh a place that is cheaper than the best against the room in its journey."""
    trip = state.trips[place.trip]
    lack = overrun(state, place.job, trip.prev, trip.next)
    if lack <= SLACK:
        return place, blocked
    lack -= overrun(state, present, trip.prev, trip.next)
    blocked = place if place.extra < blocked.extra else blocked
    return _or_overrunning(state, best, place, lack), blocked


@station_step(0)
def _note_guess(state: State, place: Place, count: int) -> int:
    """Sort a place into the `count` guesses if it is among the best, and return their number."""
    at = count
    while at and state.guesses[at - 1].extra > place.extra:
        if at < len(state.guesses):
            state.guesses[at] = state.guesses[at - 1]
        at -= 1
    if at < len(state.guesses):
        guess = state.guesses[at]
        guess.trip, guess.before, guess.after = place.trip, place.before, place.after
        guess.extra, guess.cost, guess.miles = place.extra, place.job.cost, place.job.miles
    return min(count + 1, len(state.guesses))


@step
def _tested_guesses(state: State, new: int, count: int, best: Place) -> tuple[Place, Place]:
    blocked = best
    for at in range(count):
        guess = state.guesses[at]
        if guess.extra >= best.extra:
            break
        trip = state.trips[guess.trip]
        present = job_of(state, trip)
        job = with_landings(state, guess, new, present.cost + best.extra)
        if job.cost < math.inf:
            extra = job.cost - present.cost
            place = Place(extra, job, guess.trip, guess.before, guess.after, trip.prev, NONE)
            best, blocked = _or_in_trip(state, place, present, best, blocked)
    return best, blocked


@step
def _or_overrunning(state: State, best: Place, place: Place, lack: float) -> Place:
    """Prefer a place that lacks some minutes, if the search is lenient and it is still cheaper."""
    if not state.status[0].lenient:
        return best
    extra = place.extra + overrun_cost(state, lack, place.job.last + place.job.busy / 2)
    if extra >= best.extra:
        return best
    return Place(extra, place.job, place.trip, place.before, place.after, place.left, place.fleet)
