import pytest

import uasdelivery as uas
from uasdelivery.builder.depot import read_coordinates


@pytest.fixture
def site_list(tmp_path):
    """Five sites on a line north, 0.69 mi apart."""
    names = ["Shell", "Shell", "Middle", "Shell (1)", "North"]
    path = tmp_path / "shops.csv"
    rows = [f"{name},{39 + n / 100},-76\n" for n, name in enumerate(names)]
    path.write_text("name,lat,lon\n" + "".join(rows))
    return path


def assert_flyable(scenario):
    for method in ("sequential", "parallel"):
        plan = uas.solve(scenario, method=method)
        assert not plan.unserved
        assert uas.check(plan) == []


def test_a_file_alone_needs_no_network(cli, site_list, out, server):
    result = cli("build", "--sites", site_list, "--out", out)
    assert "most central site (39.02000, -76.00000)" in result.output
    scenario = uas.load_scenario(out)
    assert scenario == uas.build_scenario(sites=site_list)
    assert list(scenario.sites.site) == ["Shell (2)", "Shell (3)", "Middle", "Shell (1)", "North"]
    assert (scenario.name, server.requests) == ("shops", [])


def test_the_same_seed_gives_the_same_files(cli, site_list, out):
    def files(folder, seed):
        cli("build", "--sites", site_list, "--n-sites", 3, "--seed", seed, "--out", out / folder)
        return [(out / folder / name).read_bytes() for name in ("scenario.toml", "orders.csv")]

    assert files("a", 1) == files("b", 1)
    assert files("a2", 1)[1] != files("c", 2)[1]


def test_every_setting_is_used_and_recorded(cli, site_list, out):
    flags = "--depot 39,-76 --radius-mi 2 --n-sites 2 --n-orders 14 --demand max_windows=8"
    flags += " --set speed_mph=30 --open 22:00 --close 03:00 --name Night --seed 7"
    assert cli("build", "--sites", site_list, *flags.split(), "--out", out).exit_code == 0
    scenario = uas.load_scenario(out)
    assert (scenario.name, len(scenario.sites), len(scenario.orders)) == ("Night", 2, 14)
    assert scenario.hours == uas.Hours(open_min=1320, length_min=300)
    assert scenario.drones[0].speed_mph == 30
    assert (scenario.recipe.seed, scenario.recipe.demand.max_windows) == (7, 8)
    assert_flyable(scenario)


def test_few_orders_go_to_few_sites(site_list):
    assert len(uas.build_scenario(sites=site_list, n_orders=2).orders) == 2


def test_sites_beyond_range_cost_a_warning(site_list):
    with pytest.warns(uas.InputWarning, match="Left out 3 of 5 sites"):
        scenario = uas.build_scenario(
            depot=(39, -76), sites=site_list, drone=uas.Drone(endurance_min=5)
        )
    assert len(scenario.sites) == 2


