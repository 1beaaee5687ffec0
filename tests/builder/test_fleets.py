from pathlib import Path

import pytest

import uasdelivery as uas
from uasdelivery.cli.options import ScenarioArgument


@pytest.fixture
def sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("name,lat,lon\nA,39.01,-76\nB,40.01,-76\nBetween,39.5,-76\n")
    return path


@pytest.mark.parametrize(
    ("depot", "names", "served"),
    [
        ([39, -76], ["Depot"], {"A"}),
        ([(39, -76)], ["Depot"], {"A"}),
        (["39,-76", "North = 40,-76"], ["Depot 1", "North"], {"A", "B"}),
        ([uas.Depot(location=(39, -76)), (40, -76)], ["Depot 1", "Depot 2"], {"A", "B"}),
    ],
)
def test_sites_lie_within_the_radius_of_any_depot(sites, depot, names, served):
    day = uas.build_scenario(sites=sites, depot=depot, radius_mi=5)
    assert [depot.name for depot in day.depots] == names
    assert {order.site for order in day.orders} == served


def test_a_gale_is_named_as_the_cause(sites):
    with pytest.raises(uas.InputError, match="in a wind of 60 mph"):
        uas.build_scenario(sites=sites, wind="W 60 mph")


def test_commands_carry_depots_types_and_wind(cli, sites, tmp_path):
    flags = "--depot S=39,-76 --depot N=40,-76 --radius-mi 5 --wind 27015KT --set battery=m100 "
    flags += "--set Light.payload_lb=2 --set Heavy.count=2 --set Heavy.battery.capacity_wh=400"
    assert cli("build", "--sites", sites, "--out", tmp_path, *flags.split()).exit_code == 0
    day = uas.load_scenario(tmp_path)
    assert [(d.name, d.payload_lb, d.count, d.battery.capacity_wh) for d in day.drones] == [
        ("Light", 2, None, 99.9),
        ("Heavy", 10, 2, 400),
    ]
    assert day.recipe.depot == ("S=39,-76", "N=40,-76")
    solve = ("solve", tmp_path, "--method", "parallel", "--out", tmp_path)
    assert cli(*solve, "--set", "count=none", "--wind", "N 30 mph").exit_code == 0
    check = ("check", tmp_path, tmp_path / "plan.json", "--set", "count=none", "--wind")
    assert [cli(*check, wind).exit_code for wind in ("N 30 mph", "none", "breezy")] == [0, 1, 2]


def test_the_bundled_mixed_day_flies_every_depot_and_type():
    plan = uas.solve(uas.load_scenario("annapolis-mixed"), iterations=2000)
    assert not plan.unserved
    assert {journey.depot for journey in plan.journeys} == {"Town", "North"}
    assert {journey.drone_type for journey in plan.journeys} == {"Light", "Heavy"}


def test_help_lists_the_bundled_names():
    specs = Path(__file__).parents[2].glob("scenarios/*/scenario.toml")
    names = ", ".join(sorted(spec.parent.name for spec in specs))
    assert f"({names})" in ScenarioArgument.__metadata__[0].help
