"""The rules and the cost of one trip.

Hover, duration and energy only shrink as the launch gets later, so a trip keeps the rules exactly
if it keeps them at its last possible launch.
"""

import math
from typing import NamedTuple

from uasdelivery.solver.jit import step
from uasdelivery.solver.records import SLACK, Records
from uasdelivery.solver.search.kernels.chance import uniform
from uasdelivery.solver.search.kernels.changes import edit_trip, edit_visit
from uasdelivery.solver.search.kernels.fleets import depot, general, rules_of
from uasdelivery.solver.search.kernels.landings import Way, best_way, has_stations, lone_way
from uasdelivery.solver.search.kernels.legs import has_battery, leg, leg_energy, runs_down, service
from uasdelivery.solver.search.kernels.pressure import time_cost, trip_cost
from uasdelivery.solver.search.kernels.state import NO_DRONES, State

# A trip is timed by two routes, which round differently. What `with_order` allows must pass here.
_RETIME_SLACK = 100 * SLACK


class Job(NamedTuple):
    """A trip as its journey sees it; state.TRIP explains the fields."""

    busy: float
    rest: float
    wake: float
    last: float
    launch: float
    cost: float
    miles: float


@step
def no_job() -> Job:
    return Job(0.0, 0.0, 0.0, 0.0, 0.0, math.inf, 0.0)


@step
def job_of(state: State, trip: Records) -> Job:
    cost = trip_cost(state, trip)
    return Job(trip.busy, trip.rest, trip.wake, trip.last, trip.launch, cost, trip.miles)


@step
def new_trip(state: State, fleet: int) -> int:
    """Return the number of an unused trip, for a fleet to fly."""
    status = state.status[0]
    while state.trips[status.cursor].size:
        status.cursor = status.cursor + 1 if status.cursor + 1 < status.slots else 2 * status.drones
    edit_trip(state, status.cursor).fleet = fleet
    return status.cursor


@step
def put(state: State, order: int, number: int, before: int, after: int) -> None:
    """Chain an order between two stops of a trip, which must then be retimed."""
    trip, visit = edit_trip(state, number), edit_visit(state, order)
    visit.trip, visit.prev, visit.next = number, before, after
    trip.size += 1
    if before == depot(state):
        trip.first = order
    else:
        edit_visit(state, before).next = order
    if after != depot(state):
        edit_visit(state, after).prev = order


@step
def retime(state: State, number: int) -> bool:
    """Recompute a trip from its stops, and tell whether it keeps its timing and battery rules."""
    trip, home = edit_trip(state, number), depot(state)
    rules = rules_of(state, trip.fleet)
    clock = distance = load = 0.0
    former_mi = trip.miles
    wake, last, release, valid = -math.inf, math.inf, rules.opening, True
    here, stop = home, trip.first
    while stop != home:
        order, visit = state.orders[stop], edit_visit(state, stop)
        visit.leg_mi, minutes = leg(state, rules, here, stop)
        clock += minutes
        visit.wake_from, visit.last_from = order.ready - clock, order.due - clock
        valid &= wake <= visit.last_from + _RETIME_SLACK
        visit.wake_to = wake = max(wake, visit.wake_from)
        visit.last_to = last = min(last, visit.last_from)
        visit.leave = clock = clock + service(state, rules, order)
        distance, load = distance + visit.leg_mi, load + order.weight
        release = max(release, order.release)
        here, stop = stop, visit.next
    trip.home_mi, minutes = leg(state, rules, here, home)
    trip.miles, trip.busy = distance + trip.home_mi, clock + minutes
    wake, last = -math.inf, rules.closing - trip.busy
    valid &= state.visits[here].wake_to <= last + _RETIME_SLACK
    while here != home:
        visit = state.visits[here]
        visit.wake_from = wake = max(wake, visit.wake_from)
        visit.last_from = last = min(last, visit.last_from)
        here = visit.prev
    trip.load, trip.release, trip.wake, trip.last = load, release, max(wake, release), last
    valid &= release <= last + _RETIME_SLACK
    energy = last_wh = 0.0
    if has_stations(state):
        likely = min(trip.miles + trip.landings_mi, former_mi or math.inf)
        way = best_way(state, trip.fleet, trip.first, home, home, likely, math.inf)
        valid = way[0] < math.inf
        if valid:
            trip.landings_mi = max(way[0] - trip.miles, 0.0)
            trip.miles, energy, last_wh, trip.busy, trip.wake, trip.last = way
    else:
        valid &= trip.busy + max(wake - last, 0.0) <= rules.endurance + _RETIME_SLACK
        if wake - last > rules.hover or runs_down(state, rules):
            excess, energy = _fly(state, trip, depot(state), depot(state), last)
            valid, last_wh = valid and excess <= _RETIME_SLACK, energy
    trip.value, trip.rest = _value(state, rules, trip.miles, energy), _rest(state, rules, last_wh)
    trip.launch = _launch(state, trip.launch, trip.wake, trip.last)
    trip.until = max(trip.launch, trip.wake) + trip.busy + trip.rest
    return valid


