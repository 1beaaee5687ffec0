import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import uasdelivery as uas
from tests.factories import box, order, plane
from tests.solver.station_days import station
from uasdelivery.studies.station_cover import Country, choose

pytestmark = pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning")


def placed(day, *candidates, **options):
    return uas.place_stations(day, list(candidates) or None, iterations=50, **options)


def names(choice):
    return sorted(own.name for own in choice.stations)


def test_a_station_that_covers_nothing_is_chosen_to_link_one_that_does():
    places = station("link", 18), station("far", 36), station("nearer", 44), station("aside", 0, 15)
    choice = placed(plane(order("a", 45), range_mi=20), *places)
    assert (names(choice), choice.proved) == (["far", "link"], True)
    assert choice.summary == (
        "2 new stations bring every site within range, up from 0 of 1. No fewer will do. "
        "1 drone serves 1 order."
    )


def test_the_best_k_reach_the_most_sites_and_say_what_none_can():
    sites = [order("w", -25), order("e1", 25), order("e2", 26), order("moon", 0, 90)]
    day, places = plane(*sites, range_mi=20), (station("west", -18), station("east", 18))
    choice = placed(day, *places, count=1)
    assert (names(choice), choice.in_reach, choice.in_reach_at_best) == (["east"], 2, 3)
    assert "No chain of the candidates reaches 1 site" in choice.summary
    assert names(placed(day, *places, count=9)) == ["east", "west"]


def test_stations_that_stand_already_are_free_and_zones_and_wind_count():
    day = plane(order("a", 45), range_mi=20).replace(stations=[station("old", 36)])
    places = station("link", 18), station("north", 12, 9), station("south", 26, 9)
    assert names(placed(day, *places)) == ["link"]
    for harder in ({"airspace": {"zones": [box(8, -9, 9, 5)]}}, {"wind": "E 8 mph"}):
        assert len(placed(day.replace(**harder), *places).stations) == 2
    assert placed(plane(order("a", 5))).summary.startswith("No new station is needed")


@pytest.mark.parametrize("most", [None, 2])
def test_the_choice_matches_trying_every_set(most):
    for seed in range(12):
        points = np.random.default_rng(seed).uniform(-1, 1, (11, 2)) * [1, 0.5]
        apart, depot = np.linalg.norm(points[:, None] - points, axis=2), np.arange(11) == 0
        hops, trips = (np.where(apart <= most, apart, np.inf) for most in (0.7, 0.35))
        country = Country(hops, trips, depot, depot)
        sets = (own for size in range((most or 7) + 1) for own in combinations(range(1, 11), size))
        best = min((country.score(np.isin(range(11), own))[0], len(own)) for own in sets)
        chosen, proved = choose(country, most)
        assert (country.score(chosen)[0], chosen.sum(), proved) == (*best, True), seed


@pytest.fixture
def clinics(tmp_path):
    rows = [("Near", 0, 0.1), ("Mid", 0, 0.25), ("=Far", 0, 0.36), ("Lost", 3, 3)]
    pd.DataFrame(rows, columns=["name", "lat", "lon"]).to_csv(tmp_path / "sites.csv", index=False)
    return ["--sites", tmp_path / "sites.csv", "--depot", "0,0", "--set", "range_mi=20"]


@pytest.mark.parametrize("demand", [[], ["--demand", "window=none", "--n-orders", 6]])
def test_the_command_brings_left_out_sites_back_with_orders(cli, clinics, tmp_path, demand):
    built = cli("build", *clinics, *demand, "--out", tmp_path / "day")
    assert "uasdelivery stations" in built.output
    out = tmp_path / "out"
    done = cli("stations", tmp_path / "day", "--iterations", 50, "--swap-min", 2, "--out", out)
    assert "1 new station brings 3 of 4 sites within range, up from 1 of 4" in done.output
    day, before = uas.load_scenario(out / "scenario"), uas.load_scenario(tmp_path / "day")
    assert [(own.name, own.swap_min) for own in day.stations] == [("Mid", 2)]
    assert [site.name for site in day.left_out] == ["Lost"]
    assert day.orders[: len(before.orders)] == before.orders
    assert {order.site for order in day.orders} == {"Near", "Mid", "=Far"}
    assert cli("check", out / "scenario", out / "plan.json").exit_code == 0
    assert "Stations on the way" in (out / "report.html").read_text("utf-8")
    assert json.loads((out / "routes.geojson").read_text())["stations"][0]["visits"] > 0


def test_build_counts_stations_given_by_position_or_in_a_list(cli, clinics, tmp_path):
    (tmp_path / "stations.csv").write_text("name;lat;lon\nHill;0;0,26\nHill;0,1;0,1\n")
    (tmp_path / "unnamed.csv").write_text("lat,lon\n0,0.26\n")
    for given, found in (
        ("Mid=0,0.26", ["Mid"]),
        (tmp_path / "stations.csv", ["Hill (1)", "Hill (2)"]),
        (tmp_path / "unnamed.csv", ["Station 1"]),
    ):
        cli("build", *clinics, "--station", given, "--recharge-min", 30, "--out", tmp_path / "day")
        day = uas.load_scenario(tmp_path / "day")
        assert [(own.name, own.recharge_min) for own in day.stations] == [(n, 30) for n in found]
        assert [site.name for site in day.left_out] == ["Lost"]
        assert not uas.solve(day, "parallel").unserved
    for flags, message in (
        (["--station", "nowhere.csv"], "neither [NAME=]LAT,LON nor a file"),
        (["--swap-min", 3], "need stations"),
    ):
        refused = cli("build", *clinics, *flags, "--out", tmp_path / "no")
        assert (refused.exit_code, message in refused.output) == (2, True)


def test_a_study_varies_the_range_and_pays_for_stations():
    day = plane(order("a", 28), order("b", 5), range_mi=20, cost_per_day=10)
    day = day.replace(stations=[station("s", 19, cost_per_day=7)])
    found = uas.study(day, days=2, vary={"range_mi": [15, 20]}, method="parallel", workers=1)
    assert "a range of 20 mi" in found.recommendation
    assert found.purchases.query("item == 'stations'").cost_per_day.tolist() == [7]


def test_rwandas_clinics_take_five_stations(data):
    sites = data / "data/geo/health/rwanda_facilities.csv"
    drone, demand = uas.Drone(range_mi=60), uas.Demand(max_windows=1)
    day = uas.build_scenario(sites=sites, depot=(-2.079, 29.78), drone=drone, demand=demand)
    choice = uas.place_stations(day, iterations=10)
    assert (len(choice.stations), choice.in_reach, choice.proved) == (5, 572, True)
    assert (len(choice.plan.stops), choice.plan.scenario.left_out) == (572, ())
