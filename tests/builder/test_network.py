"""`build` against the loopback server."""

import json
import socket

import osmnx
import pytest
from pyproj import Geod

import uasdelivery as uas
from uasdelivery.osm import server as network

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
def city(server):
    server.replies |= {"search": (200, CITY), "interpreter": (200, STATIONS)}


def said(result):
    return " ".join(result.output.split())


def error_page(text):
    page = f'<html><p><strong style="color:#F00">Error</strong>: runtime error: {text} </p></html>'
    return page.encode()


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
    assert [endpoint for endpoint, _, _ in server.requests] == [
        "search",
        "interpreter",
        "interpreter",
    ]
    assert all(h["User-Agent"].startswith("uasdelivery/") for _, _, h in server.requests)
    assert pauses == [1]


def test_a_depot_address_is_geocoded_in_place_of_the_city(server):
    assert uas.build_scenario("Some City", depot="1 Main St").name == "Some City"
    assert [form["q"] for _, form, _ in server.requests if "q" in form] == [["1 Main St"]]


@pytest.mark.parametrize(
    ("endpoint", "reply", "code", "tries", "message"),
    [
        ("search", (200, []), 2, 1, "No place matches 'Some City'"),
        ("interpreter", (200, {"elements": []}), 2, 1, "No sites (amenity=fuel or"),
        ("search", (429, b""), 4, 3, "is busy (HTTP 429)"),
        ("search", (403, b""), 4, 1, "policies/nominatim"),
        ("search", (200, {"error": "no"}), 4, 1, "not a list of places"),
        ("search", (200, [{"lat": "nan", "lon": "0"}]), 4, 1, "not a list of places"),
        ("interpreter", (429, b"", ("Retry-After", "3600")), 4, 1, "a wait of 3600 s"),
        ("interpreter", (429, b"", ("Retry-After", "1 Jan 2999 00:00 GMT")), 4, 1, "a wait of"),
        ("interpreter", (429, b"", ("Retry-After", "soon")), 4, 3, "Gave up after 3 tries"),
        ("interpreter", (504, b"<html>Busy</html>"), 4, 3, "is busy (HTTP 504)"),
        ("interpreter", (406, b""), 4, 1, "refused the request (HTTP 406)"),
        ("interpreter", (200, b"<html>Sign in</html>"), 4, 3, "a web page, not JSON"),
        ("interpreter", (200, b'{"elements": [{"ty'), 4, 3, "cut short"),
        ("interpreter", (200, b"{}", ("Content-Length", "99")), 4, 3, "cut short"),
        ("interpreter", (200, {}), 4, 1, "no map data"),
        ("interpreter", (200, {"elements": [{"id": 1}]}), 4, 1, "malformed"),
        ("interpreter", (200, STATIONS | {"remark": "timed out"}), 4, 3, "timed out"),
    ],
)
def test_failures_are_explained(cli, out, server, endpoint, reply, code, tries, message):
    sound, server.replies[endpoint] = server.replies[endpoint], reply
    result = cli("build", "Some City", "--out", out)
    assert result.exit_code == code
    assert message in said(result)
    assert not out.exists()
    assert [request[0] for request in server.requests].count(endpoint) == tries
    if code == 4:  # The failure was not cached.
        server.replies[endpoint] = sound
        assert cli("build", "Some City", "--out", out).exit_code == 0


@pytest.mark.parametrize("status", [200, 400])
def test_overpass_is_quoted_and_a_lasting_error_is_not_retried(cli, out, server, status):
    server.replies["interpreter"] = (status, error_page("open64: 2 No such file &amp; no areas"))
    result = cli("build", "--depot", "40,-105", "--out", out)
    assert (result.exit_code, len(server.requests)) == (4, 1)
    assert "says: runtime error: open64: 2 No such file & no areas." in said(result)
    assert "later" not in said(result)


