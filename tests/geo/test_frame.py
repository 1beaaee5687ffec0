import numpy as np
import pytest
from pyproj import Geod

from uasdelivery import LatLon
from uasdelivery.geo.frame import Frame


@pytest.mark.parametrize("radius_mi", [10, 89, 2000])
@pytest.mark.parametrize(
    "centre", [(38.98, -76.52), (0, 0), (-16.8, 179.99), (89.9, 20), (-78, 166)]
)
def test_miles_are_within_a_hundredth_percent_of_the_geodesic(centre, radius_mi):
    geod, rng, n = Geod(ellps="WGS84"), np.random.default_rng(1), 400
    lon, lat, _ = geod.fwd(
        np.full(n, centre[1]),
        np.full(n, centre[0]),
        rng.uniform(0, 360, n),
        rng.uniform(0, radius_mi * 1609.344, n),
    )
    frame = Frame(LatLon(*centre))
    xy = frame.project(list(map(LatLon, lat, lon)))
    true = geod.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2] / 1609.344
    assert frame.miles(xy[:-1], xy[1:]) == pytest.approx(true, rel=1e-4)
