"""Cut the day into ticks and a trip's capacity into steps, for the outlook table."""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.lanes import LANES
from uasdelivery.solver.bounds.limits import Ints
from uasdelivery.solver.bounds.network import Network

_MOST_TICKS = 2048
_MOST_CELLS = 25_000_000
_MOST_CROSSINGS = 60_000_000
_MOST_STEPS = 4 * LANES - 1
# Loads that are rounded down on a scale this much longer still total at most the steps.
_STRETCH = 0.999


class Grid(NamedTuple):
    """The table has a row for each order and tick at which its service may start."""

    ticks: int
    tick: float  # in minutes
    first: Ints  # tick of each order
    last: Ints
    wait: Ints  # a drone that arrives before this tick would hover too long
    row: Ints  # of each order at tick 0
    rows: Ints  # those of tick t are for `orders[rows[t] : rows[t + 1]]`
    orders: Ints
    steps: int
    width: int  # of a row: a cell for each number of steps left, in whole vectors
    size: Floats  # of each order in steps; a trip's total at most `scale`
    scale: float


def most_ticks(net: Network, share: Floats) -> int:
    """Return the largest power of two of ticks for which the table is small and quick enough."""
    spans, width = (net.last - net.first) / net.horizon, _width(_steps(share))
    crossings = (spans * np.diff(net.legs)).sum() * (1 + width / LANES) / 2
    limit = min(_MOST_TICKS, _MOST_CELLS / width / spans.sum(), _MOST_CROSSINGS / (crossings + 1))
    return 2 ** int(np.log2(max(limit, 1)))


def make_grid(net: Network, share: Floats, ticks: int) -> Grid:
    """Return a grid. The `share` of the orders on any one trip must total at most 1."""
    tick, steps = net.horizon / ticks, _steps(share)
    first, last, wait = (
        (times.clip(0) / tick).astype(np.int64)
        for times in (net.first, net.last, net.ready - net.rules.hover)
    )
    spans = last - first + 1
    row = spans.cumsum() - last - 1
    orders = np.repeat(np.arange(len(spans)), spans)
    at = np.arange(len(orders)) - row[orders]
    rows = np.append(0, np.bincount(at, minlength=ticks).cumsum())
    orders, scale = orders[np.argsort(at.astype(np.int16), kind="stable")], steps + _STRETCH
    size = share * scale
    return Grid(
        ticks, tick, first, last, wait, row, rows, orders, steps, _width(steps), size, scale
    )


def _steps(share: Floats) -> int:
    """Return the steps that lose least by rounding, preferring those that fit fewer vectors."""
    steps = np.arange(1, _MOST_STEPS + 1)
    kept = np.floor(share[:, None] * (steps + _STRETCH)).mean(axis=0) / steps
    fair = np.minimum(kept, share.mean())
    return int(steps[np.argmax(fair * (1 - 0.005 * (steps // LANES)) + 1e-9 * steps)])


def _width(steps: int) -> int:
    return (steps // LANES + 1) * LANES
