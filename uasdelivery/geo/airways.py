"""The shortest ways between sites around closed airspace, by a visibility graph."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.geo.legs import straight
from uasdelivery.geo.obstacles import Obstacles
from uasdelivery.model.errors import InputError
from uasdelivery.model.wind import Wind

MAX_SITES = 5000
_BLOCK = 500_000  # pairs at a time, which bounds the memory
# An angle with a smaller sine counts as straight.
_STRAIGHT = 1e-7

Ints = NDArray[np.intp]


class Airways:
    """Ways between projected sites. They are infinite if a site is in a zone, or zones part them.

    A shortest way bends only at corners that jut out, and meets them at a tangent. So only such
    lines are tested against the zones.
    """

    def __init__(self, obstacles: Obstacles, frame: Frame, sites: Floats) -> None:
        if len(sites) > MAX_SITES:
            raise InputError(
                f"Detours are worked out for at most {MAX_SITES:,} sites, and this day has "
                f"{len(sites):,}. Split it by area."
            )
        self.obstacles, self._frame = obstacles, frame
        self.covered = obstacles.covers(sites)
        count, free = len(sites), np.flatnonzero(~self.covered)
        corners, sides = _corners(obstacles.closed, sites[free])
        self._nodes = np.vstack([sites, corners])
        self._sides = np.concatenate([np.zeros((count, 2, 2)), sides])
        bends, size = np.arange(count, len(self._nodes)), len(self._nodes)
        # A line between two sites is a whole way, so it needs no place in the graph.
        direct = self._visible(free, free)
        a, b = np.hstack([self._visible(free, bends), self._visible(bends, bends)])
        lengths = np.maximum(obstacles.frame.miles(self._nodes[a], self._nodes[b]), 1e-12)
        graph = coo_array((lengths, (a, b)), shape=(size, size)).tocsr()
        self._before = np.full((count, size), -1, dtype=np.int32)
        if len(free):
            self._before[free] = dijkstra(graph, False, free, return_predecessors=True)[1]
        self._before[direct[0], direct[1]], self._before[direct[1], direct[0]] = direct
        self._tables: dict[tuple[float, Wind | None], tuple[Floats, Floats]] = {}

    def table(self, speed_mph: float, wind: Wind | None) -> tuple[Floats, Floats]:
        """Return the miles and the minutes from each site to each other."""
        if (speed_mph, wind) not in self._tables:
            count = len(self.covered)
            totals = np.zeros((2, count, count))
            for rows in np.array_split(np.arange(count), 1 + count**2 // _BLOCK):
                totals[:, rows] = self._walk(rows, speed_mph, wind)
            totals[:, self.covered], totals[:, :, self.covered] = np.inf, np.inf
            self._tables[speed_mph, wind] = totals[0], totals[1]
        return self._tables[speed_mph, wind]

    def via(self, a: int, b: int) -> Floats:
        """Return the points at which the way from one site to another bends."""
        nodes = []
        while a != b and (b := int(self._before[a, b])) != a:
            nodes.append(b)
        return self._nodes[nodes[::-1]]

    def _walk(self, sources: Ints, speed_mph: float, wind: Wind | None) -> Floats:
        """Add up the ways from some sites to all, walking them back a stretch at a time."""
        count = len(self.covered)
        start, here = (a.ravel() for a in np.meshgrid(sources, np.arange(count), indexing="ij"))
        totals, going = np.zeros((2, len(start))), np.flatnonzero(start != here)
        parted = self._before[start[going], here[going]] < 0
        totals[:, going[parted]], going = np.inf, going[~parted]
        while len(going):
            before = self._before[start[going], here[going]]
            ends = self._nodes[before], self._nodes[here[going]]
            totals[:, going] += straight(self._frame, *ends, speed_mph, wind)
            here[going] = before
            going = going[before != start[going]]
        return totals.reshape(2, len(sources), count)

    def _visible(self, first: Ints, second: Ints) -> Ints:
        """Return two rows: the pairs of nodes, lower number first, that a way may join."""
        found = [np.empty((2, 0), dtype=np.intp)]
        for a, b in _pairs(first, second):
            for end in (1, 0):
                step = self._nodes[b] - self._nodes[a]
                sides = self._sides[(a, b)[end]]
                turns = step[:, None, 0] * sides[..., 1] - step[:, None, 1] * sides[..., 0]
                noise = _STRAIGHT * np.hypot(*step.T)
                tangent = (turns.min(axis=1) >= -noise) | (turns.max(axis=1) <= noise)
                a, b = a[tangent], b[tangent]
            clear = ~self.obstacles.blocks(self._nodes[a], self._nodes[b])
            found.append(np.array([a[clear], b[clear]]))
        return np.hstack(found)


def airways(obstacles: Obstacles, decimals: int | None, sites: Floats) -> Airways:
    """Return the ways between distinct sites. They are kept, so a study works them out once."""
    return _airways(obstacles, decimals, sites.tobytes())


@lru_cache(maxsize=8)
def _airways(obstacles: Obstacles, decimals: int | None, sites: bytes) -> Airways:
    frame = Frame(obstacles.frame.centre, decimals)
    return Airways(obstacles, frame, np.frombuffer(sites).reshape(-1, 2))


def _pairs(first: Ints, second: Ints) -> Iterator[tuple[Ints, Ints]]:
    for rows in np.array_split(first, 1 + len(first) * len(second) // _BLOCK):
        a, b = np.nonzero(rows[:, None] < second)
        yield rows[a], second[b]


def _corners(closed: shapely.Geometry, sites: Floats) -> tuple[Floats, Floats]:
    """Return the corners that jut out, each with unit steps along its two edges."""
    corners, sides = [np.empty((0, 2))], [np.empty((0, 2, 2))]
    for ring in shapely.get_rings(shapely.orient_polygons(_in_the_way(closed, sites))):
        points = shapely.get_coordinates(shapely.remove_repeated_points(ring))[:-1]
        steps = np.stack([np.roll(points, shift, axis=0) - points for shift in (1, -1)], axis=1)
        steps /= np.linalg.norm(steps, axis=2, keepdims=True)
        # The zone lies to the left of each ring, so it juts out where the ring turns left.
        jutting = steps[:, 1, 0] * steps[:, 0, 1] - steps[:, 1, 1] * steps[:, 0, 0] > 0
        corners.append(points[jutting])
        sides.append(steps[jutting])
    return np.vstack(corners), np.vstack(sides)


def _in_the_way(closed: shapely.Geometry, sites: Floats) -> NDArray[np.object_]:
    """Return the zones that a shortest way may touch. It stays in their and the sites' hull."""
    parts = shapely.get_parts(closed)
    near = np.zeros(len(parts), dtype=bool)
    while True:
        hull = shapely.GeometryCollection([shapely.MultiPoint(sites), *parts[near]]).convex_hull
        if ((touched := shapely.intersects(parts, hull)) <= near).all():
            return parts[near]
        near |= touched
