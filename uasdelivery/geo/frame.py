"""A flat local map in miles, centred on the depot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod, Proj

from uasdelivery.model.places import LatLon, Location

METRES_PER_MILE = 1609.344
EARTH_RADIUS_MI = 3958.8

# An azimuthal equidistant map is exact along lines through its centre, and stretches lines
# across them by (r / earth's radius)^2 / 6. That reaches 0.01% at r = 97 mi.
ACCURATE_RADIUS_MI = 90.0

_GEOD = Geod(ellps="WGS84")
_PAIRS_AT_ONCE = 100_000

Floats = NDArray[np.float64]


class Frame:
    """Miles east and north of a centre. Points of a benchmark's plane are only shifted.

    With `decimals`, `miles` cuts each distance to that many places.
    """

    def __init__(self, centre: Location, decimals: int | None = None) -> None:
        self.centre, self.decimals = centre, decimals
        self._origin = np.array(centre.xy)
        self._projection = (
            Proj(proj="aeqd", lat_0=centre.lat, lon_0=centre.lon, ellps="WGS84", units="mi")
            if isinstance(centre, LatLon)
            else None
        )

    def project(self, locations: Sequence[Location]) -> Floats:
        """Return an (n, 2) array of miles east and north."""
        return self.project_xy([location.xy for location in locations])

    def project_xy(self, points: ArrayLike) -> Floats:
        """Project rows of (lon, lat), or of a benchmark's (x, y)."""
        xy = np.asarray(points, dtype=float).reshape(-1, 2)
        if self._projection is None:
            return xy - self._origin
        return np.column_stack(self._projection(*_columns(xy)))

    def unproject(self, points: ArrayLike) -> Floats:
        """Undo `project`: return rows of (lon, lat), or of a benchmark's (x, y)."""
        xy = np.asarray(points, dtype=float).reshape(-1, 2)
        if self._projection is None:
            return xy + self._origin
        return np.column_stack(self._projection(*_columns(xy), inverse=True))

    @property
    def on_earth(self) -> bool:
        """False for a benchmark's plane."""
        return self._projection is not None

    def steps(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """Return how far true east and true north lines run, as seen halfway along each.

        The map's own north is true only on the meridian through its centre.
        """
        if not self.on_earth:
            return b[..., 0] - a[..., 0], b[..., 1] - a[..., 1]
        start, end = (self.in_space(p).reshape(3, *p.shape[:-1]) for p in (a, b))
        (x, y, z), (dx, dy, dz) = map(np.add, start, end), map(np.subtract, end, start)
        axis = np.maximum(np.hypot(x, y), 1e-9)
        north = (dz * axis - (dx * x + dy * y) / axis * z) / np.hypot(axis, z)
        return (dy * x - dx * y) / axis, north

    def in_space(self, points: Floats) -> Floats:
        """Return the x, y and z of projected points, in miles from the earth's centre."""
        lon, lat = np.radians(self.unproject(points)).T
        radius = _GEOD.a / METRES_PER_MILE / np.sqrt(1 - _GEOD.es * np.sin(lat) ** 2)
        across = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon)
        return radius * np.array([*across, (1 - _GEOD.es) * np.sin(lat)])

    def distorts(self, points: Floats) -> NDArray[np.bool_]:
        """Tell which projected points lie too far out for flat distances between them."""
        far = points[..., 0] ** 2 + points[..., 1] ** 2 > ACCURATE_RADIUS_MI**2
        return far & self.on_earth

    def is_flat(self, points: Floats) -> bool:
        """Tell whether `miles` between these projected points is plain Pythagoras."""
        return self.decimals is None and not self.distorts(points).any()

    def miles(self, a: Floats, b: Floats) -> Floats:
        """Return the distances between two broadcastable arrays of projected points.

        They are within 0.01% of the geodesic, which is itself used where the map distorts.
        """
        miles = np.sqrt((a[..., 0] - b[..., 0]) ** 2 + (a[..., 1] - b[..., 1]) ** 2)
        far = self.distorts(a) | self.distorts(b)
        if far.any():
            miles[far] = self._geodesic_miles(a, b, far)
        if self.decimals is not None:
            scale = 10.0**self.decimals
            return np.floor(miles * scale + 1e-9) / scale
        return miles

    def _geodesic_miles(self, a: Floats, b: Floats, wanted: NDArray[np.bool_]) -> Floats:
        """Measure the wanted pairs a block at a time, unprojecting each point only once."""
        ends = [
            np.broadcast_to(self.unproject(end).reshape(end.shape), (*wanted.shape, 2))
            for end in (a, b)
        ]
        pairs = np.flatnonzero(wanted)
        metres = np.empty(len(pairs))
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            block = slice(start, start + _PAIRS_AT_ONCE)
            at = np.unravel_index(pairs[block], wanted.shape)
            metres[block] = _GEOD.inv(*_columns(ends[0][at]), *_columns(ends[1][at]))[2]
        return metres / METRES_PER_MILE

    def miles_from_centre(self, locations: Sequence[Location]) -> Floats:
        """Return each location's distance from the centre, exact at any range."""
        return np.hypot(*self.project(locations).T)

    def circle(self, radius_mi: float, points: int = 180) -> Floats:
        """Return a closed ring around the centre, in the coordinates of `unproject`."""
        angles = np.linspace(0, 2 * np.pi, points + 1)
        ring = radius_mi * np.column_stack([np.cos(angles), np.sin(angles)])
        ring[-1] = ring[0]
        return self.unproject(ring)


def _columns(xy: Floats) -> tuple[Any, Any]:
    """Split points into columns that pyproj takes without a warning, even for one point."""
    x, y = xy.T.tolist() if len(xy) < 2 else np.ascontiguousarray(xy.T)
    return x, y
