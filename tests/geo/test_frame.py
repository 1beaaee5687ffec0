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


def test_a_matrix_of_near_and_far_points_is_measured_in_blocks(monkeypatch):
    monkeypatch.setattr("uasdelivery.geo.frame._PAIRS_AT_ONCE", 7)
    frame, xy = Frame(LatLon(39, -76)), np.random.default_rng(0).uniform(-120, 120, (9, 2))
    singly = [[frame.miles(a[None], b[None])[0] for b in xy] for a in xy]
    assert frame.miles(xy[:, None], xy[None]).tolist() == singly