def test_own_orders_are_all_kept(tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text(
        "id,site,lat,lon,weight_lb,ready,due\n"
        "a,Near,39,-76,2,09:00,09:30\nb,Far,41,-76,3,10:00,10:30\n"
    )
    scenario = uas.build_scenario(depot="39,-76", orders=path, radius_mi=1)
    assert [(order.id, order.ready_min) for order in scenario.orders] == [("a", 60), ("b", 120)]
    assert not scenario.generated_orders


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--radius-mi -1", "radius_mi = -1.0"),
        ("--radius-mi nan", "radius_mi = nan"),
        ("--seed -1", "seed = -1"),
        ("--n-sites 0", "n_sites = 0"),
        ("--n-sites 6", "only 5 can be used"),
        ("--n-orders 26", "5 to 25 orders, not 26"),
        ("--n-sites 5 --n-orders 4", "5 to 25 orders, not 4"),
        ("--depot 38,-76 --radius-mi 5", "the nearest is 69.0 mi"),
        ("--depot -76,39", "latitude comes first"),
        ("--depot -122,47", "not on earth"),
        ("--depot 38,9,-76,5", "neither a place nor LAT,LON"),
        ("--demand max_window=3", "Did you mean 'max_windows'"),
        ("--demand min_windows=9", "above max_windows"),
        ("--set payload_lb=0.5", "above the payload"),
        ("--close 08:05", "no time for their windows"),
        ("--tag shop", "only to OpenStreetMap data"),
        ("--osm-file x.osm", "only one of"),
    ],
)
def test_bad_arguments(cli, site_list, out, flags, message):
    result = cli("build", "--sites", site_list, *flags.split(), "--out", out)
    assert result.exit_code == 2
    assert message in result.output
    assert not out.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Say where to build"),
        ({"place": " "}, "neither a place"),
        ({"place": "X", "tags": ["a b"]}, "not an OSM tag"),
        ({"place": "X", "nominatim_url": "nonsense"}, "not a server's address"),
        ({"depot": (0, 0), "radius_mi": 500}, "too much to download"),
        ({"depot": (89.99, 0)}, "covers a pole"),
        ({"osm_file": "missing.osm"}, "Cannot read missing.osm"),
        ({"orders": "mine.csv", "n_orders": 3}, "only to generated orders"),
    ],
)
def test_refusals_come_before_any_request(server, arguments, message):
    with pytest.raises(uas.InputError, match=message):
        uas.build_scenario(**arguments)
    assert server.requests == []


@pytest.mark.parametrize("text", ["38.5,-76.5", " (38.5, -76.5) ", "38.5 -76.5", "38.5°N 76.5°W"])
def test_coordinates(text):
    assert read_coordinates(text) == (38.5, -76.5)


@pytest.mark.parametrize("text", ["21401", "21401-1234", "114 55", "1 Main St, 21401"])
def test_postcodes_and_addresses_are_not_coordinates(text):
    assert read_coordinates(text) is None


@pytest.mark.filterwarnings("ignore:heidelberg.osm.pbf. broken geometry")
@pytest.mark.parametrize(
    ("city", "count"),
    [("baltimore", 26), ("heidelberg", 8), ("liechtenstein", 22), ("vancouver", 87)],
)
def test_real_extracts(data, city, count):
    scenario = uas.build_scenario(osm_file=data / f"data/geo/osm/{city}.osm.pbf")
    assert len(scenario.sites) == count
    assert_flyable(scenario)


def test_outlines_cut_by_an_extracts_edge_cost_a_warning(data):
    extract = data / "data/geo/osm/vancouver.osm.pbf"
    with pytest.warns(uas.InputWarning, match="broken geometry"):
        scenario = uas.build_scenario(osm_file=extract, tags=["landuse"], n_sites=30)
    assert len(scenario.sites) == 30


def test_usps_only_keeps_gas_stations(data):
    scenario = uas.build_scenario(osm_file=data / "data/geo/osm/vancouver.osm.pbf", usps_only=True)
    assert len(scenario.sites) >= 70
    assert not scenario.sites.site.str.contains("Canada Post").any()


@pytest.mark.parametrize("city", ["annapolis", "macon"])
def test_real_site_lists(data, city):
    path = data / f"data/geo/sites/{city}_sites.csv"
    scenario = uas.build_scenario(sites=path)
    assert len(scenario.sites) == len(path.read_text().splitlines()) - 1
    assert_flyable(scenario)


@pytest.mark.parametrize(("name", "sites", "orders"), [("annapolis", 51, 161), ("macon", 139, 466)])
def test_bundled_scenarios(name, sites, orders):
    scenario = uas.load_scenario(name)
    assert (len(scenario.sites), len(scenario.orders)) == (sites, orders)
    assert scenario.source.generated_sites
    assert scenario.sites.site.str.startswith("Generated").all()
    assert_flyable(scenario)
