"""`build` works through OSMnx, and leaves it as it was."""

import base64
import socket
import time

import osmnx
import pytest

import uasdelivery as uas
from tests.builder.test_network import CITY, STATIONS, node, site_names


@pytest.fixture(autouse=True)
def city(server):
    server.replies |= {"search": (200, CITY), "interpreter": (200, STATIONS)}


def test_the_place_and_its_sites_both_come_through_osmnx(cli, out, server, monkeypatch):
    seen = {}

    def watch(name, real):
        def watched(*arguments):
            before = len(server.requests)
            result = real(*arguments)
            seen[name] = result, [endpoint for endpoint, _, _ in server.requests[before:]]
            return result

        monkeypatch.setattr(osmnx, name, watched)

    for name in ("geocode", "features_from_polygon"):
        watch(name, getattr(osmnx, name))
    assert cli("build", "Some City", "--backdrop", "none", "--out", out).exit_code == 0
    assert seen["geocode"] == ((40, -105), ["search"])
    frame, requests = seen["features_from_polygon"]
    assert ({1, 2} <= set(frame.loc["node"].index), requests) == (True, ["interpreter"])
    assert len(server.requests) == 2
    assert server.requests[0][1]["limit"] == ["5"]


def test_a_users_own_settings_neither_matter_nor_change(server, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    own = {"cache_only_mode": True, "nominatim_key": "secret", "max_query_area_size": 1e6}
    for name, value in own.items():
        monkeypatch.setattr(osmnx.settings, name, value)
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    assert site_names(uas.build_scenario("Some City", radius_mi=100, backdrop="none")) > {"Near"}
    assert (vars(osmnx.settings), socket.getaddrinfo) == before
    assert [("key" in form, "Referer" in h) for _, form, h in server.requests] == [
        (False, False)
    ] * 2
    assert [path.name for path in tmp_path.glob("cache/*")] == ["osm"]


def test_a_password_in_the_address_is_sent_and_a_redirect_is_followed(server):
    server.replies["search"] = [(302, b"", ("Location", "/moved/search")), (200, CITY)]
    url = server.url.replace("//", "//me:word@")
    assert uas.build_scenario("Some City", nominatim_url=url).depots[0].location == (40, -105)
    assert (
        server.requests[0][2]["Authorization"] == f"Basic {base64.b64encode(b'me:word').decode()}"
    )


def test_a_slow_name_service_counts_against_the_limit(server, monkeypatch):
    monkeypatch.setenv("UASDELIVERY_OSM_TIMEOUT", "0.01")
    monkeypatch.setattr(socket, "gethostbyname", lambda _: time.sleep(5))
    with pytest.raises(uas.ServiceError, match="did not answer within"):
        uas.build_scenario(depot=(40, -105))
    assert not server.requests


@pytest.mark.parametrize("projected", [False, True])
def test_a_frame_from_osmnx_serves_as_sites(server, monkeypatch, projected):
    corners = [node(10 + n, 0.02, 90 * n, "") | {"tags": {}} for n in range(4)]
    way = {"type": "way", "id": 1, "nodes": [10, 11, 12, 13, 10], "tags": {"amenity": "fuel"}}
    branded = node(2, 2, 0, "") | {"tags": {"amenity": "fuel", "brand": "Esso", "ref": "7"}}
    elements = [node(1, 0.01, 0, "Shell", lat="x", address="y"), way, branded, *corners]
    server.replies["interpreter"] = (200, {"elements": elements})
    settings = {"overpass_url": f"{server.url}/api", "doh_url_template": None}
    for name, value in (settings | {"overpass_rate_limit": False, "use_cache": False}).items():
        monkeypatch.setattr(osmnx.settings, name, value)
    monkeypatch.setattr(socket, "getaddrinfo", socket.getaddrinfo)  # OSMnx replaces it.
    frame = osmnx.features_from_point((40, -105), {"amenity": "fuel"}, 5000)
    day = uas.build_scenario(sites=frame.to_crs(32613) if projected else frame, depot="40.1,-105")
    assert sorted(day.sites.site) == ["Esso", "Shell"]
    assert "OpenStreetMap contributors" in day.source.attribution
