"""Put the removed orders back, each in its cheapest place."""

import math
from typing import NamedTuple

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.basics import (
    below,
    depot,
    edit_trip,
    edit_visit,
    miles,
    overrun_cost,
    rich,
    uniform,
)
from uasdelivery.solver.search.fleets import count_flying, has_room, mixed, rules_of
from uasdelivery.solver.search.journeys import clash, exchange, find_exchange, overrun, relink
from uasdelivery.solver.search.state import NONE, SLACK, State
from uasdelivery.solver.search.trips import Job, alone, job_of, no_job, retime, with_order

# The chance of overlooking a place, which keeps the greedy choice from repeating itself.
_BLINK = 0.01
_MOST_TRIPS_TRIED = 24
_BY_PENALTY, _BY_PENALTY_LENIENT = 0.65, 0.8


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
def recreate(s: State, allowance: float) -> bool:
    """Insert the removed orders. Give up, returning False, once they cost over `allowance`."""
    _sort_removed(s)
    if mixed(s):
        count_flying(s)
    for order in s.removed[: s.status[0].removed]:
        allowance -= _insert(s, order)
        if allowance < 0:
            return False
    return True


@step
def _sort_removed(s: State) -> None:
    """Sort by a rule picked at random, so that no kind of order always comes last."""
    rule = uniform(s)
    chance = _BY_PENALTY_LENIENT if s.status[0].lenient else _BY_PENALTY
    by_penalty = s.status[0].pooled > 0 and uniform(s) < chance
    for count in range(s.status[0].removed):
        number = s.removed[count]
        order = s.orders[number]
        if by_penalty:
            key = -s.penalty[number] * (1 + 0.1 * uniform(s))
        elif rule < 0.42:
            key = uniform(s)
        elif rule < 0.62:
            key = -order.weight - uniform(s)
        elif rule < 0.8:
            key = -miles(s, depot(s), number)
        elif rule < 0.9:
            key = order.due - order.ready
        else:
            key = order.ready if rule < 0.95 else -order.due
        at = count
        while at and s.sort_keys[at - 1] > key:
            s.sort_keys[at], s.removed[at] = s.sort_keys[at - 1], s.removed[at - 1]
            at -= 1
        s.sort_keys[at], s.removed[at] = key, number


@step
def _insert(s: State, order: int) -> float:
    """Insert an order and return what that costs, or leave it out and return its penalty."""
    best, blocked = _places_in_trips(s, order)
    fleets = len(s.rules) if rich(s) else 1
    first = below(s, fleets) if mixed(s) else 0
    for offset in range(fleets):
        if not rich(s) or s.able[order, (first + offset) % fleets]:
            best, blocked = _or_new_trip(s, order, (first + offset) % fleets, best, blocked)
    cut = NONE
    if blocked.extra < best.extra:
        right = s.trips[blocked.left if blocked.trip == NONE else blocked.trip].next
        cut = find_exchange(s, blocked.job, blocked.left, right)
        if cut != NONE:
            best = blocked
    if best.extra == math.inf or (s.status[0].lenient and best.extra > s.penalty[order]):
        return s.penalty[order]
    if mixed(s) and best.trip == NONE and _is_idle(s, best.left):
        edit_trip(s, best.left).fleet = best.fleet
        s.flying[best.fleet] += 1
    number = put(s, order, best.trip, best.before, best.after, best.left)
    retime(s, number)
    relink(s, number)
    if cut != NONE:
        exchange(s, best.job, number, cut)
    return best.extra


@step
def _or_new_trip(
    s: State, order: int, fleet: int, best: Place, blocked: Place
) -> tuple[Place, Place]:
    """Weigh a trip of the order's own, flown by one fleet, against the places found so far."""
    job = alone(s, order, fleet)
    if job.cost >= best.extra:
        return best, blocked
    left, lack, idle = _gap_for(s, job, fleet)
    place = Place(job.cost, job, NONE, depot(s), depot(s), left, fleet)
    if lack <= SLACK:
        return place, blocked
    if left != NONE:
        if blocked.extra >= best.extra:
            blocked = place
        best = _or_overrunning(s, best, place, lack)
    if idle != NONE and (not mixed(s) or has_room(s, fleet)):
        extra = job.cost + s.rules[fleet].per_day * s.status[0].weight
        if extra < best.extra:
            best = Place(extra, job, NONE, depot(s), depot(s), idle, fleet)
    return best, blocked


