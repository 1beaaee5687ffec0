"""What a study asks, finds and refuses."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

import uasdelivery as uas
from tests.factories import box, order, plane
from uasdelivery.model.places import XY
from uasdelivery.solver.solve import solve_by
from uasdelivery.studies import runs, siting

QUICK = {"method": "parallel", "processes": 1}


def estimates(found, metric, column="estimate"):
    return found.summary.query("metric == @metric")[column].tolist()


def depot(name, x, y=0):
    return uas.Depot(name=name, location=XY(x=x, y=y))


def test_a_study_with_a_known_answer(six):
    day = six.with_drone(cost_per_day=12, cost_per_mi=0.3)
    found = uas.study(day, days=5, vary={"payload_lb": [5, 10, 15]}, **QUICK)
    assert found.draw == "resample"
    assert estimates(found, "fleet_95") == [6, 3, 2]
    assert estimates(found, "distance_mi", "change") == [0, -60, -80]
    assert estimates(found, "cost_per_delivery") == pytest.approx([18, 9, 6])
    assert found.recommendation.startswith(
        "2 drones, with a payload of 15 lb, covered 5 of 5 other"
    )


def test_a_fixed_fleet_gives_the_orders_that_it_serves(six):
    found = uas.study(six, days=3, vary={"count": [1, 2]}, **QUICK)
    assert estimates(found, "served_pct") == pytest.approx([100 / 3, 200 / 3])
    assert estimates(found, "fleet_95") == [math.inf] * 2
    assert found.recommendation == (
        "No fleet tried covers 95% of days: the best, 2 drones, with a fleet of at most 2, "
        "can serve 66.7% of orders."
    )


def test_a_drone_that_cannot_fly_the_orders_is_not_recommended(six):
    found = uas.study(six, days=2, vary={"endurance_min": [10, 60]}, **QUICK)
    assert found.recommendation.startswith("3 drones, with an endurance of 60 min, covered")


def test_settings_share_their_days_and_days_differ(town, monkeypatch):
    seen = []
    monkeypatch.setattr(
        runs, "solve_by", lambda day, *a, **k: seen.append(day) or solve_by(day, *a, **k)
    )
    vary = {"payload_lb": [4, 10], "max_window_min": [30, 90]}
    found = uas.study(town, days=2, vary=vary, **QUICK)
    assert found.draw == "recipe"
    del seen[8:]  # Trials of fleets follow.
    assert [[day.orders for day in seen].index(day.orders) for day in seen] == [
        0,
        1,
        0,
        1,
        4,
        5,
        4,
        5,
    ]
    assert [day.drones[0].payload_lb for day in seen[:4]] == [4, 4, 10, 10]
    assert [max(o.due_min - o.ready_min for o in day.orders) > 30 for day in seen[:2]] == [
        False,
        True,
    ]
    assert list(found.results)[:3] == ["payload_lb", "max_window_min", "day"]


@pytest.mark.parametrize("draw", ["recipe", "resample"])
def test_days_are_as_large_as_the_part_of_the_scenario_that_was_loaded(draw):
    found = uas.study(uas.load_scenario("annapolis", first=20), days=2, draw=draw, **QUICK)
    assert found.results["orders"].tolist() == [20, 20]


def test_a_better_drone_can_be_studied_when_todays_cannot_reach_every_site(town):
    weak = town.with_drone(endurance_min=6)
    found = uas.study(weak, days=1, vary={"endurance_min": [6, 60]}, **QUICK)
    assert (found.results["unflyable"] > 0).tolist() == [True, False]


def test_runs_do_not_announce_their_proofs(town, caplog):
    caplog.set_level("INFO")
    uas.study(town, days=1, prove=True, prove_time_limit=0.01, **QUICK)
    assert "Proving" not in caplog.text


def test_a_demand_key_says_that_it_replaces_own_orders(six):
    with pytest.warns(uas.InputWarning, match="paper's recipe"):
        assert uas.study(six, days=1, vary={"max_windows": [2]}, **QUICK).draw == "recipe"


def test_a_failed_run_is_reported_counted_and_tried_again(six, cli, monkeypatch, tmp_path):
    calls = itertools.count(1)

    def flaky(day, options, cushion):
        return solve_by(day, options) if next(calls) != 4 else 1 / 0

    monkeypatch.setattr(runs, "solve_by", flaky)
    with pytest.warns(uas.InputWarning, match="1 run failed.*ZeroDivision"):
        found = uas.study(six, days=4, out=tmp_path / "a", **QUICK)
    assert found.results["error"].astype(bool).tolist() == [False, False, False, True]
    assert estimates(found, "fleet_50") + estimates(found, "fleet_80") == [3, math.inf]
    assert "1 run failed" in found.recommendation
    calls = itertools.count(1)
    command = ["annapolis", "--days", 4, "--method", "parallel", "--processes", 1]
    assert cli("study", *command, "--out", tmp_path / "b").exit_code == 5
    assert "ZeroDivisionError" in (tmp_path / "b/report.html").read_text()
    assert uas.study(six, days=4, out=tmp_path / "a", **QUICK).results["drones"].tolist() == [3] * 4


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary endurence_min=45", "Did you mean 'endurance_min'"),
        ("--vary endurance_min=45,-1", "endurance_min = -1"),
        ("--vary payload_lb=10,heavy", "payload_lb = heavy"),
        ("--vary payload_lb=10,10.0", "each value once"),
        ("--vary payload_lb=5 --vary payload_lb=6", "twice"),
        ("--vary min_window_min=5,50", "above max_window_min"),
        ("--vary n_orders=100,9000", "not 9,000"),
        ("--vary battery.capacity_wh=90", "mass_lb is missing"),
        ("--vary wind=calm,gusty", "27015KT"),
        ("--vary max_windows=3 --draw resample", "no effect"),
        ("--demand speed_mph=3", "--demand has no key"),
        ("--draw history", "--date all"),
        ("--winds breezy", "no mean wind"),
        ("--vary out_of_service_pct=99", "out_of_service_pct = 99"),
        ("--objective cost", "no prices"),
        ("--days 0", "days = 0"),
        ("--service-level 0.95", "service_level = 0.95"),
        ("--choose 2", "needs --candidates"),
        ("--candidates sites --choose 99", "51 candidates"),
        ("--tiles nowhere", "basemap"),
    ],
)
def test_a_wrong_request_is_refused_before_any_run(cli, tmp_path, flags, message):
    result = cli("study", "annapolis", *flags.split(), "--out", tmp_path / "out")
    assert (result.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert message in result.output


def test_a_folder_holds_one_study_which_more_days_extend(six, tmp_path):
    uas.study(six, days=2, out=tmp_path, **QUICK)
    for other in ({"scenario": six.with_drone(count=9)}, {"seed": 1}, {"vary": {"count": [3]}}):
        with pytest.raises(uas.InputError, match=f"differs in: {next(iter(other))}"):
            uas.study(**{"scenario": six} | other, days=2, out=tmp_path, **QUICK)
    done = []
    uas.study(six, days=3, out=tmp_path, progress=lambda n, _: done.append(n), **QUICK)
    assert done == [2, 3]
    assert pd.read_csv(tmp_path / "results.csv")["day"].tolist() == [1, 2, 3]


def test_siting_ranks_by_coverage_then_fleet_then_distance(six):
    day = six.replace(airspace={"zones": [box(9, 4, 11, 6)]})
    places = [depot("far", 90), depot("near", 9), depot("zoned", 10, 5), depot("nearer", 9.5)]
    found = uas.study(day, days=2, candidates=places, **QUICK)
    assert found.siting["depots"].tolist() == ["nearer", "near", "Depot (as now)"]
    assert found.siting["distance_mi"].tolist() == [3, 6, 60]
    assert found.candidates["coverage_pct"].tolist() == [100, 100, 0, 0]
    assert found.recommendation.startswith("3 drones based at nearer covered")


def test_the_best_two_depots_are_not_the_best_one_and_another():
    day = plane(order("w", -20), order("e", 20))
    places = [depot("middle", 0, 1), depot("west", -19), depot("east", 19)]
    found = siting.sift(day, places, 2, 1)
    assert (found.singles[0].name, found.shortlist[1].name) == ("middle", "west + east")


def test_a_candidate_that_reaches_nothing_is_never_chosen(six):
    with pytest.raises(uas.InputError, match="1 can reach a site, and 2 must"):
        uas.study(six, candidates=[depot("far", 90), depot("near", 9)], k=2, **QUICK)


def test_the_best_candidate_is_named_when_today_wins(six, tmp_path):
    uas.study(six, days=1, candidates=[depot("worse", -2)], **QUICK).save_report(tmp_path / "r")
    assert "The next, worse, takes 3 drones" in (tmp_path / "r").read_text()


def test_swaps_find_the_set_that_trying_all_does(monkeypatch):
    rng = np.random.default_rng(0)
    miles, weights = rng.uniform(0, 9, (14, 30)), np.full(30, 1 / 30)
    best = min(itertools.combinations(range(14), 3), key=lambda s: miles[list(s)].min(0) @ weights)
    assert siting._best_sets(miles, weights, 3)[0] == best
    monkeypatch.setattr(siting, "_ALL_SETS_UP_TO", 0)
    assert siting._best_sets(miles, weights, 3)[0] == best
