"""Make the sea from OpenStreetMap's coastline, which is lines with the water on their right."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from uasdelivery.backdrop.layers import Box

_BESIDE = 2e-6  # degrees from the coast, at which its two sides are told apart


def sea(coast: Sequence[Any], box: Box) -> list[Any]:
    """Return the polygons of water in a box. With no coast in it, there are none."""
    frame = shapely.box(*box)
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coast), directed=True))
    lines = [line for line in joined if line.intersects(frame)]
    if not lines:
        return []
    edges = shapely.union_all([frame.exterior, *lines, *_mends(lines, frame)])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]
    points, owners = shapely.get_coordinates(lines, return_index=True)
    own = owners[1:] == owners[:-1]
    steps, middles = np.diff(points, axis=0)[own], ((points[1:] + points[:-1]) / 2)[own]
    lengths = np.maximum(np.hypot(*steps.T), 1e-12)
    right = steps[:, ::-1] * [1, -1] / lengths[:, None] * _BESIDE
    # A face is sea if more of the coast around it says so than says land.
    votes, index = np.zeros(len(faces)), shapely.STRtree(shapely.points(middles + right))
    for tree, sign in ((index, 1), (shapely.STRtree(shapely.points(middles - right)), -1)):
        face, stretch = tree.query(faces, "contains")
        np.add.at(votes, face, sign * lengths[stretch])
    return list(faces[votes > 0])


def _mends(lines: list[Any], frame: Any) -> list[Any]:
    """Join each loose end to a loose start, or else lead it out of the box, whichever is nearer."""
    loose = [line for line in lines if not line.is_closed]
    ends, starts = (
        [point for line in loose if frame.contains(point := shapely.get_point(line, at))]
        for at in (-1, 0)
    )
    outside, mends = frame.buffer(1e-4, join_style="mitre").exterior, []
    for end in ends:
        start = min(starts, key=end.distance, default=None)
        if start and end.distance(start) < end.distance(outside) + start.distance(outside):
            starts.remove(start)
            mends.append(shapely.LineString([end, start]))
        else:
            mends.append(shapely.shortest_line(end, outside))
    return mends + [shapely.shortest_line(start, outside) for start in starts]
