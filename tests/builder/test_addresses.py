"""Geocoding a list of addresses against the loopback server."""

import dataclasses
import logging

import pytest

import uasdelivery as uas
from uasdelivery.osm import nominatim
from uasdelivery.osm import server as network
from uasdelivery.osm.addresses import geocode_addresses

HOUSE = {"lat": "40", "lon": "-105", "display_name": "1 Main St", "importance": 0.01}


def test_each_address_is_asked_once_a_second_apart(server, pauses):
    server.replies["search"] = [(200, [HOUSE]), (200, [])]
    expected = {"1 Main St": (40, -105), " 1  MAIN st": (40, -105), "Nowhere": None, " ": None}
    assert geocode_addresses(list(expected), None) == expected
    assert geocode_addresses(list(expected), None) == expected
    assert (len(server.requests), pauses) == (2, [1, 1])


def test_a_failed_batch_resumes_from_the_cache(server):
    server.replies["search"] = [(200, [HOUSE]), (403, b""), (200, [HOUSE])]
    with pytest.raises(uas.ServiceError):
        geocode_addresses(["a", "b"], None)
    assert geocode_addresses(["a", "b"], None) == {"a": (40, -105), "b": (40, -105)}


@pytest.mark.parametrize("town", [{"place_rank": 16}, {"class": "place", "type": "town"}])
def test_a_whole_town_is_no_match(server, town):
    server.replies["search"] = (200, [HOUSE | town])
    with pytest.warns(uas.InputWarning, match="only a whole area"):
        assert geocode_addresses(["a"], None) == {"a": None}


@pytest.mark.parametrize(
    ("reply", "location", "message"),
    [
        ([HOUSE | {"place_rank": 26}], (40, -105), "only a street"),
        ([HOUSE, HOUSE | {"lat": "45"}], None, "ambiguous"),
    ],
)
def test_doubtful_matches_warn(server, reply, location, message):
    server.replies["search"] = (200, reply)
    with pytest.warns(uas.InputWarning, match=message):
        assert geocode_addresses(["a"], None) == {"a": location}


def house(name, lat):
    return HOUSE | {"display_name": f"{name}, Some County, Ohio, United States", "lat": str(lat)}


ELM = [
    HOUSE | {"display_name": "12, Elm Street, Ashford, Ohio, 43001, US"},
    HOUSE | {"lat": "40.05", "display_name": "12, Elm Street, Brill, Ohio, 43002, US"},
]
SHOP = ELM[0] | {"display_name": f"Deli, {ELM[0]['display_name']}", "lat": "40.0001"}


@pytest.mark.parametrize(
    ("address", "reply", "lat"),
    [
        ("12 Elm St, Brill", ELM, 40.05),
        ("12 Elm St, Apt 4, Brill, OH", ELM, 40.05),
        ("12 Elm St, OH 43002-1234", ELM, 40.05),
        ("Elm Street 12 43002", ELM, 40.05),
        ("12 Elm St Brill", ELM, 40.05),
        ("12 Elm St, Postal Town, 43001", ELM, 40),
        ("12 Elm St", [ELM[0], SHOP], 40),
        ("Hauptstr. 5, Muenchen", [house("5, Hauptstraße, München", 48)], 48),
        ("14 Elm St", [house("10-16, Elm Street, Brill", 41)], 41),
    ],
)
@pytest.mark.filterwarnings("error::uasdelivery.InputWarning")
def test_the_match_that_agrees_is_taken(server, address, reply, lat):
    server.replies["search"] = (200, reply)
    assert geocode_addresses([address], None) == {address: (lat, -105)}


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("12 Elm St", "ambiguous.*Ashford.*Brill"),
        ("12 Elm St, Ohio", "ambiguous"),
        ("12 Elm St, 43009", "another postcode"),
        ("12 Elm St, Coldwater", "another town"),
        ("21 Elm St, Ashford", "another house number"),
    ],
)
def test_an_address_in_doubt_is_not_placed(server, address, message):
    server.replies["search"] = (200, ELM)
    with pytest.warns(uas.InputWarning, match=message):
        assert geocode_addresses([address], None) == {address: None}
    with pytest.raises(uas.InputError, match=message):
        uas.build_scenario(depot=address)


def test_the_user_is_told_where_addresses_go(server, monkeypatch, caplog):
    monkeypatch.setattr(network, "_is_loopback", lambda _: False)
    server.replies["search"] = (200, [HOUSE])
    with caplog.at_level(logging.INFO, "uasdelivery"):
        geocode_addresses(["a"], None)
    assert "leave this machine" in caplog.text
    assert "policies/nominatim" in caplog.text


def test_only_the_public_server_refuses_a_large_batch(server, monkeypatch):
    server.replies["search"] = (200, [HOUSE])
    addresses = [f"{number} Main St" for number in range(101)]
    with monkeypatch.context() as patch:
        public = dataclasses.replace(nominatim.NOMINATIM, public_url=server.url)
        patch.setattr(nominatim, "NOMINATIM", public)
        with pytest.raises(uas.InputError, match=r"limit is 100.*--nominatim-url"):
            geocode_addresses(addresses, None)
    assert not server.requests
    assert all(geocode_addresses(addresses, None).values())


def test_the_command_geocodes_only_on_request(server, cli, tmp_path, out):
    server.replies["search"] = (200, [HOUSE])
    (tmp_path / "list.csv").write_text("Address,City,Weight (lb)\n1 Main St,Boulder,2\n")
    build = ("build", "--orders", tmp_path / "list.csv", "--out", out)
    assert (cli(*build).exit_code, server.requests) == (2, [])
    assert cli(*build, "--geocode").exit_code == 0
    scenario = uas.load_scenario(out)
    assert scenario.orders[0].location == (40, -105)
    assert "OpenStreetMap" in scenario.source.attribution
