"""Closed airspace on the flat map, as one drone's altitude sees it."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from uasdelivery.geo.frame import ACCURATE_RADIUS_MI, EARTH_RADIUS_MI, Floats, Frame
from uasdelivery.model.airspace import Airspace, Zone
from uasdelivery.model.places import LatLon, Location
from uasdelivery.model.scenario import Scenario

FEET_PER_MILE = 5280
# Every zone is widened by this much, which closes the seams between cells that touch. Paths run
# along the widened edge, and count as inside only past half of it.
SEAM_MI = 0.5 / FEET_PER_MILE
_ARC_STEPS = 12  # in a quarter turn of a buffer's corner
# An edge that is straight in degrees bends on the map, by about 2 cm over this length.
_EDGE_DEGREES = 0.01
# Zones are cut off this far from the map's centre, well before it folds at the antipode.
_MAP_DEGREES = 60
_LONG_LEG_MI = 30


class Obstacles:
    """The zones that matter at one altitude, with their buffer, in miles.

    Attributes
    ----------
    zones, shapes
        Each zone between the ground and that altitude, and its outline.
    closed
        The area that cannot be crossed at that altitude.
    """

    def __init__(self, airspace: Airspace, centre: Location, altitude_ft: float) -> None:
        self.zones = [zone for zone in airspace.zones if zone.bars_landing(altitude_ft)]
        self.frame = Frame(centre)
        shapes = np.array([_outline(zone, self.frame, centre) for zone in self.zones], dtype=object)
        widths = _widths_mi(shapes, airspace.buffer_ft / FEET_PER_MILE, self.frame)
        if (wide := widths > 0).any():
            # An arc's chords cut inside it, so it is drawn wide enough for them to clear.
            widths /= math.cos(0.75 * math.pi / 2 / _ARC_STEPS)
            shapes[wide] = shapely.buffer(shapes[wide], widths[wide], quad_segs=_ARC_STEPS)
        self.shapes = shapely.buffer(shapes, SEAM_MI, join_style="mitre")
        self._index = shapely.STRtree(self.shapes)
        self._at_height = np.array([z.bars_cruise(altitude_ft) for z in self.zones], dtype=bool)
        self.closed = shapely.union_all(self.shapes[self._at_height])
        self._core = shapely.buffer(self.closed, -SEAM_MI / 2, join_style="mitre")
        shapely.prepare(self._core)

    def covers(self, points: Floats) -> NDArray[np.bool_]:
        """Tell which projected points cannot be landed at."""
        inside = np.zeros(len(points), dtype=bool)
        inside[self._index.query(shapely.points(points), "intersects")[0]] = True
        return inside

    def blocks(self, a: Floats, b: Floats) -> NDArray[np.bool_]:
        """Tell which straight lines, from rows of `a` to rows of `b`, enter closed airspace."""
        return shapely.intersects(self._core, shapely.linestrings(np.stack([a, b], axis=1)))

    def miles_inside(self, path: Floats) -> float:
        """Return how much of a path is in closed airspace."""
        if not self.blocks(path[:-1], path[1:]).any():
            return 0.0
        return max(shapely.LineString(path).intersection(self._core).length, 1e-9)

    def names(self, path: Floats) -> str:
        """Name the zones over one point, or those that a path crosses."""
        shape = shapely.Point(path[0]) if len(path) == 1 else shapely.LineString(path)
        found = np.sort(self._index.query(shape, "intersects"))
        found = found if len(path) == 1 else found[self._at_height[found]]
        names = list(dict.fromkeys(repr(self.zones[at].name) for at in found))
        return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def obstacles_of(scenario: Scenario, altitude_ft: float) -> Obstacles | None:
    """Return a scenario's obstacles at an altitude, on its `frame_of`; None if there are none."""
    if not scenario.airspace:
        return None
    obstacles = _obstacles(scenario.airspace, scenario.depots[0].location, altitude_ft)
    return obstacles if obstacles.zones else None


_obstacles = lru_cache(maxsize=16)(Obstacles)


def _widths_mi(shapes: Any, buffer_mi: float, frame: Frame) -> Floats:
    """Return how much to widen each zone on the map, so as to keep a buffer on the ground.

    Far from its centre the map stretches lengths, and a straight leg bows off its line on the map.
    """
    miles = (
        np.nan_to_num(shapely.distance(shapes, shapely.Point(0, 0))) if len(shapes) else np.zeros(0)
    )
    angle = np.where(frame.on_earth & (miles > ACCURATE_RADIUS_MI), miles / EARTH_RADIUS_MI, 0)
    bow = _LONG_LEG_MI**2 / 12 * np.tan(angle.clip(max=1.5)) / EARTH_RADIUS_MI
    return buffer_mi / np.sinc(angle / np.pi) + bow


def _outline(zone: Zone, frame: Frame, centre: Location) -> Any:
    """Project a zone. A ring that crosses itself closes all that it encloses."""
    rings = [np.array(ring) for ring in zone.rings]
    if isinstance(centre, LatLon):
        rings = [_near_longitude(ring, centre.lon) for ring in rings]
    outer, *holes = (_valid(shapely.Polygon(ring)) for ring in rings)
    shape = shapely.difference(outer, shapely.union_all(holes)) if holes else outer
    if isinstance(centre, LatLon):
        view = shapely.Point(centre.xy).buffer(_MAP_DEGREES).bounds
        near = shapely.dwithin(shape, shapely.Point(centre.xy), 5)
        shape = shapely.segmentize(shape & shapely.box(*view), _EDGE_DEGREES if near else 1)
    return _valid(shapely.transform(shape, frame.project_xy))


def _valid(shape: Any) -> Any:
    return shapely.make_valid(shape, method="structure", keep_collapsed=True)


def _near_longitude(ring: Floats, centre: float) -> Floats:
    """Make a ring across the date line one piece, on the centre's side of it."""
    east = ring[:, 0]
    if np.abs(east).max() < 180:
        east = np.unwrap(east, period=360)
    turns = round((centre - (east.min() + east.max()) / 2) / 360)
    return np.column_stack([east + 360 * turns, ring[:, 1]])
