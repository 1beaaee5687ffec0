"""The time to find all legs among the cells of Phoenix's facility map.

The sites are generated: seeded random points in the map's bounds, outside the closed cells.
"""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from geopandas import GeoDataFrame
from shapely import intersects_xy

from uasdelivery.bench.sets import find_data
from uasdelivery.formats.airspace import load_airspace
from uasdelivery.geo.airways import Airways
from uasdelivery.geo.frame import Floats
from uasdelivery.geo.obstacles import Obstacles
from uasdelivery.model.drone import Drone
from uasdelivery.model.places import LatLon

SITES, ALTITUDE_FT, SEED = 150, 200, 0


def open_sites(path: Path) -> Floats:
    """Return rows of (lon, lat), drawn without the code that is timed."""
    cells = GeoDataFrame.from_file(path)
    low, high = cells.total_bounds.reshape(2, 2)
    points = np.random.default_rng(SEED).uniform(low, high, (20 * SITES, 2))
    closed = cells[cells.CEILING < ALTITUDE_FT].union_all().buffer(1e-5)
    return np.array([p for p in points if not intersects_xy(closed, *p)][:SITES])


def measure(data: Path | None) -> Iterator[str]:
    """Time from reading the file to the table of all legs."""
    (path,) = find_data(data, "geo/airspace/faa_uasfm_phoenix.geojson")
    sites = open_sites(path)
    start = time.perf_counter()
    airspace = load_airspace(path)
    obstacles = Obstacles(airspace, LatLon(sites[0, 1], sites[0, 0]), ALTITUDE_FT)
    xy = obstacles.frame.project_xy(sites)
    miles, _ = Airways(obstacles, obstacles.frame, xy).table(Drone().speed_mph, None)
    seconds = time.perf_counter() - start
    pairs = np.triu_indices(len(sites), 1)
    miles, direct = miles[pairs], obstacles.frame.miles(xy[pairs[0]], xy[pairs[1]])
    parted = np.isinf(miles)
    yield f"{len(obstacles.zones)} of {len(airspace.zones)} cells are closed at {ALTITUDE_FT} ft"
    yield f"{len(sites)} sites, {len(miles):,} pairs: {seconds:.2f} s"
    yield f"{(miles[~parted] > direct[~parted] + 1e-6).sum():,} detour, {parted.sum():,} cut off"
