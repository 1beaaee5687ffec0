"""A day that changes while it is flown."""

import pandas as pd
import pytest

import uasdelivery as uas
from tests.factories import mixed_day, order, plane, random_day

pytestmark = pytest.mark.filterwarnings("ignore:The drones that were there")


@pytest.fixture(scope="module")
def plan():
    return uas.solve(uas.load_scenario("annapolis"), iterations=5000)


def new_orders(count):
    return [
        uas.Order(id=f"new{n}", lat=39 + n / 300, lon=-76.53, weight_lb=2, due="15:00")
        for n in range(count)
    ]


def flown(plan, until):
    return [[trip for trip in j.trips if trip.depart_min < until] for j in plan.journeys]


def test_with_no_news_nothing_changes(plan):
    same = uas.replan(plan, "11:00")
    assert same.summary == "From 11:00, no order changes."
    pd.testing.assert_frame_equal(same.plan.stops, plan.stops)


@pytest.mark.parametrize("spare", [0, 1])
def test_what_has_flown_stays_and_most_else_does(plan, spare):
    drones = plan.summary.drones
    limited = uas.Plan(plan.scenario.with_drone(count=drones + spare), plan.method, plan.journeys)
    changed = uas.replan(limited, "11:00", add=new_orders(5), ground=2)
    new = changed.plan
    assert flown(new, 180)[:drones] == flown(plan, 180)
    assert list(new.journeys[1].trips) == flown(plan, 180)[1]
    assert len(new.journeys) <= drones + spare
    assert not (spare and new.unserved)
    stops = plan.stops.merge(new.stops, on="order").query("start_min_x > 240 and drone_x != 2")
    assert (stops["drone_x"] == stops["drone_y"]).mean() >= 0.7 <= changed.kept_pct / 100
    moved = stops.query("drone_x != drone_y")["order"]
    assert set(moved) <= set(changed.changes.query("change == 'moved'")["order"])


def test_the_command_writes_a_day_that_check_passes_and_that_can_change_again(plan, cli, tmp_path):
    uas.save_plan(plan, tmp_path / "plan.json")
    (tmp_path / "new.csv").write_text("id,lat,lon,weight_lb,ready,due\nn,39,-76.53,1,09:00,09:30\n")
    last = plan.stops.sort_values("start_min")["order"].iloc[-1]
    news = "--at 08:00 --ground 1 --wind 27008KT --export xlsx,kml,map,figures --cancel"
    first, second = tmp_path / "first", tmp_path / "second"
    assert cli("replan", "annapolis", tmp_path, *news.split(), last, "--out", first).exit_code == 0
    more = "--at", "12:00", "--wind", "calm", "--add", tmp_path / "new.csv", "--out", second
    result = cli("replan", first / "scenario", first / "plan.json", *more)
    assert (result.exit_code, "Unserved n. Cannot be flown" in result.output) == (3, True)
    for out in (first, second):
        assert cli("check", out / "scenario", out / "plan.json").exit_code == 0
        assert uas.load_plan(out).journeys[0].trips == ()
    assert (
        pd.read_csv(first / "changes.csv").query("order == @last")["change"].item() == "cancelled"
    )
    assert "wind changes during this day" in cli("solve", second / "scenario").output


@pytest.mark.parametrize("seed", range(15))
def test_any_mixed_day_can_be_replanned(seed):
    plan = uas.solve(
        mixed_day(random_day(seed, 14), seed).with_drone(slack_min=seed % 2), iterations=100
    )
    at = plan.trips["depart_min"].median() if plan.journeys else 0
    add = [order("new", 3, ready=at, due=at + 40)]
    news = {"ground": [1][: len(plan.journeys)], "wind": "N 9 mph" if seed % 3 else None}
    changed = uas.replan(plan, at, add=add, **news).plan
    assert uas.check(changed) == []
    assert flown(changed, at)[: len(plan.journeys)] == flown(plan, at)


def test_an_urgent_order_takes_the_place_of_another():
    day = plane(order("usual", 10, ready=50, due=50), count=1)
    urgent = order("urgent", -10, ready=50, due=50, priority=9)
    changed = uas.replan(uas.solve(day, "parallel"), 10, add=[urgent])
    assert [entry.order for entry in changed.plan.unserved] == ["usual"]


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"at": "19:00"}, "not in the opening hours"),
        ({"at": "soon"}, "--at"),
        ({"ground": 99}, "no drone 99"),
        ({"cancel": "nobody"}, "no order 'nobody'"),
        ({"at": "15:59", "cancel": "o1"}, "has left already"),
        ({"add": [uas.Order(id="o1", lat=39, lon=-76.5, weight_lb=1)]}, "its own id"),
    ],
)
def test_news_that_cannot_be_is_refused(plan, news, message):
    with pytest.raises(uas.InputError, match=message):
        uas.replan(plan, **{"at": "11:00"} | news)
