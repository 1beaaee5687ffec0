"""Search depth first for the trip from each first stop that gains most."""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.grid import Grid
from uasdelivery.solver.bounds.limits import Ints
from uasdelivery.solver.bounds.network import Network
from uasdelivery.solver.bounds.outlook import Outlook, cost_until
from uasdelivery.solver.jit import kernel, step

# Columns of `Walk.paths`. Launched at x, from EARLIEST to LATEST, a drone starts its last
# service so far at max(x + BUSY, FLOOR).
EARLIEST, LATEST, BUSY, FLOOR, WEIGHT, SIZE, WORTH = range(7)
# Columns of `Finds.trips`. The trip is as long for any launch from FROM to UNTIL.
GAIN, STOPS, LAUNCH, LENGTH, FROM, UNTIL = range(6)


class Search(NamedTuple):
    """What all threads read."""

    clock: Floats  # at the edge of each slot
    slot: float
    starts: Ints  # the legs worth trying from order i are `legs[starts[i] : starts[i + 1]]`
    legs: Ints
    effort: int  # for each first stop, in legs tried


class Walk(NamedTuple):
    """One thread's state. The arrays after `worth` have a row for the depot and for each stop."""

    worth: Floats  # falls as first stops are searched
    stops: Ints
    paths: Floats
    hopes: Floats  # the most that a trip can gain by going on along each leg


class Finds(NamedTuple):
    """A row for each first stop."""

    excess: Floats  # no trip from there gains more
    trips: Floats  # the best found
    stops: Ints


@step
def _cost(search: Search, time: float) -> float:
    clock = search.clock
    at = min(max(time / search.slot, 0.0), len(clock) - 1.0)
    edge = min(int(at), len(clock) - 2)
    return clock[edge] + (at - edge) * (clock[edge + 1] - clock[edge])


@step
def _extend(net: Network, grid: Grid, walk: Walk, depth: int, to: int, gap: float) -> bool:
    """Make `to` stop number `depth`, and tell whether the trip may yet keep the rules."""
    rules, paths, before = net.rules, walk.paths, depth - 1
    busy, arrival = paths[before, BUSY] + gap, paths[before, FLOOR] + gap
    floor, rest = max(arrival, net.ready[to]), net.service[to] + net.way_out[to]
    earliest = max(paths[before, EARLIEST], net.release[to], floor + rest - rules.endurance)
    if arrival < net.ready[to] - rules.hover:
        earliest = max(earliest, net.ready[to] - rules.hover - busy)
    latest = min(paths[before, LATEST], net.last[to] - busy)
    weight, size = paths[before, WEIGHT] + net.weight[to], paths[before, SIZE] + grid.size[to]
    walk.stops[depth] = to
    paths[depth, EARLIEST], paths[depth, LATEST] = earliest, latest
    paths[depth, BUSY], paths[depth, FLOOR] = busy, floor
    paths[depth, WEIGHT], paths[depth, SIZE] = weight, size
    paths[depth, WORTH] = paths[before, WORTH] + walk.worth[to]
    return (
        (earliest <= latest)
        & (arrival <= net.last[to])
        & (weight <= rules.payload)
        & (busy + rest <= rules.endurance)
    )


@step
def _hope(grid: Grid, outlook: Outlook, walk: Walk, depth: int) -> tuple[float, int]:
    """Return no less than the gain of any trip that begins with this path, and the ticks read."""
    paths, at = walk.paths, walk.stops[depth]
    busy, floor, latest = paths[depth, BUSY], paths[depth, FLOOR], paths[depth, LATEST]
    room = int(max(grid.scale - paths[depth, SIZE] + 1e-6, 0.0)) + int(grid.size[at])
    room, per_min = min(room, grid.steps), 1 / grid.tick
    first = int(max(paths[depth, EARLIEST] + busy, floor) * per_min)
    first = min(max(first, grid.first[at]), grid.last[at])
    last = min(max(int(max(latest + busy, floor) * per_min), first), grid.last[at])
    length, most = max(busy, floor - latest) * per_min, -np.inf
    for tick in range(first, last + 1):
        ahead = outlook.ahead[(grid.row[at] + tick) * grid.width + room]
        most = max(most, ahead - cost_until(outlook.clock, tick, length))
    return most + paths[depth - 1, WORTH], last - first + 1