def test_a_query_refused_as_a_duplicate_is_not_sent_the_same_again(server):
    refusal = error_page("Dispatcher_Client::request_read_and_idx::duplicate_query")
    server.replies["interpreter"] = [(200, refusal), (200, refusal), (200, STATIONS)]
    assert site_names(uas.build_scenario(depot=(40, -105), backdrop="none")) == {
        "Near",
        "Just inside",
    }
    assert len({form["data"][0] for _, form, _ in server.requests}) == 3


@pytest.mark.parametrize("flag", ["--nominatim-url", "--overpass-url"])
def test_a_server_that_is_down(cli, out, flag):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        result = cli("build", "Some City", flag, url, "--out", out)
    assert result.exit_code == 4
    assert f"at {url} cannot be reached" in said(result)


@pytest.mark.parametrize("drip", [b"", b"H", b"HTTP/1.0 200 OK\r\n\r\n"])
def test_a_server_that_hangs_or_drips(cli, out, server, monkeypatch, drip):
    monkeypatch.setenv("UASDELIVERY_OSM_TIMEOUT", "0.1")
    server.replies["interpreter"] = (None, drip)
    result = cli("build", "--depot", "40,-105", "--out", out)
    assert result.exit_code == 4
    assert "did not answer within 0.1 s" in said(result)
    assert not out.exists()


@pytest.mark.parametrize("value", ["soon", "0", "nan", "1e99"])
def test_an_unusable_timeout(monkeypatch, value):
    monkeypatch.setenv("UASDELIVERY_OSM_TIMEOUT", value)
    with pytest.raises(uas.InputError, match="number of seconds"):
        uas.build_scenario("Some City")


def test_a_busy_server_is_waited_for_visibly(cli, out, server, pauses):
    server.replies["interpreter"] = [(429, b"", ("Retry-After", "7")), (504, b""), (200, STATIONS)]
    result = cli("build", "--depot", "40,-105", "--out", out)
    assert result.exit_code == 0
    assert "Overpass is busy (HTTP 429). Waiting 7 s to retry (try 2 of 3)" in said(result)
    assert pauses == [7, 2]


@pytest.mark.parametrize(
    ("loopback", "reply", "waits"),
    [
        (False, (429, b""), [30, 30]),
        (False, (504, b""), [3, 10]),
        (True, (429, b"", ("Retry-After", "30")), [30]),
    ],
)
def test_waits_are_polite_and_bounded(server, pauses, monkeypatch, loopback, reply, waits):
    monkeypatch.setattr(network, "_is_loopback", lambda _: loopback)
    server.replies["interpreter"] = reply
    with pytest.raises(uas.ServiceError):
        uas.build_scenario(depot=(40, -105))
    assert pauses == waits


def test_a_refresh_replaces_the_cache_only_if_it_succeeds(cli, tmp_path, server):
    def build(name, *flags):
        code = cli("build", "Some City", "--out", tmp_path / name, *flags).exit_code
        return code or site_names(uas.load_scenario(tmp_path / name))

    assert build("first") == {"Near", "Just inside"}
    server.replies["interpreter"] = (504, b"")
    assert build("failed", "--refresh") == 4
    assert build("cached") == {"Near", "Just inside"}
    server.replies["interpreter"] = (200, {"elements": [node(1, 1, 0, "New")]})
    assert build("fresh", "--refresh") == build("cached again") == {"New"}


@pytest.mark.parametrize("damage", [b"", b'{"elem', b"\xff\x00\x80", b"7"])
def test_a_corrupt_cache_is_replaced(server, tmp_path, damage):
    first = uas.build_scenario("Some City")
    for file in (tmp_path / "cache/osm").iterdir():
        file.write_bytes(damage)
    assert uas.build_scenario("Some City") == uas.build_scenario("Some City") == first
    assert len(server.requests) == 6


def test_a_second_build_is_served_from_the_cache(server):
    assert uas.build_scenario("Some City") == uas.build_scenario("Some City")
    assert len(server.requests) == 3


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


def test_overlapping_depots_share_their_sites(server):
    nodes = [node(1, 1, 0, "Both"), node(2, 14, 0, "North"), node(3, 9, 180, "South")]
    server.replies["interpreter"] = (200, {"elements": nodes})
    scenario = uas.build_scenario(depot=[(40, -105), (40.1, -105)], backdrop="none")
    assert sorted(scenario.sites.site) == ["Both", "North", "South"]
    assert len(server.requests) == 2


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


