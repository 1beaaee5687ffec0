"""Room for delays: free of charge, and as a rule."""

import dataclasses
import json
import subprocess
import sys

import pytest

import uasdelivery as uas
from tests.factories import mixed_day, order, plane, random_day
from uasdelivery.bench.shapes import shaped_day
from uasdelivery.live.delays import late_pct
from uasdelivery.solver.options import Options
from uasdelivery.solver.solve import solve_by


def bare(day, iterations):
    return solve_by(day, Options(iterations=iterations), cushion=False)


def test_retiming_halves_the_late_deliveries_at_no_cost():
    day = uas.load_scenario("annapolis")
    before, after = bare(day, 20_000), uas.solve(day, iterations=20_000)
    assert after.summary.drones == before.summary.drones
    assert after.summary.distance_mi == pytest.approx(before.summary.distance_mi)
    assert late_pct(after) < 0.6 * late_pct(before)


@pytest.mark.parametrize("seed", range(8))
def test_retiming_changes_no_energy_or_cost(seed):
    day = mixed_day(random_day(seed, 12), seed)
    before, after = bare(day, 200).trips, uas.solve(day, iterations=200).trips
    for column in {"distance_mi", "energy_wh", "cost"} & set(before):
        assert after[column].sum() <= before[column].sum() + 1e-6


def test_launches_are_spread_where_there_is_time():
    orders = [order(str(n), 20, ready=0, due=40, weight=9) for n in range(10)]
    plan = uas.solve(plane(*orders), iterations=200)
    assert sorted(plan.trips["depart_min"]) == pytest.approx(range(10))
    assert plan.depot_needs.to_numpy().tolist() == [["Depot", 10, 10, 1, 1]]
    slow = plan.scenario.replace(operation=uas.Operation(pad_min=2.5, drones_per_pilot=4))
    needs = dataclasses.replace(plan, scenario=slow).depot_needs
    assert needs[["pads", "pilots"]].to_numpy().tolist() == [[3, 3]]


def test_slack_between_trips_takes_a_drone_and_the_bound_knows():
    """One drone is free again at 38, and must launch for b by 40."""
    day = plane(
        order("a", 10, ready=10, due=10, weight=9), order("b", 10, ready=50, due=50, weight=9)
    )
    assert uas.solve(day, iterations=100).summary.drones == 1
    careful = uas.solve(day.with_drone(slack_min=3), iterations=100, prove=True)
    assert (careful.summary.drones, careful.lower_bound_drones) == (2, 2)
    tight = dataclasses.replace(uas.solve(day, "parallel"), scenario=careful.scenario)
    assert [fault.rule for fault in uas.check(tight)] == ["turnaround"]


def test_slack_before_a_deadline_is_checked_and_explained():
    day = plane(order("a", 10, ready=0, due=12))
    tight = dataclasses.replace(uas.solve(day, "parallel"), scenario=day.with_drone(slack_min=3))
    assert [(fault.rule, fault.margin) for fault in uas.check(tight)] == [("slack", 1)]
    assert "less a slack of 3 min" in uas.solve(tight.scenario, "parallel").unserved[0].reason


def test_types_must_share_their_slack():
    with pytest.raises(uas.InputError, match="differ in slack_min"):
        uas.load_scenario("annapolis-mixed").with_drone(**{"Heavy.slack_min": 2})


def test_three_minutes_of_slack_leave_few_late():
    day = shaped_day("narrow", 150).with_drone(slack_min=3)
    assert late_pct(uas.solve(day, iterations=10_000)) < 2


def test_a_plan_with_no_delays_is_on_time_and_seeds_repeat():
    plan = uas.solve(uas.load_scenario("annapolis-mixed"), "parallel")
    assert uas.simulate(plan, runs=2, delays=uas.Delays.none()).on_time_pct == 100
    first, again, other = (uas.simulate(plan, runs=20, seed=s).results for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    assert (first["on_time"] + first["late"] + first["unserved"] == first["orders"]).all()


def test_the_command_agrees_with_an_outside_script(data, cli, tmp_path):
    day, plan = data / "yardsticks/annapolis-161", tmp_path / "plan.json"
    cli("solve", day, "--iterations", 5000, "--out", tmp_path)
    result = cli("simulate", day, "--plan", plan, "--out", tmp_path)
    script = [sys.executable, data / "check_delays.py", day, plan]
    theirs = json.loads(subprocess.run(script, capture_output=True, check=True).stdout)
    assert uas.simulate(uas.load_plan(plan)).on_time_pct == pytest.approx(
        100 - 100 * theirs, abs=0.6
    )
    assert "Over 200 runs with delays" in result.output
    assert "The trips most at risk" in (tmp_path / "report.html").read_text("utf-8")
