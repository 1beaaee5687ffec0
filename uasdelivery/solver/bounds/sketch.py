"""Trace the trips that the outlook table hopes for, whether or not they keep the rules.

Where the search cannot rule such sketches out, the prices must make them gainless too.
"""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.grid import Grid
from uasdelivery.solver.bounds.limits import Ints
from uasdelivery.solver.bounds.network import Network
from uasdelivery.solver.bounds.outlook import Outlook, cost_home, cost_until, landing
from uasdelivery.solver.bounds.prices import Trips
from uasdelivery.solver.bounds.walk import Search
from uasdelivery.solver.jit import kernel


class Sketches(NamedTuple):
    """A row for each sketch, and a column for each stop. Only the first stops are given."""

    stops: Ints  # -1 after the last
    ticks: Ints
    gaps: Floats  # in minutes, from the stop before or the depot


@kernel
def trace(net: Network, grid: Grid, outlook: Outlook, search: Search, sketches: Sketches) -> None:
    """Follow the table from each first stop."""
    stops, ticks, gaps = sketches
    for row in range(len(stops)):
        at, room, most = stops[row, 0], grid.steps, -np.inf
        gaps[row, 0] = net.depot[at]
        for tick in range(grid.first[at], grid.last[at] + 1):
            gain = outlook.ahead[(grid.row[at] + tick) * grid.width + room]
            gain -= cost_until(outlook.clock, tick, net.depot[at] / grid.tick)
            if gain > most:
                most, ticks[row, 0] = gain, tick
        for size in range(1, stops.shape[1]):
            at, tick = stops[row, size - 1], ticks[row, size - 1]
            if at < 0:
                break
            room = max(room - int(grid.size[at]), 0)
            most = -cost_home(net, grid, outlook, at, tick)
            for rank in range(search.starts[at], search.starts[at + 1]):
                leg = search.legs[rank]
                to = net.to[leg]
                first, last, cost, last_cost = landing(net, grid, outlook.clock, at, leg, tick)
                for end in range(first, last + 1):
                    gain = outlook.ahead[(grid.row[to] + end) * grid.width + room]
                    gain -= cost if end == first else last_cost
                    if gain > most:
                        most = gain
                        stops[row, size], ticks[row, size], gaps[row, size] = to, end, net.gap[leg]


def sketch(
    net: Network, grid: Grid, outlook: Outlook, search: Search, firsts: Ints, most_stops: int
) -> Trips:
    """Return the sketches from some first stops, each leg at the time that the table charges."""
    shape = len(firsts), most_stops
    stops, ticks, gaps = np.full(shape, -1, np.int64), np.zeros(shape, np.int64), np.zeros(shape)
    stops[:, 0] = firsts
    trace(net, grid, outlook, search, Sketches(stops, ticks, gaps))
    rows, sizes = np.arange(len(firsts)), (stops >= 0).sum(axis=1)
    last, flown = stops[rows, sizes - 1], np.arange(most_stops + 1) <= sizes[:, None]

    # Each leg begins within one tick and ends within another, except at the depot.
    length, end = np.pad(gaps, ((0, 0), (0, 1))), np.pad(ticks, ((0, 0), (0, 1))).astype(float)
    begin = np.roll(end, 1, axis=1)
    length[rows, sizes] = net.service[last] + net.depot[last] + net.rules.turnaround
    begin[:, 0] = end[rows, sizes] = np.nan
    begin, end = begin[flown], end[flown]
    length = np.fmax(length[flown] / grid.tick, end - begin - 1)
    soonest, latest = np.fmax(begin, end - length), np.fmin(begin, end - length) + 1
    bends = np.array([soonest, latest, np.ceil(soonest), np.ceil(soonest + length) - length])
    bends = np.minimum(bends, latest).clip(0)
    edges = np.arange(len(outlook.clock))
    cost = np.interp(bends + length, edges, outlook.clock) - np.interp(bends, edges, outlook.clock)
    launch = bends[cost.argmin(axis=0), np.arange(len(length))]
    return Trips(stops[stops >= 0], sizes, launch * grid.tick, length * grid.tick, sizes + 1)
