"""A recommendation must not mislead."""

import pytest

import uasdelivery as uas
from tests.factories import order, plane
from tests.studies.test_study import QUICK, depot


@pytest.fixture
def one_awkward():
    """The orders are 10 mi east. On one day of four, another is beside the depot, due at once."""
    rest = (order(str(n), 10, ready=30, due=400, weight=0.01) for n in range(149))
    day = plane(order("early", -1, ready=0, due=2), *rest, service_min=0)
    days = [day.orders, *[day.orders[1:]] * 3]
    return day.replace(
        history=[{"date": f"2026-03-0{n}", "orders": orders} for n, orders in enumerate(days, 1)]
    )


def test_a_depot_does_not_win_by_dropping_the_order_that_it_cannot_reach_in_time(one_awkward):
    found = uas.study(one_awkward, days=8, candidates=[depot("beyond", 21)], **QUICK)
    assert 99 < found.siting["served_pct"][1] < 100
    assert found.siting["depots"].tolist() == ["Depot (as now)", "beyond"]


def test_a_drone_does_not_win_by_dropping_the_one_far_order():
    near = (order(str(n), 1, ready=20, due=20, weight=0.01) for n in range(149))
    day = plane(order("far", -15, ready=20, due=20), *near, service_min=0)
    found = uas.study(day, days=8, vary={"endurance_min": [20, 60]}, **QUICK)
    short = found.results.query("endurance_min == 20")
    assert (short["drones"].max(), 0 < short["unflyable"].mean() < 1.5) == (1, True)
    assert "with an endurance of 60 min" in found.recommendation


def test_a_depot_that_is_better_anyway_wins_and_the_loss_is_told(one_awkward):
    found = uas.study(one_awkward, days=8, candidates=[depot("among", 9.9)], **QUICK)
    assert "based at among" in found.recommendation
    assert "With a base at Depot (as now), 0." in found._repr_html_()


def test_a_tie_is_told_and_a_roomy_count_is_not_a_second_answer(six, caplog):
    caplog.set_level("INFO")
    found = uas.study(six, days=2, vary={"count": [2, 9], "speed_mph": [50, 60]}, **QUICK)
    assert found.recommendation.startswith("3 drones, with a speed of 50 mph, covered 2 of 2")
    assert "With a speed of 60 mph, it takes 3 drones." in caplog.messages


def test_the_command_says_that_the_baseline_ignores_limits(cli, tmp_path):
    flags = ["--days", 1, "--method", "conventional", "--out", tmp_path]
    assert "For comparison only" in cli("study", "annapolis", *flags).output
