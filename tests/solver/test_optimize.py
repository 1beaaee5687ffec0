import json
import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import uasdelivery as uas
from tests.brute_force import optimum
from tests.effort import EFFORT
from tests.factories import order, plane, random_day
from uasdelivery.solver.budget import Budget
from uasdelivery.solver.search import squeeze


def optimize(scenario, iterations=1500, **options):
    return uas.solve(scenario, iterations=iterations, **options)


def rank(plan):
    return len(plan.unserved), plan.summary.drones, round(plan.summary.distance_mi, 6)


def test_tiny_days_lie_between_the_bound_and_the_optimum_and_nearly_always_reach_it():
    days, reached = 100 * EFFORT, 0
    for seed in range(days):
        scenario = random_day(seed, 2 + seed % 5)
        drones, miles = optimum(scenario)
        plan = optimize(scenario, 600, workers=1).summary
        assert plan.lower_bound_drones <= drones <= plan.drones, seed
        assert drones < plan.drones or miles <= plan.distance_mi + 1e-6, seed
        reached += drones == plan.drones and plan.distance_mi <= miles + 1e-6
    assert reached >= 0.98 * days


@given(
    seed=st.integers(0, 10**6),
    n_orders=st.integers(0, 70),
    count=st.sampled_from([None, None, 1, 3]),
    decimals=st.sampled_from([None, None, 0]),
)
def test_plans_pass_the_checker_and_are_never_worse_than_savings(seed, n_orders, count, decimals):
    scenario = random_day(seed, n_orders).with_drone(count=count).replace(leg_decimals=decimals)
    plan = optimize(scenario, 1000, seed=seed)
    assert uas.check(plan) == []
    assert rank(plan) <= rank(uas.solve(scenario, "parallel"))
    assert plan.lower_bound_drones <= plan.summary.drones


@pytest.mark.parametrize("count", [None, 4])
def test_overrun_during_the_search_never_reaches_the_plan(monkeypatch, count):
    monkeypatch.setattr(squeeze, "_LENIENT_AFTER", -1)
    for seed in range(10 * EFFORT):
        scenario = random_day(seed, 40).with_drone(count=count)
        plan = optimize(scenario, 2000)
        assert uas.check(plan) == []
        assert rank(plan) <= rank(uas.solve(scenario, "parallel"))


def test_an_earlier_or_later_launch_saves_a_drone():
    # The paper launches both trips at once; b can just as well wait for a's drone.
    scenario = plane(order("a", 5, due=5, weight=9), order("b", 5, weight=9))
    assert uas.solve(scenario, "parallel").summary.drones == 2
    assert optimize(scenario).trips["depart_min"].tolist() == [0, 28]


def test_a_trip_waits_for_its_last_release_and_keeps_own_service_times():
    plan = optimize(plane(order("a", 5), order("b", 6, release_min=100, service_min=10)))
    assert plan.trips[["depart_min", "return_min"]].to_numpy().tolist() == [[100, 125]]


@pytest.mark.parametrize(("objective", "drones", "miles"), [("drones", 1, 44), ("distance", 2, 24)])
def test_the_objective_trades_drones_for_miles(objective, drones, miles):
    # Flying a and b together is shortest, but leaves no time to be at c by 21.
    scenario = plane(
        order("a", 10, due=10),
        order("b", 10, ready=32, due=32),
        order("c", -1, ready=21, due=21, weight=10),
        order("d", -1, ready=43, due=43, weight=10),
        max_hover_min=30,
        service_min=0,
        turnaround_min=0,
    )
    summary = optimize(scenario, objective=objective).summary
    assert (summary.drones, summary.distance_mi) == (drones, miles)


@pytest.mark.parametrize(("priority", "served"), [(None, {"a", "b"}), (1, {"west"})])
def test_a_fixed_fleet_serves_by_priority_and_then_by_number(priority, served):
    scenario = plane(
        order("a", 10, due=15),
        order("b", 11, due=15),
        order("west", -10, due=15, priority=priority),
        order("heavy", 1, weight=99),
        count=1,
    )
    plan = optimize(scenario)
    assert set(plan.stops["order"]) == served
    reasons = {entry.order: entry.reason.partition(":")[0] for entry in plan.unserved}
    assert reasons.pop("heavy") == "Cannot be flown"
    assert set(reasons.values()) == {"Did not fit"}


def test_a_seed_and_an_iteration_budget_repeat_exactly():
    scenario = uas.load_scenario("annapolis")
    first, again, other = (optimize(scenario, 3000, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first != other
    assert first.summary.drones < uas.solve(scenario, "parallel").summary.drones


def test_no_time_at_all_gives_the_savings_trips_repacked():
    scenario = uas.load_scenario("annapolis")
    ours, paper = rank(uas.solve(scenario, time_limit=0)), rank(uas.solve(scenario, "parallel"))
    assert (ours, paper[1]) == ((0, 9, paper[2]), 10)


def test_a_small_day_is_proved_without_asking():
    # The quick bound does not see that b's drone would have to hover on its way from a.
    day = plane(order("a", 5, 0, 10, 10), order("b", 5, 0, 16, 16), max_hover_min=0, service_min=0)
    assert optimize(day).lower_bound_drones == 1
    assert uas.solve(day).lower_bound_drones == 2


def test_only_a_limit_that_nobody_chose_ends_early():
    chosen, default = (Budget(math.inf, None, may_end_early=may) for may in (False, True))
    for budget in (chosen, default):
        budget.needs_only(0)
    assert (chosen.spent, default.spent) == (0, 1)


def test_an_interrupt_returns_the_best_plan_so_far():
    seen = []

    def progress(now):
        seen.append(now)
        if now.drones < seen[0].drones:
            raise KeyboardInterrupt

    plan = optimize(uas.load_scenario("macon"), 10**5, progress=progress, prove=True)
    assert seen[-1].spent < 1
    assert plan.summary.drones <= seen[-1].drones < seen[0].drones


def test_the_command_says_when_it_compiles_and_the_next_process_need_not(
    cli, tmp_path, monkeypatch
):
    solve = ["solve", "annapolis", "--iterations", "200", "--out", tmp_path]
    monkeypatch.setattr("uasdelivery.solver.search.search.is_cached", lambda kernel: False)
    assert "Compiling the search" in cli(*solve).output
    later = subprocess.check_output([sys.executable, "-m", "uasdelivery", *solve], text=True)
    assert "Compiling" not in later


def test_prove_reaches_the_summary_and_the_file(cli, tmp_path):
    options = ["--first", 40, "--iterations", 20_000, "--prove", "--out", tmp_path]
    result = cli("solve", "annapolis", *options)
    summary = json.loads((tmp_path / "plan.json").read_text())["summary"]
    assert summary["lower_bound_drones"] == summary["drones"]
    assert f"{summary['drones']} drones, proved minimal" in result.output


@pytest.mark.parametrize(
    "option", [{"time_limit": -1}, {"iterations": 0}, {"seed": -1}, {"objective": "speed"}]
)
def test_bad_options_are_named(option):
    with pytest.raises(uas.InputError, match=next(iter(option))):
        uas.solve(plane(order("a", 1)), **option)