@step
def alone(state: State, new: int, fleet: int, launch: float) -> Job:
    """Return the job of flying one order by itself, with a fleet that `can_fly` it."""
    rules, order, energy = rules_of(state, fleet), state.orders[new], 0.0
    if has_stations(state):
        return _job(state, fleet, lone_way(state, fleet, new), launch)
    out_mi, out = leg(state, rules, depot(state), new)
    back_mi, back = leg(state, rules, new, depot(state)) if general(state) else (out_mi, out)
    busy = out + back + service(state, rules, order)
    wake = max(order.ready - out, order.release, rules.opening)
    last = min(order.due - out, rules.closing - busy)
    if has_battery(state, rules):
        energy = leg_energy(state, fleet, order.weight, out, 0.0) + leg_energy(
            state, fleet, 0.0, back, 0.0
        )
    return _job(state, fleet, (out_mi + back_mi, energy, energy, busy, wake, last), launch)


@step
def with_order(state: State, number: int, new: int, before: int, after: int, ceiling: float) -> Job:
    """Return a trip's job with order `new` between two neighbouring stops (or the depot).

    Its cost is infinite if it breaks a timing or battery rule, or would cost `ceiling` or more.
    With stations the job is only a guess, for `with_landings` to test.
    """
    trip, order, home = state.trips[number], state.orders[new], depot(state)
    rules, head, tail = rules_of(state, trip.fleet), state.visits[before], state.visits[after]
    in_mi, way_in = leg(state, rules, before, new)
    arrival = head.leave + way_in
    if head.wake_to > order.due - arrival + SLACK:
        return no_job()
    wake = max(head.wake_to, order.ready - arrival)
    on_mi, way_on = leg(state, rules, new, after)
    detour = in_mi + on_mi - (trip.home_mi if after == home else tail.leg_mi)
    longer = (
        way_in + way_on - leg(state, rules, before, after)[1]
        if general(state)
        else detour * rules.pace
    )
    delay = longer + service(state, rules, order)
    last = (rules.closing - trip.busy if after == home else tail.last_from) - delay
    if has_stations(state) and after == home:  # These tests are of the trip with no landings.
        last = rules.closing - arrival - service(state, rules, order) - way_on
    if wake > last + SLACK:
        return no_job()
    last = min(last, head.last_to, order.due - arrival)
    release = max(trip.release, order.release)
    wake = max(wake, tail.wake_from - delay, release)
    busy, hover, miles = trip.busy + delay, max(wake - last, 0.0), trip.miles + detour
    if release > last + SLACK:
        return no_job()
    if has_stations(state):
        # The order may lie on the way to a station, so a random share of those miles is spared.
        spared = trip.landings_mi * uniform(state) ** 2
        hope = miles - spared, 0.0, 0.0, busy - spared * rules.pace, wake, last
        job = _job(state, trip.fleet, hope, trip.launch)
        return job if job.cost < ceiling else no_job()
    if busy + hover > rules.endurance + SLACK:
        return no_job()
    # Energy only adds to the cost.
    job = _job(state, trip.fleet, (miles, 0.0, 0.0, busy, wake, last), trip.launch)
    if job.cost < ceiling and (hover > rules.hover or runs_down(state, rules)):
        excess, energy = _fly(state, trip, new, after, last)
        if excess > SLACK:
            return no_job()
        if has_battery(state, rules):
            job = _job(state, trip.fleet, (miles, energy, energy, busy, wake, last), trip.launch)
    return job if job.cost < ceiling else no_job()


