"""Gaussian kernel density estimates with Scott's bandwidth. scipy's take a second to import."""

from collections.abc import Iterator

import numpy as np

from uasdelivery.geo.frame import Floats

_CURVE_POINTS, _GRID_POINTS = 400, 160
_BLOCK = 2000


def reflected_kde(values: Floats) -> tuple[Floats, Floats]:
    """Return a grid and the density on it.

    What the kernels put below zero, where no distance or time can lie, is folded back.
    """
    width = values.std(ddof=1) * len(values) ** (-1 / 5)
    grid = np.linspace(max(values.min() - 3 * width, 0), values.max() + 3 * width, _CURVE_POINTS)
    mirrored = np.concatenate([values, -values])
    total = sum(_kernels(grid, block, width).sum(axis=1) for block in _blocks(mirrored))
    return grid, np.divide(total, len(values))


def round_kde(points: Floats) -> tuple[Floats, Floats, Floats]:
    """Return a grid's axes and the points per unit area on it.

    The kernel is round, since one shaped by the covariance is singular for sites along a line.
    """
    width = np.sqrt(points.var(axis=0, ddof=1).mean()) * len(points) ** (-1 / 6)
    low, high = points.min(axis=0) - 3 * width, points.max(axis=0) + 3 * width
    east, north = np.linspace(low, high, _GRID_POINTS).T
    density = np.zeros((_GRID_POINTS, _GRID_POINTS))
    for block in _blocks(points):
        density += _kernels(north, block[:, 1], width) @ _kernels(east, block[:, 0], width).T
    return east, north, density


def _blocks(rows: Floats) -> Iterator[Floats]:
    return (rows[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK))


def _kernels(grid: Floats, centres: Floats, width: float) -> Floats:
    """Return a column of the normal density for each centre."""
    return np.exp(-0.5 * ((grid[:, None] - centres) / width) ** 2) / (width * np.sqrt(2 * np.pi))
