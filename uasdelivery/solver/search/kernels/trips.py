"""The rules and the cost of one trip.

Hover, duration and energy only shrink as the launch gets later, so a trip keeps the rules exactly
if it keeps them at its last possible launch.
"""

import math
from typing import NamedTuple

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.changes import edit_trip, edit_visit
from uasdelivery.solver.search.kernels.fleets import depot, general, rules_of
from uasdelivery.solver.search.kernels.legs import has_battery, leg, leg_energy, service
from uasdelivery.solver.search.kernels.pressure import time_cost, trip_cost
from uasdelivery.solver.search.kernels.state import NO_DRONES, SLACK, Records, State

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


@step
def no_job() -> Job:
    return Job(0.0, 0.0, 0.0, 0.0, 0.0, math.inf)


@step
def job_of(s: State, trip: Records) -> Job:
    return Job(trip.busy, trip.rest, trip.wake, trip.last, trip.launch, trip_cost(s, trip))


@step
def new_trip(s: State, fleet: int) -> int:
    """Return the number of an unused trip, for a fleet to fly."""
    status = s.status[0]
    while s.trips[status.cursor].size:
        status.cursor = status.cursor + 1 if status.cursor + 1 < status.slots else 2 * status.drones
    edit_trip(s, status.cursor).fleet = fleet
    return status.cursor


@step
def put(s: State, order: int, number: int, before: int, after: int) -> None:
    """Chain an order between two stops of a trip, which must then be retimed."""
    trip, visit = edit_trip(s, number), edit_visit(s, order)
    visit.trip, visit.prev, visit.next = number, before, after
    trip.size += 1
    if before == depot(s):
        trip.first = order
    else:
        edit_visit(s, before).next = order
    if after != depot(s):
        edit_visit(s, after).prev = order


@step
def retime(s: State, number: int) -> bool:
    """Recompute a trip from its stops, and tell whether it keeps its timing and battery rules."""
    trip, home = edit_trip(s, number), depot(s)
    rules = rules_of(s, trip.fleet)
    clock = distance = load = 0.0
    wake, last, release, valid = -math.inf, math.inf, rules.opening, True
    here, stop = home, trip.first
    while stop != home:
        order, visit = s.orders[stop], edit_visit(s, stop)
        visit.leg_mi, minutes = leg(s, rules, here, stop)
        clock += minutes
        visit.wake_from, visit.last_from = order.ready - clock, order.due - clock
        valid &= wake <= visit.last_from + _RETIME_SLACK
        visit.wake_to = wake = max(wake, visit.wake_from)
        visit.last_to = last = min(last, visit.last_from)
        visit.leave = clock = clock + service(s, rules, order)
        distance, load = distance + visit.leg_mi, load + order.weight
        release = max(release, order.release)
        here, stop = stop, visit.next
    trip.home_mi, minutes = leg(s, rules, here, home)
    trip.miles, trip.busy = distance + trip.home_mi, clock + minutes
    wake, last = -math.inf, rules.closing - trip.busy
    valid &= s.visits[here].wake_to <= last + _RETIME_SLACK
    while here != home:
        visit = s.visits[here]
        visit.wake_from = wake = max(wake, visit.wake_from)
        visit.last_from = last = min(last, visit.last_from)
        here = visit.prev
    trip.load, trip.release, trip.wake, trip.last = load, release, max(wake, release), last
    valid &= release <= last + _RETIME_SLACK
    valid &= trip.busy + max(wake - last, 0.0) <= rules.endurance + _RETIME_SLACK
    hover, energy = 0.0, 0.0
    if wake - last > rules.hover or has_battery(s, rules):
        hover, energy = _fly(s, trip, depot(s), depot(s), last)
    trip.value, trip.rest = _value(s, rules, trip.miles, energy), _rest(s, rules, energy)
    trip.launch = _launch(s, trip.launch, trip.wake, last)
    trip.until = max(trip.launch, trip.wake) + trip.busy + trip.rest
    return valid and max(hover - rules.hover, energy - rules.usable_wh) <= _RETIME_SLACK


@step
def alone(s: State, new: int, fleet: int, launch: float) -> Job:
    """Return the job of flying one order by itself, with a fleet that is `able` to."""
    rules, order, energy = rules_of(s, fleet), s.orders[new], 0.0
    out_mi, out = leg(s, rules, depot(s), new)
    back_mi, back = leg(s, rules, new, depot(s)) if general(s) else (out_mi, out)
    busy = out + back + service(s, rules, order)
    wake = max(order.ready - out, order.release, rules.opening)
    last = min(order.due - out, rules.closing - busy)
    if has_battery(s, rules):
        energy = leg_energy(s, fleet, order.weight, out, 0.0) + leg_energy(s, fleet, 0.0, back, 0.0)
    return _job(s, fleet, out_mi + back_mi, energy, busy, wake, last, launch)