def test_relations_and_broken_outlines(server):
    corners = [node(10 + n, 0.02, 90 * n, "") | {"tags": {}} for n in range(4)]
    halves = [
        {"type": "way", "id": 1, "nodes": [10, 11, 12]},
        {"type": "way", "id": 2, "nodes": [12, 13, 10]},
    ]
    members = [{"type": "way", "ref": ref, "role": "outer"} for ref in (1, 2)]
    fuel = {"amenity": "fuel"}
    objects = [
        {"type": "relation", "id": 1, "members": members, "tags": fuel | {"name": "Whole"}},
        {"type": "way", "id": 3, "nodes": [20, 99], "tags": fuel | {"name": "Part"}},
        {"type": "way", "id": 4, "nodes": [98, 99], "tags": fuel},
        node(20, 2, 0, "") | {"tags": {}},
    ]
    server.replies["interpreter"] = (200, {"elements": corners + halves + objects})
    with pytest.warns(uas.InputWarning) as caught:
        scenario = uas.build_scenario(depot="40.1,-105")
    assert [str(warning.message) for warning in caught] == [
        "Overpass: broken geometry in way 3; placed by what remains.",
        "Overpass: broken geometry in way 4; left out.",
    ]
    assert site_names(scenario) == {"Whole", "Part"}


def test_a_real_reply_with_centre_points(data, server):
    reply = json.loads((data / "data/geo/overpass/iceland_fuel.json").read_bytes())
    server.replies["interpreter"] = (200, reply)
    places = {order.location for order in uas.build_scenario(depot="64.13,-21.9").orders}
    centres = {(e["center"]["lat"], e["center"]["lon"]) for e in reply["elements"] if "center" in e}
    assert len(places) > 40
    assert places & centres


@pytest.mark.parametrize(
    ("name", "centre"),
    [
        ("curitiba_polygon", (-25.4296, -49.2713)),
        ("empire_state_point", (40.7484, -73.9857)),
        ("la_city_hall_point", (34.0538, -118.2429)),
        ("piedmont_ca_polygon", (37.8244, -122.2316)),
        ("port_moresby_no_polygon", (-9.4743, 147.16)),
        ("san_francisco_polygon", (37.7793, -122.4193)),
        ("no_match", None),
    ],
)
def test_real_geocoder_replies(cli, out, data, server, name, centre):
    server.replies["search"] = (200, (data / f"data/geo/nominatim/{name}.json").read_bytes())
    server.replies["interpreter"] = (200, {"elements": [node(1, 1, 0, "Near", centre or (0, 0))]})
    assert cli("build", name, "--out", out).exit_code == (0 if centre else 2)
    if centre:
        assert uas.load_scenario(out).depots[0].location == pytest.approx(centre, abs=1e-4)


def test_an_ambiguous_place_lists_its_candidates(cli, out, server):
    server.replies["search"] = (200, [hit | {"importance": 0.6} for hit in CITY])
    result = cli("build", "Some City", "--out", out)
    assert result.exit_code == 2
    assert "Some City, Colorado (40.00000, -105.00000)" in said(result)
    assert "Some City, Arkansas (35.00000, -90.00000)" in said(result)
    assert "--depot 40.00000,-105.00000" in said(result)
    assert not out.exists()


@pytest.mark.parametrize(
    "second",
    [
        {"importance": 0.4},
        {"importance": 0.6, "lat": "40.02", "lon": "-105.01"},
        {"importance": 0.6, "boundingbox": ["30", "41", "-106", "-80"]},
    ],
    ids=["a lesser place", "the same city twice", "the region around it"],
)
def test_a_clear_winner_is_taken(server, second):
    server.replies["search"] = (200, [CITY[0] | {"importance": 0.6}, CITY[1] | second])
    assert uas.build_scenario("Some City").depots[0].location == (40, -105)
