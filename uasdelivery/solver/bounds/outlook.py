"""A table that can only overrate what trips gain, and so prunes the search for them.

It knows the tick in which a service starts, but not the moment, and so charges each leg the least
that it can cost from there. It rounds loads down, and ignores endurance and repeated visits.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.grid import Grid
from uasdelivery.solver.bounds.lanes import LANES, best_sum, lift
from uasdelivery.solver.bounds.limits import SLACK, Ints
from uasdelivery.solver.bounds.network import Network
from uasdelivery.solver.bounds.prices import Prices
from uasdelivery.solver.jit import kernel, step

Singles = NDArray[np.float32]

_BURST_LEGS = 2_000_000
# Entries of the cursor, from which a paused fill goes on.
_DONE, _SWEEP, _PLACE, _ROSE = range(4)


class Outlook(NamedTuple):
    """Cells are by order, tick and the steps of load that are free before that order."""

    worth: Floats  # raised by more than float32 can lose at a stop
    clock: Floats  # at the edge of each tick, and on past the horizon
    ahead: Singles  # the most that the rest of a trip gains, from the start of this service
    behind: Singles  # the most that a gainful trip has gained until then
    through: Singles  # the most that a trip gains that flies each leg, or 0
    spare: Singles  # a row to work in


def make_outlook(net: Network, grid: Grid, prices: Prices) -> Generator[None, None, Outlook]:
    """Return the outlook at some prices, yielding now and then. A slot must be whole ticks."""
    slots = len(prices.clock) - 1
    slopes = np.repeat(np.diff(prices.clock) * slots / grid.ticks, grid.ticks // slots)
    # A stop takes a few float32 operations, each off by at most 2^-24 of the largest sum.
    largest = 2 + np.sort(abs(prices.worth))[-net.rules.stops :].sum()
    cells = len(grid.orders) * grid.width
    outlook = Outlook(
        worth=prices.worth + largest * 2.0**-21,
        clock=np.append(0, np.pad(slopes, (0, grid.ticks + 2), mode="edge").cumsum()),
        ahead=np.full(cells, -np.inf, np.float32),
        behind=np.full(cells, -np.inf, np.float32),
        through=np.zeros(len(net.to), np.float32),
        spare=np.empty(grid.width, np.float32),
    )
    for forward in (False, True):
        cursor = np.zeros(4, np.int64)
        while cursor[_DONE] < grid.ticks:
            fill(net, grid, outlook, cursor, forward, _BURST_LEGS)
            yield
    return outlook


@step
def cost_until(clock: Floats, tick: int, length: float) -> float:
    """Return the least cost of `length` ticks that end within `tick`."""
    whole = min(int(length), tick)
    part, start = min(length - whole, 1.0), tick - whole
    before = max(start - 1, 0)
    slope = min(clock[before + 1] - clock[before], clock[tick + 1] - clock[tick])
    late = clock[tick + 1] - clock[start + 1] + part * (clock[start + 1] - clock[start])
    return min(clock[tick] - clock[start] + part * slope, late)


@step
def _costs_from(clock: Floats, tick: int, length: float) -> tuple[int, float, float]:
    """Price `length` ticks that begin within `tick`.

    Returns the first of the two ticks in which they may end, and the least cost for each. The
    cost is linear in the beginning, except where either end meets the edge of a tick.
    """
    whole = int(length)
    part, end = length - whole, tick + whole
    early = clock[end] - clock[tick] + part * (clock[end + 1] - clock[end])
    between = clock[end + 1] - clock[tick + 1]
    middle = between + part * (clock[tick + 1] - clock[tick])
    late = between + part * (clock[end + 2] - clock[end + 1])
    return end, min(early, middle), min(middle, late)


@step
def cost_home(net: Network, grid: Grid, outlook: Outlook, order: int, tick: int) -> float:
    """Return the least cost from a service that starts within a tick to the end of turnaround."""
    home = net.service[order] + net.depot[order] + net.rules.turnaround
    _, cost, later_cost = _costs_from(outlook.clock, tick, home / grid.tick)
    return min(cost, later_cost)


@step
def landing(
    net: Network, grid: Grid, clock: Floats, order: int, leg: int, tick: int
) -> tuple[int, int, float, float]:
    """Fly a leg from within a tick.

    Returns the first and last of the at most two ticks in which the next service may start, and
    the least cost of getting to each.
    """
    to = net.to[leg]
    if net.release[to] + net.way_out[order] > (tick + 1) * grid.tick + SLACK:
        return 0, -1, 0.0, 0.0  # The drone would have left before that parcel was there.
    end, cost, later_cost = _costs_from(clock, tick, net.gap[leg] * (1 / grid.tick))
    opens = grid.first[to]
    if end >= opens:
        return end, min(end + 1, grid.last[to]), cost, later_cost
    waited = later_cost if end + 1 == opens else clock[opens] - clock[tick + 1]
    return opens, opens if end + 1 >= grid.wait[to] else -1, waited, waited


@step
def _cross(
    net: Network, grid: Grid, outlook: Outlook, order: int, leg: int, tick: int, forward: bool
) -> bool:
    """Carry gains along a leg, and tell whether a cell of the same tick rose."""
    first, last, first_cost, last_cost = landing(net, grid, outlook.clock, order, leg, tick)
    rose = False
    for end in range(first, last + 1):
        there = (grid.row[net.to[leg]] + end) * grid.width
        cost = first_cost if end == first else last_cost
        for lane in range(0, grid.width, LANES):
            if not forward:
                lift(outlook.spare, lane, outlook.ahead, there + lane, cost)
                continue
            gain = best_sum(outlook.spare, lane, outlook.ahead, there + lane) - cost
            if gain > 0:
                outlook.through[leg] = max(outlook.through[leg], gain)
                rose |= lift(outlook.behind, there + lane, outlook.spare, lane, cost) & (
                    end == tick
                )
    return rose


@step
def _begin_row(
    net: Network, grid: Grid, outlook: Outlook, order: int, tick: int, forward: bool
) -> bool:
    """Set the spare row to the gains as a drone leaves an order. Tell if any trip may gain."""
    here, load = (grid.row[order] + tick) * grid.width, int(grid.size[order])
    if not forward:
        home = cost_home(net, grid, outlook, order, tick)
        for room in range(grid.width):
            outlook.spare[room] = -home
        return True
    launch = -cost_until(outlook.clock, tick, net.depot[order] / grid.tick)
    outlook.behind[here + grid.steps] = max(outlook.behind[here + grid.steps], launch)
    gainful = False
    for room in range(grid.width):
        outlook.spare[room] = -np.inf
        if room + load <= grid.steps:
            before = outlook.behind[here + room + load]
            outlook.spare[room] = before + outlook.worth[order]
            gainful |= before + outlook.ahead[here + room + load] > 0
    return gainful


@step
def _end_row(grid: Grid, outlook: Outlook, order: int, tick: int) -> bool:
    """Enter the spare row among the gains ahead, and tell whether any rose."""
    here, load, rose = (grid.row[order] + tick) * grid.width, int(grid.size[order]), False
    for room in range(load, grid.steps + 1):
        gain = np.float32(outlook.spare[room - load] + outlook.worth[order])
        if gain > outlook.ahead[here + room]:
            outlook.ahead[here + room], rose = gain, True
    return rose


@kernel
def fill(
    net: Network, grid: Grid, outlook: Outlook, cursor: Ints, forward: bool, work: int
) -> None:
    """Go on filling `ahead` from the last tick, or then `behind` and `through` from the first.

    A short leg may end in the tick in which it began. Such legs are swept again until nothing
    rises, or there has been a sweep for each stop that a trip can have.
    """
    while work > 0 and cursor[_DONE] < grid.ticks:
        tick = cursor[_DONE] if forward else grid.ticks - 1 - cursor[_DONE]
        place = grid.rows[tick] + cursor[_PLACE]
        if place == grid.rows[tick + 1]:
            again = cursor[_ROSE] and cursor[_SWEEP] + 1 < net.rules.stops
            cursor[_DONE] += not again
            cursor[_SWEEP] = cursor[_SWEEP] + 1 if again else 0
            cursor[_PLACE] = cursor[_ROSE] = 0
            continue
        order, rose = grid.orders[place], False
        leg, end = net.legs[order], net.legs[order + 1]
        # Going forward, what rose in this tick must be carried along the long legs too.
        longest = grid.tick if cursor[_SWEEP] and not forward else np.inf
        if _begin_row(net, grid, outlook, order, tick, forward):
            while leg < end and net.gap[leg] <= longest:
                rose |= _cross(net, grid, outlook, order, leg, tick, forward)
                leg += 1
        if not forward:
            rose = _end_row(grid, outlook, order, tick)
        cursor[_PLACE] += 1
        cursor[_ROSE] |= rose
        work -= leg - net.legs[order] + 8