@step
def with_order(s: State, number: int, new: int, before: int, after: int, ceiling: float) -> Job:
    """Return a trip's job with order `new` between two neighbouring stops (or the depot).

    Its cost is infinite if it breaks a timing or battery rule, or would cost `ceiling` or more.
    """
    trip, order, home = s.trips[number], s.orders[new], depot(s)
    rules, head, tail = rules_of(s, trip.fleet), s.visits[before], s.visits[after]
    in_mi, way_in = leg(s, rules, before, new)
    arrival = head.leave + way_in
    if head.wake_to > order.due - arrival + SLACK:
        return no_job()
    wake = max(head.wake_to, order.ready - arrival)
    on_mi, way_on = leg(s, rules, new, after)
    detour = in_mi + on_mi - (trip.home_mi if after == home else tail.leg_mi)
    longer = (
        way_in + way_on - leg(s, rules, before, after)[1] if general(s) else detour * rules.pace
    )
    delay = longer + service(s, rules, order)
    last = (rules.closing - trip.busy if after == home else tail.last_from) - delay
    if wake > last + SLACK:
        return no_job()
    last = min(last, head.last_to, order.due - arrival)
    release = max(trip.release, order.release)
    wake = max(wake, tail.wake_from - delay, release)
    busy, hover = trip.busy + delay, max(wake - last, 0.0)
    if release > last + SLACK or busy + hover > rules.endurance + SLACK:
        return no_job()
    miles = trip.miles + detour
    job = _job(s, trip.fleet, miles, 0.0, busy, wake, last, trip.launch)  # Energy only adds to it.
    if job.cost < ceiling and (hover > rules.hover or has_battery(s, rules)):
        hover, energy = _fly(s, trip, new, after, last)
        if max(hover - rules.hover, energy - rules.usable_wh) > SLACK:
            return no_job()
        if has_battery(s, rules):
            job = _job(s, trip.fleet, miles, energy, busy, wake, last, trip.launch)
    return job if job.cost < ceiling else no_job()


@step
def _fly(s: State, trip: Records, new: int, after: int, launch: float) -> tuple[float, float]:
    """Return the longest hover and the energy of a trip.

    `new`, unless it is the depot, is flown just ahead of `after`.
    """
    fleet, stop, load = trip.fleet, trip.first, trip.load + s.orders[new].weight
    rules, now, longest, energy, here = rules_of(s, fleet), launch, 0.0, 0.0, depot(s)
    while stop != depot(s) or new != depot(s):
        if stop == after and new != depot(s):
            there, new = new, depot(s)
        else:
            there, stop = stop, s.visits[stop].next
        order, minutes = s.orders[there], leg(s, rules, here, there)[1]
        hover = max(order.ready - now - minutes, 0.0)
        if has_battery(s, rules):
            energy += leg_energy(s, fleet, load, minutes, hover)
        longest, load = max(longest, hover), load - order.weight
        now, here = now + minutes + hover + service(s, rules, order), there
    if has_battery(s, rules):
        energy += leg_energy(s, fleet, 0.0, leg(s, rules, here, depot(s))[1], 0.0)
    return longest, energy


@step
def _value(s: State, rules: Records, distance: float, energy: float) -> float:
    return (
        rules.per_trip + rules.per_mi * distance + rules.per_wh * energy if general(s) else distance
    )


@step
def _rest(s: State, rules: Records, energy: float) -> float:
    if general(s):
        return max(rules.turnaround, energy * rules.recharge_min_per_wh)
    return rules.turnaround


@step
def _launch(s: State, wanted: float, wake: float, last: float) -> float:
    """Return the launch at which a trip is priced. In a journey it slides, so take the middle."""
    if s.status[0].mode == NO_DRONES:
        return min(max(wanted, wake), last)
    return (min(wake, last) + last) / 2


@step
def _job(
    s: State,
    fleet: int,
    miles: float,
    energy: float,
    busy: float,
    wake: float,
    last: float,
    launch: float,
) -> Job:
    """The cost is the trip's value, plus the price of the minutes for which it holds a drone."""
    rules = rules_of(s, fleet)
    rest, launch = _rest(s, rules, energy), _launch(s, launch, wake, last)
    cost = s.status[0].weight * _value(s, rules, miles, energy)
    cost += time_cost(s, fleet, launch, max(launch, wake) + busy + rest)
    return Job(busy, rest, wake, last, launch, cost)
