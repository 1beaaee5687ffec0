"""Find the trips whose orders are worth more than the drone time that they take."""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.limits import Ints
from uasdelivery.solver.bounds.network import LOAD_STEPS, Network
from uasdelivery.solver.jit import kernel, step

# Columns of `Walk.paths`. Launched at x, from EARLIEST to LATEST, a drone starts its last
# service so far at max(x + BUSY, FLOOR).
EARLIEST, LATEST, BUSY, FLOOR, WEIGHT, WORTH = range(6)
# Entries of `Walk.best`.
GAIN, LAUNCH, FREE, SIZE = range(4)


class Prices(NamedTuple):
    """The worth of each order, and the cost of a drone from opening to the edge of each slot."""

    worth: Floats
    clock: Floats
    slot: float


class Walk(NamedTuple):
    """A depth-first search that can be paused. Arrays but the last three have a row per stop."""

    stops: Ints
    paths: Floats
    hopes: Floats  # the most that a trip can gain by going on to each successor
    aboard: Ints
    best: Floats
    best_stops: Ints


@step
def _cost(prices: Prices, time: float) -> float:
    at = min(max(time / prices.slot, 0.0), len(prices.clock) - 1.0)
    edge = min(int(at), len(prices.clock) - 2)
    return prices.clock[edge] + (at - edge) * (prices.clock[edge + 1] - prices.clock[edge])


@kernel
def fill_outlook(net: Network, prices: Prices, outlook: Floats, tick: int, sweep: int) -> None:
    """Bound what a trip can yet earn, less the clock at its end, from each order at a tick.

    Columns are the steps of payload left. Ticks must be filled from the last to the first, each
    in as many sweeps as `net.passes` asks. Hover, endurance and repeated visits are not checked.
    """
    for order in range(len(net.ready)):
        if not net.first_tick[order] <= tick <= net.last_tick[order] or sweep >= net.passes[order]:
            continue
        here = outlook[net.row[order] + tick]
        done = max(tick * net.tick, net.ready[order]) + net.service[order]
        home = -_cost(prices, done + net.minutes[order, -1] + net.rules.turnaround)
        for room in range(LOAD_STEPS + 1):
            here[room] = max(here[room], home)
        if tick < net.last_tick[order]:
            # Rounding down can hold a trip in a tick for more stops than there are sweeps.
            later = outlook[net.row[order] + tick + 1]
            for room in range(LOAD_STEPS + 1):
                here[room] = max(here[room], later[room])
        for to in net.successors[order, : net.degree[order]]:
            arrival = done + net.minutes[order, to]
            if arrival <= net.last[to]:
                then = min(
                    max(int(arrival / net.tick), net.first_tick[to], tick), net.last_tick[to]
                )
                there, worth = outlook[net.row[to] + then], prices.worth[to]
                roomy = here[net.load[to] :]
                for room in range(len(roomy)):
                    roomy[room] = max(roomy[room], there[room] + worth)


@step
def _extend(net: Network, prices: Prices, walk: Walk, depth: int, to: int) -> bool:
    """Make `to` stop number `depth`, and tell whether the trip may yet keep the rules."""
    rules, before, path = net.rules, walk.paths[depth - 1], walk.paths[depth]
    at = walk.stops[depth - 1]
    leg = net.minutes[at, to] + (net.service[at] if depth > 1 else 0.0)
    busy, arrival = before[BUSY] + leg, before[FLOOR] + leg
    floor, rest = max(arrival, net.ready[to]), net.service[to] + net.reach[to]
    earliest = max(before[EARLIEST], net.release[to], floor + rest - rules.endurance)
    if arrival < net.ready[to] - rules.hover:
        earliest = max(earliest, net.ready[to] - rules.hover - busy)
    walk.stops[depth] = to
    path[EARLIEST], path[LATEST] = earliest, min(before[LATEST], net.last[to] - busy)
    path[BUSY], path[FLOOR] = busy, floor
    path[WEIGHT], path[WORTH] = before[WEIGHT] + net.weight[to], before[WORTH] + prices.worth[to]
    return (
        earliest <= path[LATEST]
        and arrival <= net.last[to]
        and path[WEIGHT] <= rules.payload
        and busy + rest <= rules.endurance
    )


