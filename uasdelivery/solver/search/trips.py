"""The rules and the cost of one trip.

Hover and duration only shrink as the launch gets later, so a trip keeps the rules exactly if it
keeps them at its last possible launch.
"""

import math
from typing import NamedTuple

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.basics import bin_position, depot, edit_trip, edit_visit, miles
from uasdelivery.solver.search.state import NONE, PRICE_BINS, SLACK, State

# A trip is timed by two routes, which round differently. What `with_order` allows must pass here.
_RETIME_SLACK = 100 * SLACK


class Job(NamedTuple):
    """A trip as its journey sees it; state.TRIP explains the fields."""

    busy: float
    wake: float
    last: float
    cost: float


@step
def retime(s: State, number: int) -> bool:
    """Recompute a trip from its stops, and tell whether it keeps its timing rules."""
    rules, trip, home = s.rules[0], edit_trip(s, number), depot(s)
    clock = distance = load = release = 0.0
    wake, last, valid = -math.inf, math.inf, True
    here, stop = home, trip.first
    while stop != home:
        order, visit = s.orders[stop], edit_visit(s, stop)
        visit.leg_mi = miles(s, here, stop)
        clock += visit.leg_mi * rules.pace
        visit.wake_from, visit.last_from = order.ready - clock, order.due - clock
        valid &= wake <= visit.last_from + _RETIME_SLACK
        visit.wake_to = wake = max(wake, visit.wake_from)
        visit.last_to = last = min(last, visit.last_from)
        visit.leave = clock = clock + order.service
        distance, load = distance + visit.leg_mi, load + order.weight
        release = max(release, order.release)
        here, stop = stop, visit.next
    trip.home_mi = miles(s, here, home)
    trip.miles, trip.busy = distance + trip.home_mi, clock + trip.home_mi * rules.pace
    wake, last = -math.inf, rules.closing - trip.busy
    valid &= s.visits[here].wake_to <= last + _RETIME_SLACK
    while here != home:
        visit = s.visits[here]
        visit.wake_from = wake = max(wake, visit.wake_from)
        visit.last_from = last = min(last, visit.last_from)
        here = visit.prev
    trip.load, trip.release, trip.wake, trip.last = load, release, max(wake, release), last
    trip.cost = _cost(s, trip.miles, trip.busy, trip.wake, last)
    valid &= release <= last + _RETIME_SLACK
    valid &= trip.busy + max(wake - last, 0.0) <= rules.endurance + _RETIME_SLACK
    return valid and _longest_hover(s, trip.first, NONE, NONE, last) <= rules.hover + _RETIME_SLACK


@step
def alone(s: State, new: int) -> Job:
    """Return the job of flying one order by itself, which is always possible."""
    rules, order, leg = s.rules[0], s.orders[new], miles(s, depot(s), new)
    flying = leg * rules.pace
    busy = 2 * flying + order.service
    wake = max(order.ready - flying, order.release)
    last = min(order.due - flying, rules.closing - busy)
    return Job(busy, wake, last, _cost(s, 2 * leg, busy, wake, last))


@step
def with_order(s: State, number: int, new: int, before: int, after: int, ceiling: float) -> Job:
    """Return a trip's job with order `new` between two neighbouring stops (or the depot).

    Its cost is infinite if it breaks a timing rule or would cost `ceiling` or more.
    """
    rules, trip, order, home = s.rules[0], s.trips[number], s.orders[new], depot(s)
    no = Job(0.0, 0.0, 0.0, math.inf)
    head, tail = s.visits[before], s.visits[after]
    way_in = miles(s, before, new)
    arrival = head.leave + way_in * rules.pace
    if head.wake_to > order.due - arrival + SLACK:
        return no
    wake = max(head.wake_to, order.ready - arrival)
    detour = way_in + miles(s, new, after) - (trip.home_mi if after == home else tail.leg_mi)
    delay = detour * rules.pace + order.service
    last = (rules.closing - trip.busy if after == home else tail.last_from) - delay
    if wake > last + SLACK:
        return no
    last = min(last, head.last_to, order.due - arrival)
    release = max(trip.release, order.release)
    wake = max(wake, tail.wake_from - delay, release)
    busy, hover = trip.busy + delay, max(wake - last, 0.0)
    if release > last + SLACK or busy + hover > rules.endurance + SLACK:
        return no
    cost = _cost(s, trip.miles + detour, busy, wake, last)
    if cost >= ceiling:
        return no
    if (
        hover > rules.hover
        and _longest_hover(s, trip.first, new, after, last) > rules.hover + SLACK
    ):
        return no
    return Job(busy, wake, last, cost)


@step
def _longest_hover(s: State, stop: int, new: int, after: int, launch: float) -> float:
    """Fly the stops from `stop` on, with `new` (unless NONE) just ahead of `after`."""
    now, longest, here = launch, 0.0, depot(s)
    while stop != depot(s) or new != NONE:
        if stop == after and new != NONE:
            there, new = new, NONE
        else:
            there, stop = stop, s.visits[stop].next
        order = s.orders[there]
        now += miles(s, here, there) * s.rules[0].pace
        longest = max(longest, order.ready - now)
        now, here = max(now, order.ready) + order.service, there
    return longest


@step
def _cost(s: State, distance: float, busy: float, wake: float, last: float) -> float:
    """Miles, plus the price of the minutes for which the trip holds a drone."""
    cost = s.status[0].mile_cost * distance
    if s.price[PRICE_BINS] == 0:
        return cost
    launch = (min(wake, last) + last) / 2
    free = max(launch, wake) + busy + s.rules[0].turnaround
    return cost + _price_until(s, free) - _price_until(s, launch)


@step
def _price_until(s: State, time: float) -> float:
    position = bin_position(s, time)
    edge = min(int(position), PRICE_BINS - 1)
    return s.price[edge] + (position - edge) * (s.price[edge + 1] - s.price[edge])
