from dataclasses import replace

import pytest

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.model.plan import Journey, Stop, Trip, Unserved

A, B, C = order("a", 5, due=10, weight=4), order("b", 7, ready=12, weight=5), order("c", 1)
FIRST = Trip(0, 22, 14, (Stop("a", 5, 5), Stop("b", 10, 12)))
SECOND = Trip(37, 42, 2, (Stop("c", 38, 38),))
PLAN = uas.Plan(plane(A, B, C), "by hand", (Journey((FIRST, SECOND)),))


def faults(**changes):
    return [(fault.rule, round(fault.margin, 6)) for fault in uas.check(replace(PLAN, **changes))]


def test_a_plan_worked_out_by_hand_passes():
    assert faults() == []


@pytest.mark.parametrize(
    ("scenario", "rule", "margin"),
    [
        (plane(A, B, C, max_hover_min=1.5), "hover", 0.5),
        (plane(A, B, C, endurance_min=20), "endurance", 2),
        (plane(A, B, C, payload_lb=8), "payload", 1),
        (plane(A, B, C, turnaround_min=18), "turnaround", 3),
        (plane(A, B, C, day=38), "hours", 4),
        (plane(A, B, C, max_stops=1), "max_stops", 1),
        (plane(A.replace(due_min=3), B, C), "window", 2),
        (plane(A, B, C.replace(release_min=40)), "release", 3),
        (plane(A, B, C, order("d", 1)), "coverage", 1),
    ],
)
def test_each_rule_is_named_with_its_margin(scenario, rule, margin):
    assert faults(scenario=scenario) == [(rule, margin)]


@pytest.mark.parametrize(
    "changes",
    [
        {"return_min": 41},
        {"distance_mi": 3},
        {"stops": (Stop("c", 37, 38),)},
        {"stops": (Stop("c", 38, 39),)},
    ],
)
def test_stated_figures_are_not_trusted(changes):
    assert faults(journeys=(Journey((FIRST, replace(SECOND, **changes))),)) == [("record", 1)]


def test_a_fixed_fleet_is_counted():
    two = (Journey((FIRST,)), Journey((SECOND,)))
    assert faults(scenario=plane(A, B, C, count=1), journeys=two) == [("count", 1)]


def test_an_order_counted_twice_or_unknown():
    assert faults(unserved=(Unserved("a", ""), Unserved("z", "")))[:2] == [("coverage", 1)] * 2


def test_a_broken_plan_is_not_written(tmp_path):
    with pytest.raises(uas.InputError, match="payload"):
        uas.save_plan(replace(PLAN, scenario=plane(A, B, C, payload_lb=8)), tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


def test_a_summary_prints_rounded_and_without_what_does_not_apply():
    summary = uas.solve(plane(order("a", 1, 1)), "parallel").summary
    assert str(summary).startswith("drones=1, trips=1, distance_mi=2.83, max_hover_min=0.0")
    assert "cost" not in str(summary)


def test_a_saved_plan_is_ascii_and_reads_back(tmp_path):
    plan = uas.solve(plane(order("é🚁\n", 1), endurance_min=float("inf")), "parallel")
    uas.save_plan(plan, tmp_path / "plan.json")
    assert (tmp_path / "plan.json").read_bytes().isascii()
    assert uas.load_plan(tmp_path) == plan