@step
def with_landings(state: State, guess: Records, new: int, ceiling: float) -> Job:
    """Choose the landings anew for a place that `with_order` has made a GUESS of."""
    trip = state.trips[guess.trip]
    per_mi = max(state.status[0].weight * rules_of(state, trip.fleet).per_mi, SLACK)
    most = guess.miles + (ceiling - guess.cost) / per_mi
    likely = guess.miles + trip.landings_mi / 2
    way = best_way(state, trip.fleet, trip.first, new, guess.after, likely, most)
    if way[0] == math.inf:
        return no_job()
    job = _job(state, trip.fleet, way, trip.launch)
    return job if job.cost < ceiling else no_job()


@step
def _fly(state: State, trip: Records, new: int, after: int, launch: float) -> tuple[float, float]:
    """Return the most by which a trip passes its hover, range or battery, and its energy.

    `new`, unless it is the depot, is flown just ahead of `after`.
    """
    fleet, stop, load = trip.fleet, trip.first, trip.load + state.orders[new].weight
    rules, now, here = rules_of(state, fleet), launch, depot(state)
    longest = energy = cruise = 0.0
    while stop != depot(state) or new != depot(state):
        if stop == after and new != depot(state):
            there, new = new, depot(state)
        else:
            there, stop = stop, state.visits[stop].next
        order, minutes = state.orders[there], leg(state, rules, here, there)[1]
        hover = max(order.ready - now - minutes, 0.0)
        if has_battery(state, rules):
            energy += leg_energy(state, fleet, load, minutes, hover)
        longest, load, cruise = max(longest, hover), load - order.weight, cruise + minutes
        now, here = now + minutes + hover + service(state, rules, order), there
    excess = longest - rules.hover
    if runs_down(state, rules):
        minutes = leg(state, rules, here, depot(state))[1]
        energy += leg_energy(state, fleet, 0.0, minutes, 0.0)
        excess = max(excess, energy - rules.usable_wh, cruise + minutes - rules.cruise)
    return excess, energy


@step
def _value(state: State, rules: Records, distance: float, energy: float) -> float:
    return (
        rules.per_trip + rules.per_mi * distance + rules.per_wh * energy
        if general(state)
        else distance
    )


@step
def _rest(state: State, rules: Records, energy: float) -> float:
    if general(state):
        return max(rules.turnaround, energy * rules.recharge_min_per_wh)
    return rules.turnaround


@step
def _launch(state: State, wanted: float, wake: float, last: float) -> float:
    """Return the launch at which a trip is priced. In a journey it slides, so take the middle."""
    if state.status[0].mode == NO_DRONES:
        return min(max(wanted, wake), last)
    return (min(wake, last) + last) / 2


@step
def _job(state: State, fleet: int, way: Way, launch: float) -> Job:
    """The cost is the trip's value, plus the price of the minutes for which it holds a drone."""
    rules, (miles, energy, last_wh, busy, wake, last) = rules_of(state, fleet), way
    rest, launch = _rest(state, rules, last_wh), _launch(state, launch, wake, last)
    cost = state.status[0].weight * _value(state, rules, miles, energy)
    cost += time_cost(state, fleet, launch, max(launch, wake) + busy + rest)
    return Job(busy, rest, wake, last, launch, cost, miles)