@step
def _fly_home(net: Network, search: Search, walk: Walk, finds: Finds, depth: int) -> None:
    """End the trip here, at its cheapest launch time, and keep it if it is the best so far."""
    rules, path, at = net.rules, walk.paths[depth], walk.stops[depth]
    rest, best = net.service[at] + net.depot[at], finds.trips[walk.stops[1]]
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
        edge = int((earliest + shift) / search.slot)
        for ahead in range(int((latest - earliest) / search.slot) + 3):
            launch = min(max((edge + ahead) * search.slot - shift, earliest), latest)
            gain = path[WORTH] + _cost(search, launch) - _cost(search, launch + length)
            if gain > best[GAIN]:
                best[GAIN], best[STOPS], best[LAUNCH], best[LENGTH] = gain, depth, launch, length
                best[FROM], best[UNTIL] = earliest, latest
                for position in range(min(depth, finds.stops.shape[1])):
                    finds.stops[walk.stops[1], position] = walk.stops[position + 1]


@step
def _visits(walk: Walk, depth: int, order: int) -> bool:
    seen = False
    for position in range(depth):
        seen |= walk.stops[position + 1] == order
    return seen


@step
def _most_hopeful(search: Search, walk: Walk, depth: int) -> tuple[int, float]:
    """Return the rank and the hope of the best leg yet untried from stop number `depth`."""
    at, chosen, most = walk.stops[depth], -1, -np.inf
    for rank in range(search.starts[at + 1] - search.starts[at]):
        if walk.hopes[depth, rank] > most:
            chosen, most = rank, walk.hopes[depth, rank]
    return chosen, most


@kernel
def explore(
    net: Network,
    grid: Grid,
    outlook: Outlook,
    search: Search,
    walk: Walk,
    finds: Finds,
    firsts: Ints,
    burst: int,
) -> int:
    """Search from first stops in turn until `burst` legs are tried, and return how many are done.

    Each first stop's worth is then lowered by its excess, so that no trip from it gains.
    """
    done = 0
    while done < len(firsts) and burst > 0:
        first, depth, work, excess, diving = firsts[done], 0, 0, 0.0, True
        to, gap = first, net.depot[first]
        while to >= 0 or depth:
            if to >= 0 and _extend(net, grid, walk, depth + 1, to, gap):
                depth += 1
                _fly_home(net, search, walk, finds, depth)
                work += 4 + int((net.last[to] - net.first[to]) / search.slot)
                for rank in range(search.starts[to + 1] - search.starts[to]):
                    leg, hope, ticks = search.legs[search.starts[to] + rank], -np.inf, 0
                    if (
                        depth < net.rules.stops
                        and outlook.through[leg] > finds.trips[first, GAIN]
                        and _extend(net, grid, walk, depth + 1, net.to[leg], net.gap[leg])
                        and not _visits(walk, depth, net.to[leg])
                    ):
                        hope, ticks = _hope(grid, outlook, walk, depth + 1)
                    walk.hopes[depth, rank] = min(hope, outlook.through[leg])
                    work += 1 + ticks // 4
            to = -1
            if depth:
                rank, hope = _most_hopeful(search, walk, depth)
                # The first dive is never cut short, so that it finds a trip.
                if hope > finds.trips[first, GAIN] and (work < search.effort or diving):
                    leg = search.legs[search.starts[walk.stops[depth]] + rank]
                    to, gap, walk.hopes[depth, rank] = net.to[leg], net.gap[leg], -np.inf
                else:
                    excess, depth, diving = max(excess, hope), depth - 1, False
        finds.excess[first] = max(excess, finds.trips[first, GAIN])
        walk.worth[first] -= finds.excess[first]
        done, burst = done + 1, burst - work - 1
    return done
