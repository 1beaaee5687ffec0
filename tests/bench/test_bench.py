import csv
import re

import pytest
import vrplib

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.bench.results import Outcome, Run, row_text, summary_lines
from uasdelivery.bench.sets import SETS, load_set
from uasdelivery.bench.shapes import shaped_day
from uasdelivery.geo.legs import Legs

# Each order fills the vehicle: 2 * 5 + 2 * 1.4 miles.
TINY = "T\nVEHICLE\n2 10\nCUSTOMER\n0 0 0 0 0 99 0\n1 3 4 9 0 20 1\n2 1 1 9 50 60 1\n"


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "solomon").mkdir()
    (tmp_path / "solomon/T1.txt").write_text(TINY)
    (tmp_path / "solomon/T1.sol").write_text("Cost 12.8\n")
    return tmp_path


@pytest.mark.parametrize("name", ["solomon", "homberger", "multitrip", "multitrip-200"])
def test_published_routes_cost_what_they_state(data, name):
    for instance in load_set(name, data, sample=12):
        path = data / "data/benchmarks" / SETS[name].folder / f"{instance.name}.sol"
        routes = [" ".join(map(str, route)) for route in vrplib.read_solution(path)["routes"]]
        trips = [trip.split() for route in routes for trip in route.split(" 0 ")]
        legs, (depot,), (drone,) = Legs(day := instance.scenario), day.depots, day.drones
        miles = sum(sum(legs.measure(trip, depot, drone)[0]) for trip in trips)
        assert miles == pytest.approx(instance.best_known)


@pytest.mark.parametrize("solver", ["parallel", "pyvrp"])
def test_single_trip_sets_round_legs_and_forbid_reuse(cli, tiny, solver):
    if solver == "pyvrp":
        pytest.importorskip("pyvrp")
    options = ["--solver", solver, "--time-limit", 0.05, "--seeds", 1, "--workers", 1]
    result = cli("bench", "solomon", "--data", tiny, "--out", tiny, *options)
    assert "mean gap 0.00% over 1 of 1 instances" in result.output
    (row,) = csv.DictReader((tiny / "results.csv").read_text().splitlines())
    assert (row["drones"], row["distance"], row["failure"]) == ("2", "12.8", "")


@pytest.mark.parametrize(
    ("args", "message"),
    [(["solomn"], "no set"), (["homberger"], "holds no"), (["--solver", "x"], "no solver")],
)
def test_bad_arguments_are_explained(cli, tiny, args, message):
    result = cli("bench", "--data", tiny, "--solver", "parallel", *args)
    assert result.exit_code == 2
    assert message in result.output


@pytest.mark.parametrize(("turnaround", "feasible"), [(47, True), (48, False)])
def test_pyvrp_turns_around_between_trips_only(tiny, turnaround, feasible):
    pyvrp = pytest.importorskip("pyvrp")
    from uasdelivery.bench.peer import _problem_data

    day = load_set("solomon", tiny)[0].scenario.with_drone(turnaround_min=turnaround)
    two_trips = [pyvrp.Activity(name) for name in ("C0", "D1", "C1")]
    assert pyvrp.Route(_problem_data(day, 1, 10), two_trips, 0).is_feasible() == feasible


@pytest.mark.parametrize(("due", "feasible"), [(55, True), (54, False)])
def test_pyvrp_turns_around_before_a_release_and_launches_after_it(due, feasible):
    pyvrp = pytest.importorskip("pyvrp")
    from uasdelivery.bench.peer import _problem_data

    day = plane(order("a", 5, due=10), order("b", 5, due=due, release_min=50))
    two_trips = [pyvrp.Activity(name) for name in ("C0", "D1", "C1")]
    assert pyvrp.Route(_problem_data(day, 1, 10), two_trips, 0).is_feasible() == feasible


def test_pyvrp_gets_larger_fleets_until_one_works():
    pytest.importorskip("pyvrp")
    from uasdelivery.bench.peer import growing_fleets, solve_with_pyvrp

    day = plane(order("a", 5, due=5), order("b", -5, due=5), order("c", 1))
    assert growing_fleets(day, 1) == [1, 2, 3]
    assert growing_fleets(day.with_drone(count=85), 65) == [65, 69, 72, 82, 85]
    outcome = solve_with_pyvrp(day, [1, 2, 3], 0.05, seed=0, workers=1)
    assert (outcome.drones, outcome.failure, outcome.fleets_given) == (2, "", (1, 2))
    run = Run("days", "day", "pyvrp", 0, 1, 1, None, "hover", outcome)
    assert row_text(run).endswith("given 2 drones, after no plan with 1; keeps no hover rule")


@pytest.mark.parametrize(("options", "given"), [((), "1"), (("--fleet", 3), "3")])
def test_pyvrp_flies_a_day_with_our_fleet_or_a_named_one(cli, tmp_path, options, given):
    pytest.importorskip("pyvrp")
    uas.save_scenario(shaped_day("anytime", 3), tmp_path / "days/three")
    brief = ["--solver", "pyvrp", "--time-limit", 0.1, "--seeds", 1, "--workers", 1]
    result = cli("bench", "days", "--data", tmp_path, "--out", tmp_path, *brief, *options)
    assert result.output.count(f"given {given} drone") == 2
    (row,) = csv.DictReader((tmp_path / "results.csv").read_text().splitlines())
    assert (row["fleets_given"], row["relaxed"], row["failure"]) == (
        given,
        "hover or endurance",
        "",
    )


def test_failed_runs_rank_last_and_are_counted():
    def run(name, miles, failure=""):
        return Run("set", name, "solver", 0, 1, 1, 100, "", Outcome(1, miles, 1, failure))

    runs = [run("a", 101), run("a", 103), run("a", 50, "unserved"), run("b", 50, "unserved")]
    (line,) = summary_lines(runs)
    assert line.endswith("mean gap 3.00% over 1 of 2 instances; 2 of 4 runs FAILED")


def test_chengs_small_optima_are_matched_and_not_beaten(data):
    instances = load_set("cheng", data)
    assert len(instances) == 60
    for instance in (one for one in instances if len(one.scenario.orders) <= 15):
        plan = uas.solve(instance.scenario, iterations=8000, objective="distance")
        assert plan.summary.distance_mi == pytest.approx(instance.best_known, rel=1e-4)


def test_schneiders_small_optima_are_matched_and_not_beaten(data):
    for _, name, scenario, _, miles, fleet in load_set("evrptw", data, sample=9):
        found = uas.solve(scenario, iterations=4000, workers=1).summary
        assert (found.drones, found.distance_mi) == (fleet, pytest.approx(miles, abs=0.01)), name


def test_a_set_with_known_fleets_is_summed_up_by_fleet_and_then_distance(cli, data, tmp_path):
    flags = ["--sample", 1, "--seeds", 1, "--time-limit", 0.3, "--out", tmp_path]
    output = cli("bench", "evrptw", "--data", data, *flags).output
    assert re.search(r"evrptw +optimize +\d vehicles against \d; the same fleet on", output)
