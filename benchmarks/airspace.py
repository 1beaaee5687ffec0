"""Time all legs among the Phoenix facility map's cells: python benchmarks/airspace.py

It reads data/geo/airspace in the folder that UASDELIVERY_DATA names (default ../shared).
The sites are generated: seeded random points in the map's bounds, outside the closed cells.
"""

import os
import time
from pathlib import Path

import numpy as np
from geopandas import GeoDataFrame
from shapely import intersects_xy

import uasdelivery as uas
from uasdelivery.geo.airways import Airways
from uasdelivery.geo.frame import Floats
from uasdelivery.geo.zones import Obstacles

SITES, ALTITUDE_FT, SEED = 150, 200, 0


def open_sites(path: Path) -> Floats:
    """Return rows of (lon, lat), drawn without the code that is timed."""
    cells = GeoDataFrame.from_file(path)
    low, high = cells.total_bounds.reshape(2, 2)
    points = np.random.default_rng(SEED).uniform(low, high, (20 * SITES, 2))
    closed = cells[cells.CEILING < ALTITUDE_FT].union_all().buffer(1e-5)
    return np.array([p for p in points if not intersects_xy(closed, *p)][:SITES])


def main() -> None:
    """Print the seconds from reading the file to the table of all legs."""
    data = Path(os.environ.get("UASDELIVERY_DATA", Path(__file__).parents[2] / "shared"))
    path = data / "data/geo/airspace/faa_uasfm_phoenix.geojson"
    if not path.is_file():
        raise SystemExit(f"{path} is missing. Point UASDELIVERY_DATA at the test data.")
    sites = open_sites(path)
    start = time.perf_counter()
    airspace = uas.load_airspace(path)
    obstacles = Obstacles(airspace, uas.LatLon(sites[0, 1], sites[0, 0]), ALTITUDE_FT)
    xy = obstacles.frame.project_xy(sites)
    miles, _ = Airways(obstacles, obstacles.frame, xy).table(uas.Drone().speed_mph, None)
    seconds = time.perf_counter() - start
    pairs = np.triu_indices(len(sites), 1)
    miles, direct = miles[pairs], obstacles.frame.miles(xy[pairs[0]], xy[pairs[1]])
    parted = np.isinf(miles)
    print(f"{len(obstacles.zones)} of {len(airspace.zones)} cells are closed at {ALTITUDE_FT} ft")
    print(f"{len(sites)} sites, {len(miles):,} pairs: {seconds:.2f} s")
    print(f"{(miles[~parted] > direct[~parted] + 1e-6).sum():,} detour, {parted.sum():,} cut off")


if __name__ == "__main__":
    main()
