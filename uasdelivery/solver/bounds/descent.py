"""Improve the prices for a pool of trips, by L-BFGS on a smoothed dual.

Each trip is flown exp(gain / heat) times. At the best prices every order is then served once, and
the slots that cost anything are equally busy. A point holds the worths, then a root for each
slot, whose cost is in proportion to its square.
"""

import math
from typing import NamedTuple

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.limits import Ints
from uasdelivery.solver.jit import kernel, step

# Beyond these multiples of the heat, a trip is not flown, or its flights grow only linearly.
_NEVER, _LINEAR = -16.0, 1.0
_MOST_HALVINGS = 20


class Pool(NamedTuple):
    """Trips, with their times in slots, and what `measure` last found."""

    stops: Ints
    sizes: Ints
    launch: Floats
    free: Floats
    spans: Ints
    heat: float
    anchor: Floats  # the worths before, to which they are drawn
    pull: Floats  # the strength with which each is
    gain: Floats  # of each trip
    clock: Floats  # at the edge of each slot
    busy: Floats  # the mean number of drones in each slot; as long as `clock`


@step
def _read(clock: Floats, time: float) -> float:
    """Return the clock at a time in slots. The last slot goes on past the end of the day."""
    slot = min(int(time), len(clock) - 2)
    return clock[slot] + (time - slot) * (clock[slot + 1] - clock[slot])


@step
def _count_from(changes: Floats, time: float, drones: float) -> None:
    slot = min(int(time), len(changes) - 2)
    changes[slot] += drones * (slot + 1 - time)
    changes[slot + 1] += drones * (time - slot)


@kernel
def measure(pool: Pool, point: Floats, slope: Floats) -> float:
    """Return the smoothed cost of a point, which is to be made small, and set its slope."""
    clock, busy, slots = pool.clock, pool.busy, len(pool.clock) - 1
    count, cost, squares = len(point) - slots, 0.0, 0.0
    for order in range(count):
        moved = point[order] - pool.anchor[order]
        cost += pool.pull[order] * moved * moved / 2 - point[order]
        slope[order] = pool.pull[order] * moved - 1
    for slot in range(slots):
        squares += point[count + slot] * point[count + slot]
        clock[slot + 1] = squares
    for edge in range(slots + 1):
        clock[edge], busy[edge] = clock[edge] / squares, 0.0
    end, last, cold = 0, 0, 1 / pool.heat
    for trip in range(len(pool.sizes)):
        start, end = end, end + pool.sizes[trip]
        first, last, gain = last, last + pool.spans[trip], 0.0
        for span in range(first, last):
            gain += _read(clock, pool.launch[span]) - _read(clock, pool.free[span])
        for place in range(start, end):
            gain += point[pool.stops[place]]
        pool.gain[trip] = gain
        if gain * cold > _NEVER:
            beyond = max(gain * cold - _LINEAR, 0.0)
            base = math.exp(gain * cold - beyond)
            flown = base * (1 + beyond)
            cost += pool.heat * (flown + base * beyond * beyond / 2)
            for place in range(start, end):
                slope[pool.stops[place]] += flown
            for span in range(first, last):
                _count_from(busy, pool.launch[span], flown)
                _count_from(busy, pool.free[span], -flown)
    mean = 0.0
    for slot in range(slots):
        mean += busy[slot] * (clock[slot + 1] - clock[slot])
        busy[slot + 1] += busy[slot]
    for slot in range(slots):
        slope[count + slot] = 2 * point[count + slot] * (mean - busy[slot]) / squares
    return cost


class Descent(NamedTuple):
    """The state of L-BFGS. Rows of `moves` and `turns` are recent changes of point and slope."""

    point: Floats
    slope: Floats
    scale: Floats  # a guess at the inverse curvature along each axis
    most: Floats  # the longest step along each axis
    way: Floats
    moves: Floats
    turns: Floats
    weights: Floats  # of each row: 1 / (move . turn), or 0 while it is unused
    shares: Floats


@step
def _dot(a: Floats, b: Floats) -> float:
    """Keep four sums, which the processor can work on at once."""
    one = two = three = four = 0.0
    whole = len(a) - len(a) % 4
    for at in range(0, whole, 4):
        one, two = one + a[at] * b[at], two + a[at + 1] * b[at + 1]
        three, four = three + a[at + 2] * b[at + 2], four + a[at + 3] * b[at + 3]
    for at in range(whole, len(a)):
        one += a[at] * b[at]
    return one + two + three + four


@step
def _add(target: Floats, source: Floats, times: float) -> None:
    for at in range(len(target)):
        target[at] += times * source[at]


@step
def _choose_way(state: Descent, newest: int) -> None:
    """Set `way` to the slope, bent by the curvature that recent moves have shown."""
    way, rows = state.way, len(state.weights)
    for at in range(len(way)):
        way[at] = state.slope[at]
    for age in range(rows):
        row = (newest - age) % rows
        state.shares[row] = state.weights[row] * _dot(state.moves[row], way)
        _add(way, state.turns[row], -state.shares[row])
    row, size = newest % rows, 0.0
    for at in range(len(way)):
        size += state.weights[row] * state.turns[row, at] * state.turns[row, at] * state.scale[at]
    stride = 1 / size if size > 0 else 0.2
    for at in range(len(way)):
        way[at] *= state.scale[at] * stride
    for age in range(rows):
        row = (newest + 1 + age) % rows
        back = state.weights[row] * _dot(state.turns[row], way)
        _add(way, state.moves[row], state.shares[row] - back)
    for at in range(len(way)):
        way[at] = min(max(way[at], -state.most[at]), state.most[at])


@kernel
def descend(pool: Pool, state: Descent, cost: float, begin: int, end: int) -> float:
    """Take the steps numbered `begin` to `end` from a measured point, and return the new cost."""
    for number in range(begin, end):
        _choose_way(state, number - 1)
        row, fall = number % len(state.weights), _dot(state.way, state.slope)
        if fall <= 0:  # Cutting the steps short has turned the way uphill.
            for row in range(len(state.weights)):
                state.weights[row] = 0.0
            continue
        move, turn = state.moves[row], state.turns[row]
        for at in range(len(move)):
            turn[at] = -state.slope[at]
        before, taken, stride = cost, 0.0, 1.0
        for _ in range(_MOST_HALVINGS):
            _add(state.point, state.way, taken - stride)
            cost, taken, stride = measure(pool, state.point, state.slope), stride, stride / 3
            if cost <= before - 1e-4 * taken * fall:
                break
        for at in range(len(move)):
            move[at], turn[at] = -taken * state.way[at], turn[at] + state.slope[at]
        curve = _dot(move, turn)
        state.weights[row] = 1 / curve if curve > 1e-18 else 0.0
    return cost