@step
def _is_idle(s: State, trip: int) -> bool:
    return trip < depot(s) and s.trips[trip].next == depot(s)


@step
def _places_in_trips(s: State, new: int) -> tuple[Place, Place]:
    """Return the best place in a neighbour's trip, and the best that its journey cannot fit."""
    status, order, home = s.status[0], s.orders[new], depot(s)
    best = blocked = Place(math.inf, no_job(), NONE, NONE, NONE, NONE, NONE)
    status.attempt += 1
    tried = 0
    for neighbour in s.neighbours[new]:
        number = s.visits[neighbour].trip
        if number == NONE or s.seen[number] == status.attempt:
            continue
        s.seen[number] = status.attempt
        trip = s.trips[number]
        rules = rules_of(s, trip.fleet)
        if mixed(s) and not s.able[new, trip.fleet]:
            continue
        if trip.load + order.weight > rules.payload + SLACK or trip.size >= rules.max_stops:
            continue
        before, after = home, trip.first
        while True:
            job = with_order(s, number, new, before, after, trip.cost + best.extra)
            if job.cost < math.inf and uniform(s) >= _BLINK:
                place = Place(job.cost - trip.cost, job, number, before, after, trip.prev, NONE)
                lack = overrun(s, job, trip.prev, trip.next)
                if lack <= SLACK:
                    best = place
                else:
                    blocked = place if place.extra < blocked.extra else blocked
                    lack -= overrun(s, job_of(trip), trip.prev, trip.next)
                    best = _or_overrunning(s, best, place, lack)
            if after == home or s.visits[after].wake_to + s.visits[after].leave > order.due + SLACK:
                break
            before, after = after, s.visits[after].next
        tried += 1
        if tried == _MOST_TRIPS_TRIED:
            break
    return best, blocked


@step
def _or_overrunning(s: State, best: Place, place: Place, lack: float) -> Place:
    """Prefer a place that lacks some minutes, if the search is lenient and it is still cheaper."""
    if not s.status[0].lenient:
        return best
    extra = place.extra + overrun_cost(s, lack, place.job.last + place.job.busy / 2)
    if extra >= best.extra:
        return best
    return Place(extra, place.job, place.trip, place.before, place.after, place.left, place.fleet)


@step
def _gap_for(s: State, job: Job, fleet: int) -> tuple[int, float, int]:
    """Return the trip after which a new trip fits best, and the minutes that it lacks there.

    Where an idle drone has a fleet to join or a price, one is returned third instead of as a gap.
    """
    nearest, most_room, idle = NONE, -math.inf, NONE
    for head in s.roster[: s.status[0].roster]:
        if rich(s) and _is_idle(s, head) and (mixed(s) or s.rules[0].per_day > 0):
            idle = head
            continue
        if mixed(s) and s.trips[head].fleet != fleet:
            continue
        left = head
        while left != depot(s) and s.trips[left].free <= job.last + SLACK:
            right = s.trips[left].next
            room = clash(s, left, right) - overrun(s, job, left, right)
            if room >= -SLACK:
                return left, 0.0, idle
            if room > most_room:
                nearest, most_room = left, room
            left = right
    return nearest, -most_room, idle


@step
def put(s: State, order: int, number: int, before: int, after: int, left: int) -> int:
    """Chain an order into a `Place` and return its trip, to be retimed and relinked."""
    if number == NONE:
        number = _unused_trip(s)
        trip = edit_trip(s, number)
        trip.prev, trip.next, trip.fleet = left, s.trips[left].next, s.trips[left].fleet
    trip, visit = edit_trip(s, number), edit_visit(s, order)
    visit.trip, visit.prev, visit.next = number, before, after
    trip.size += 1
    if before == depot(s):
        trip.first = order
    else:
        edit_visit(s, before).next = order
    if after != depot(s):
        edit_visit(s, after).prev = order
    return number


@step
def _unused_trip(s: State) -> int:
    status = s.status[0]
    while status.cursor <= depot(s) or s.trips[status.cursor].size:
        status.cursor = (status.cursor + 1) % len(s.trips)
    trip = edit_trip(s, status.cursor)
    trip.free = trip.latest = math.nan  # equal to nothing, so that `link` passes the news on
    return status.cursor
