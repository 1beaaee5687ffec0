from functools import cache

import pytest
from pyproj import database

from tests.loopback import pauses, server  # noqa: F401

_query_utm_crs_info = cache(database.query_utm_crs_info)


@pytest.fixture(autouse=True)
def _remembered_utm_zones(monkeypatch):
    """OSMnx looks a UTM zone up for each request, which takes longer than all the rest."""
    monkeypatch.setattr(database, "query_utm_crs_info", _query_utm_crs_info)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