@step
def _hope(net: Network, prices: Prices, outlook: Floats, path: Floats, at: int) -> float:
    """Return no less than the gain of any trip that begins with this path."""
    room = min(int((1 - path[WEIGHT] / net.rules.payload) * (LOAD_STEPS + 1) + 1e-6), LOAD_STEPS)
    soonest = max(path[EARLIEST] + path[BUSY], path[FLOOR])
    latest = max(path[LATEST] + path[BUSY], path[FLOOR])
    first = min(max(int(soonest / net.tick), net.first_tick[at]), net.last_tick[at])
    last = min(max(int(latest / net.tick), first), net.last_tick[at])
    most = -np.inf
    for tick in range(first, last + 1):
        launch = min(path[LATEST], (tick + 1) * net.tick - path[BUSY])
        most = max(most, _cost(prices, launch) + outlook[net.row[at] + tick, room])
    return most + path[WORTH]


@step
def _fly_home(net: Network, prices: Prices, walk: Walk, depth: int) -> None:
    """End the trip here, at its cheapest launch time, and keep it if it is the best so far."""
    rules, path, at = net.rules, walk.paths[depth], walk.stops[depth]
    rest = net.service[at] + net.minutes[at, -1]
    busy, back = path[BUSY] + rest, path[FLOOR] + rest
    earliest = max(path[EARLIEST], back - rules.endurance)
    latest = min(path[LATEST], rules.closing - busy)
    if earliest > latest or busy > rules.endurance or back > rules.closing:
        return
    # A launch before this one would only hover longer.
    earliest = max(earliest, min(back - busy, latest))
    length = max(busy, back - earliest) + rules.turnaround
    # The cost is linear in the launch time until either end of the trip meets a slot's edge.
    for shift in (0.0, length):
        edge = int((earliest + shift) / prices.slot)
        for ahead in range(int((latest - earliest) / prices.slot) + 3):
            launch = min(max((edge + ahead) * prices.slot - shift, earliest), latest)
            gain = path[WORTH] + _cost(prices, launch) - _cost(prices, launch + length)
            if gain > walk.best[GAIN]:
                walk.best[GAIN], walk.best[SIZE] = gain, depth
                walk.best[LAUNCH], walk.best[FREE] = launch, launch + length
                for position in range(depth):
                    walk.best_stops[position] = walk.stops[position + 1]


@kernel
def explore(
    net: Network, prices: Prices, outlook: Floats, walk: Walk, to: int, depth: int, visits: int
) -> int:
    """Search the trips that start at order `to` for one that gains more than `walk.best`.

    Start at depth 0. Returns 0 once the search is complete, or else, after `visits` stops, the
    depth at which to resume.
    """
    if depth:
        to = -1
    while to >= 0 or (depth and visits > 0):
        if to >= 0 and _extend(net, prices, walk, depth + 1, to):
            depth, visits = depth + 1, visits - 1
            walk.aboard[to] = 1
            _fly_home(net, prices, walk, depth)
            for rank in range(net.degree[to]):
                after, hope = net.successors[to, rank], -np.inf
                free = depth < net.rules.stops and not walk.aboard[after]
                if free and _extend(net, prices, walk, depth + 1, after):
                    hope = _hope(net, prices, outlook, walk.paths[depth + 1], after)
                walk.hopes[depth, rank] = hope
        to = -1
        if depth and visits > 0:
            to = _take_best_successor(net, walk, depth)
            if to < 0:
                walk.aboard[walk.stops[depth]] = 0
                depth -= 1
    return depth


@step
def _take_best_successor(net: Network, walk: Walk, depth: int) -> int:
    """Return the most hopeful successor yet untried, or -1 if none can beat the best trip."""
    at, chosen, most = walk.stops[depth], -1, walk.best[GAIN]
    for rank in range(net.degree[at]):
        if walk.hopes[depth, rank] > most:
            chosen, most = rank, walk.hopes[depth, rank]
    if chosen < 0:
        return -1
    walk.hopes[depth, chosen] = -np.inf
    return net.successors[at, chosen]
