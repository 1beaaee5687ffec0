"""Put the removed orders back, each in its cheapest place."""

import math
from typing import NamedTuple

from uasdelivery.solver.jit import step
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
from uasdelivery.solver.search.kernels.legs import leg
from uasdelivery.solver.search.kernels.pressure import overrun_cost
from uasdelivery.solver.search.kernels.state import NO_DRONES, NONE, SLACK, WHOLE_DAYS, State
from uasdelivery.solver.search.kernels.trips import (
    Job,
    alone,
    job_of,
    new_trip,
    no_job,
    put,
    retime,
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
def recreate(s: State, allowance: float) -> bool:
    """Insert the removed orders. Give up, returning False, once they cost over `allowance`."""
    _sort_removed(s)
    if mixed(s) and s.status[0].mode == WHOLE_DAYS:
        count_flying(s)
    for at in range(s.status[0].removed):
        allowance -= _insert(s, s.removed[at])
        if allowance < 0:
            return False
    return True


@step
def _sort_removed(s: State) -> None:
    """Sort by a rule picked at random, so that no kind of order always comes last."""
    rule = uniform(s)
    by_penalty = s.status[0].pooled > 0 and uniform(s) < _BY_PENALTY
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
            key = -leg(s, s.rules[0], depot(s), number)[0]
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
    fleets = len(s.rules) if general(s) else 1
    first = below(s, fleets) if mixed(s) else 0
    for offset in range(fleets):
        if not general(s) or s.able[order, (first + offset) % fleets]:
            best, blocked = _or_new_trip(s, order, (first + offset) % fleets, best, blocked)
    cut = NONE
    if blocked.extra < best.extra:
        right = s.trips[blocked.left if blocked.trip == NONE else blocked.trip].next
        cut = find_exchange(s, blocked.job, blocked.left, right)
        if cut != NONE:
            best = blocked
    if best.extra == math.inf or (s.status[0].lenient and best.extra > s.penalty[order]):
        return s.penalty[order]
    number = new_trip(s, best.fleet) if best.trip == NONE else best.trip
    put(s, order, number, best.before, best.after)
    s.trips[number].launch = best.job.launch
    retime(s, number)
    if best.trip != NONE:
        relink(s, number)
    else:
        if mixed(s) and is_spare(s, best.left):
            edit_trip(s, best.left).fleet = best.fleet
            s.flying[best.fleet] += 1
        attach(s, number, best.left)
    if cut != NONE:
        exchange(s, best.job, number, cut)
    return best.extra


@step
def _or_new_trip(
    s: State, order: int, fleet: int, best: Place, blocked: Place
) -> tuple[Place, Place]:
    """Weigh a trip of the order's own, flown by one fleet, against the places found so far."""
    job = alone(s, order, fleet, _launch_for(s, order) if s.status[0].mode == NO_DRONES else 0.0)
    if job.cost >= best.extra:
        return best, blocked
    left, lack, spare = gap_for(s, job, fleet)
    place = Place(job.cost, job, NONE, depot(s), depot(s), left, fleet)
    if lack <= SLACK:
        return place, blocked
    if left != NONE:
        if blocked.extra >= best.extra:
            blocked = place
        best = _or_overrunning(s, best, place, lack)
    if spare != NONE and (not mixed(s) or has_room(s, fleet)):
        extra = job.cost + s.rules[fleet].per_day * s.status[0].weight
        if extra < best.extra:
            best = Place(extra, job, NONE, depot(s), depot(s), spare, fleet)
    return best, blocked


@step
def _launch_for(s: State, order: int) -> float:
    """Suggest when a new trip might launch: in place of the order's last one, if that is gone."""
    former = s.kept_visits[order].trip
    if former >= 0 and not s.trips[former].size:
        return s.kept_trips[former].launch
    window = s.orders[order]
    return window.due - (window.due - window.ready + _LEAD_MIN) * uniform(s)


@step
def _places_in_trips(s: State, new: int) -> tuple[Place, Place]:
    """Return the best place in a neighbour's trip, and the best that its journey cannot fit."""
    status, order, home = s.status[0], s.orders[new], depot(s)
    best = blocked = Place(math.inf, no_job(), NONE, NONE, NONE, NONE, NONE)
    status.attempt += 1
    tried = 0
    for rank in range(0 if order.solitary else s.neighbours.shape[1]):
        number = s.visits[s.neighbours[new, rank]].trip
        if number < 0 or s.seen[number] == status.attempt:
            continue
        s.seen[number] = status.attempt
        trip = s.trips[number]
        rules = rules_of(s, trip.fleet)
        if mixed(s) and not s.able[new, trip.fleet]:
            continue
        if trip.load + order.weight > rules.payload + SLACK or trip.size >= rules.max_stops:
            continue
        before, after, present = home, trip.first, job_of(s, trip)
        while True:
            job = with_order(s, number, new, before, after, present.cost + best.extra)
            if job.cost < math.inf and uniform(s) >= _BLINK:
                place = Place(job.cost - present.cost, job, number, before, after, trip.prev, NONE)
                lack = overrun(s, job, trip.prev, trip.next)
                if lack <= SLACK:
                    best = place
                else:
                    blocked = place if place.extra < blocked.extra else blocked
                    lack -= overrun(s, present, trip.prev, trip.next)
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
