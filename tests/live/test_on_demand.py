"""Dispatching with no sight of the future."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uasdelivery as uas
from tests.factories import mixed_day, order, plane, random_day
from uasdelivery.bench.shapes import shaped_day
from uasdelivery.live.dispatch import POLICIES, dispatch


def launched(plan, until=np.inf):
    stops = plan.stops.merge(plan.trips, on=["drone", "trip"]).query("depart_min < @until")
    return sorted(zip(stops["depart_min"], stops["order"], stops["arrive_min"], strict=True))


def test_one_drone_waits_as_pollaczek_and_khinchine_say():
    rng, count, rate = np.random.default_rng(0), 8000, 1 / 30
    placed, miles = rng.exponential(1 / rate, count).cumsum(), rng.uniform(1, 9, count)
    end = placed[-1] + 5000
    orders = [
        order(str(n), x, ready=t, due=end, release_min=t)
        for n, (t, x) in enumerate(zip(placed.tolist(), miles.tolist(), strict=True))
    ]
    day = plane(*orders, day=end, count=1, turnaround_min=5)
    trips = dispatch(day, "first-come").plan.trips
    batches = (trips["depart_min"] - placed).to_numpy().reshape(20, -1).mean(axis=1)
    mean, variance = 2 * 5 + 3 + 5, 16**2 / 12  # of the time for which an order holds the drone
    wait = rate * (variance + mean**2) / (2 * (1 - rate * mean))
    low, high = stats.t.interval(0.95, 19, batches.mean(), stats.sem(batches))
    assert low < wait < high < 1.5 * low


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("delays", [None, uas.Delays()])
def test_later_orders_change_no_earlier_decision(policy, delays):
    day = shaped_day("meals", 90).with_drone(count=2)
    noon = float(np.median([o.release_min for o in day.orders]))
    early = [o for o in day.orders if o.release_min < noon]
    others = [
        o.replace(id=f"x{o.id}", priority=5)
        for o in shaped_day("meals", 200).orders
        if o.release_min >= noon
    ]
    first, second = (
        launched(dispatch(day.replace(orders=orders), policy, 0, delays).plan, noon)
        for orders in (day.orders, others + early)
    )
    assert len(first) > 20
    assert first == second


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(12))
def test_a_day_of_any_kind_passes_the_checker(policy, seed):
    day = mixed_day(random_day(seed, 15), seed).with_drone(count=1 + seed % 3, slack_min=seed % 2)
    orders = [o.replace(release_min=max(o.ready_min - 25, 0)) for o in day.orders]
    assert uas.check(dispatch(day.replace(orders=orders), policy, seed).plan) == []


def test_trips_that_take_no_time_all_launch():
    orders = [order(str(n), 0, ready=5, due=5, release_min=5, weight=9) for n in range(3)]
    day = plane(*orders, count=1, service_min=0, turnaround_min=0)
    assert [len(dispatch(day, policy).plan.unserved) for policy in POLICIES] == [0, 0]


def test_batching_beats_single_parcels_and_hindsight_beats_both(cli, tmp_path):
    uas.save_scenario(shaped_day("meals", 150), tmp_path / "day")
    flags = "--on-demand", "--set", "count=2", "--out", tmp_path
    assert cli("simulate", tmp_path / "day", *flags).exit_code == 0
    assert cli("check", tmp_path / "day", tmp_path / "plan.json", "--set", "count=2").exit_code == 0
    found = uas.simulate(uas.load_scenario(tmp_path / "day").with_drone(count=2))
    batch, first_come, hindsight = found.comparison["on_time"]
    assert first_come < batch <= hindsight
    run = pd.read_csv(tmp_path / "results.csv").iloc[0]
    assert run[["orders", "on_time", "late", "unserved"]].tolist() == [150, batch, 0, 150 - batch]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "either --plan"),
        ("--on-demand", "needs a fixed fleet"),
        ("--on-demand --set count=2 --policy fifo", "no policy 'fifo'"),
        ("--on-demand --set count=2 --delay fligt=1", "Did you mean 'flight'"),
        ("--on-demand --set count=2 --runs 0", "runs = 0"),
    ],
)
def test_a_wrong_request_is_refused(cli, tmp_path, flags, message):
    result = cli("simulate", "annapolis", *flags.split(), "--out", tmp_path / "out")
    assert (result.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert message in result.output


def test_a_study_finds_the_fleet_for_a_promise(tmp_path):
    day = uas.load_scenario("annapolis-pharmacy", first=40)
    asked = {"days": 4, "on_demand": True, "within_min": 15, "iterations": 300, "processes": 1}
    found = uas.study(day, out=tmp_path, **asked)
    drones, served = found.fleet["drones"].sum(), found.service_levels.set_index("drones")
    assert served["orders_served_pct"][drones] >= 95 > served["orders_served_pct"].min()
    confirmed = found.confirmation[["served", "orders"]].sum()
    share = f"{100 * confirmed['served'] / confirmed['orders']:.1f}".removesuffix(".0")
    assert f"delivered {share}% of orders within 15 minutes on 4 other days" in found.recommendation
    found.save_report(tmp_path / "report.html")
    assert "unknown until their release" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(uas.InputError, match="differs in: promise"):
        uas.study(day, out=tmp_path, **asked | {"within_min": 20})
