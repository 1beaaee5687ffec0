"""`build` through real OSMnx, against the loopback server."""

import dataclasses
import json
import socket
from types import SimpleNamespace

import osmnx
import pytest
from pyproj import Geod

import uasdelivery as uas
from uasdelivery.builder import overpass

CITY = [
    {"lat": "40.0", "lon": "-105.0", "display_name": "Some City, Colorado"},
    {"lat": "35.0", "lon": "-90.0", "display_name": "Some City, Arkansas"},
]


def node(id, miles, bearing, name, centre=(40, -105), **tags):
    lon, lat, _ = Geod(ellps="WGS84").fwd(centre[1], centre[0], bearing, miles * 1609.344)
    tags = {"amenity": "fuel", "name": name} | tags
    return {"type": "node", "id": id, "lat": lat, "lon": lon, "tags": tags}


STATIONS = {
    "elements": [
        node(1, 1, 0, "Near"),
        node(2, 9.99, 50, "Just inside", amenity="post_office"),
        node(3, 10.01, 90, "Just outside"),
        node(4, 13, 45, "In the square's corner"),
    ]
}


@pytest.fixture(autouse=True)
def pauses(monkeypatch, server):
    """Serve a city, and record OSMnx's pauses instead of sitting through them."""
    server.replies |= {"search": (200, CITY), "interpreter": (200, STATIONS)}
    pauses = []
    for module in (osmnx._nominatim, osmnx._overpass):
        monkeypatch.setattr(module, "time", SimpleNamespace(sleep=pauses.append))
    return pauses


def site_names(scenario):
    return {order.site for order in scenario.orders}


def test_a_match_is_shown_and_its_sites_lie_in_a_true_radius(cli, out, server, pauses):
    result = cli("build", "Some City", "--out", out)
    assert result.exit_code == 0
    assert "Matched Some City, Colorado (40.00000, -105.00000)" in result.output
    assert "could also mean Some City, Arkansas" in result.output
    scenario = uas.load_scenario(out)
    assert site_names(scenario) == {"Near", "Just inside"}
    assert scenario.depots[0].location == (40, -105)
    assert "OpenStreetMap contributors" in scenario.source.attribution
    assert (scenario.recipe.place, scenario.recipe.radius_mi) == ("Some City", 10)
    assert [endpoint for endpoint, _, _ in server.requests] == ["search", "interpreter"]
    assert all(h["User-Agent"].startswith("uasdelivery/") for _, _, h in server.requests)
    assert pauses == [1, 0]


def test_a_depot_address_is_geocoded_in_place_of_the_city(server):
    assert uas.build_scenario("Some City", depot="1 Main St").name == "Some City"
    assert [form["q"] for _, form, _ in server.requests if "q" in form] == [["1 Main St"]]


@pytest.mark.parametrize(
    ("endpoint", "reply", "code", "message"),
    [
        ("search", (200, []), 2, "No place matches 'Some City'"),
        ("interpreter", (200, {"elements": []}), 2, "No sites (amenity=fuel or"),
        ("search", (429, b""), 4, "is busy (HTTP 429)"),
        ("search", (200, {"error": "no"}), 4, "not a list of places"),
        ("search", (200, [{"lat": "nan", "lon": "0"}]), 4, "not a list of places"),
        ("interpreter", (504, b""), 4, "is busy (HTTP 504)"),
        ("interpreter", (406, b""), 4, "refused the request (HTTP 406)"),
        ("interpreter", (200, b"<html>Sign in</html>"), 4, "not JSON"),
        ("interpreter", (200, {}), 4, "no map data"),
        ("interpreter", (200, {"elements": [{"id": 1}]}), 4, "malformed"),
        ("interpreter", (200, STATIONS | {"remark": "timed out"}), 4, "timed out"),
    ],
)
def test_failures_are_explained(cli, out, server, pauses, endpoint, reply, code, message):
    server.replies[endpoint] = reply
    result = cli("build", "Some City", "--out", out)
    assert result.exit_code == code
    assert message in result.output
    assert not out.exists()
    assert max(pauses) == 1


@pytest.mark.parametrize("flag", ["--nominatim-url", "--overpass-url"])
def test_a_server_that_is_down(cli, out, pauses, flag):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        result = cli("build", "Some City", flag, url, "--out", out)
    assert result.exit_code == 4
    assert f"at {url} cannot be reached" in result.output
    assert max(pauses) == 1


def test_a_server_that_hangs(server, monkeypatch):
    monkeypatch.setattr(overpass, "OVERPASS", dataclasses.replace(overpass.OVERPASS, timeout_s=1))
    server.replies["interpreter"] = (None, b"")
    with pytest.raises(uas.ServiceError, match="did not answer within 1 s"):
        uas.build_scenario(depot=(40, -105))


def test_a_second_build_is_served_from_the_cache(server):
    assert uas.build_scenario("Some City") == uas.build_scenario("Some City")
    assert len(server.requests) == 2


def test_an_unwritable_cache_costs_a_warning(tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    with pytest.warns(uas.InputWarning, match="not cached"):
        assert len(site_names(uas.build_scenario(depot=(40, -105)))) == 2


def test_global_state_is_left_as_found(server):
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    server.replies["interpreter"] = (500, b"")
    with pytest.raises(uas.ServiceError):
        uas.build_scenario("Some City")
    assert (vars(osmnx.settings), socket.getaddrinfo) == before


@pytest.mark.parametrize("centre", [(-16.8, 179.99), (65, -179.95), (78.2, 15.6), (86, 0)])
def test_the_date_line_and_the_arctic(server, centre):
    nodes = [node(n, 9.9, 45 * n, f"At {n}", centre) for n in range(8)]
    server.replies["interpreter"] = (200, {"elements": nodes})
    assert len(uas.build_scenario(depot=centre).sites) == 8


def test_a_station_mapped_as_node_and_outline_is_one_site(server):
    corners = [node(10 + n, 0.02, 90 * n, "") | {"tags": {}} for n in range(4)]
    way = {"type": "way", "id": 1, "nodes": [10, 11, 12, 13, 10], "tags": {"amenity": "fuel"}}
    server.replies["interpreter"] = (200, {"elements": [node(1, 0.01, 0, "Shell"), way, *corners]})
    scenario = uas.build_scenario(depot="40.1,-105")
    assert {(order.site, order.location) for order in scenario.orders} == {("Shell", (40, -105))}


def test_other_tags_reach_the_query(server):
    server.replies["interpreter"] = (200, {"elements": [node(1, 1, 0, "Bread", shop="bakery")]})
    scenario = uas.build_scenario(depot="40,-105", tags=["shop", "brand=Joe's"])
    assert site_names(scenario) == {"Bread"}
    query = server.requests[0][1]["data"][0]
    assert "node['shop'](" in query
    assert """['brand'="Joe's"]""" in query
    assert "amenity" not in query


def test_real_replies(data, server):
    geo = data / "data/geo"
    reply = json.loads((geo / "overpass/iceland_fuel.json").read_bytes())
    # It was saved from another kind of query, whose ways come without their nodes.
    reply["elements"] = [element for element in reply["elements"] if element["type"] == "node"]
    server.replies["interpreter"] = (200, reply)
    server.replies["search"] = (200, (geo / "nominatim/port_moresby_no_polygon.json").read_bytes())
    assert len(uas.build_scenario(depot="64.13,-21.9").sites) > 40
    with pytest.raises(uas.InputError, match="No sites"):
        uas.build_scenario("Port Moresby")
