"""The recommended fleet is one that can be bought, and does what the study says."""

import pandas as pd
import pytest
from scipy import stats

import uasdelivery as uas
from tests.factories import order, plane
from tests.studies.test_study import QUICK, depot
from uasdelivery.views.words import percent


@pytest.fixture
def two_towns():
    """Ten heavy orders are due at once, five beside each of two depots that lie far apart."""
    orders = [
        order(f"{x}-{n}", x + 3, n, ready=60, due=60, weight=6) for x in (0, 90) for n in range(5)
    ]
    return plane(*orders).replace(depots=[depot("South", 0), depot("North", 90)])


def test_each_depot_gets_a_fleet_that_covers_the_days(two_towns, tmp_path):
    found = uas.study(two_towns, days=60, out=tmp_path, **QUICK)
    fleet = pd.read_csv(tmp_path / "fleet.csv").set_index("depot")["drones"]
    south = stats.binom(10, 0.5)
    assert south.cdf(fleet["South"]) - south.cdf(9 - fleet["North"]) >= 0.95
    assert fleet.sum() <= 18
    covered = found.confirmation["covered"].sum()
    assert found.recommendation.startswith(
        f"{fleet.sum()} drones ({fleet['South']} at South, {fleet['North']} at North) covered "
        f"{covered} of 60 other days"
    )


def test_one_day_claims_little(six):
    assert uas.study(six, days=1, **QUICK).recommendation == (
        "3 drones covered 1 of 1 other day, so expect 20% to 100% of days to be covered."
    )


def test_a_small_fleet_serves_many_orders_on_no_whole_day(six):
    table = uas.study(six, days=3, **QUICK).service_levels.set_index("drones")
    assert table["orders_served_pct"].round().tolist() == [33, 67, 100]
    assert table["days_covered_pct"].tolist() == [0, 0, 100]


@pytest.mark.parametrize("method", ["parallel", "optimize"])
def test_a_fixed_fleet_is_kept_by_depot_and_type(two_towns, method, tmp_path):
    types = [uas.Drone(name="A", speed_mph=60), uas.Drone(name="B", speed_mph=60)]
    south, north = two_towns.depots
    depots = [south.replace(drones={"A": 1, "B": 2}), north.replace(drones={"A": 0})]
    day = two_towns.replace(drones=types, depots=depots)
    plan = uas.solve(day, method, iterations=300)
    assert sorted((j.depot, j.drone_type) for j in plan.journeys) == [("South", t) for t in "ABB"]
    assert [entry.rule for entry in plan.unserved] == ["count"] * 7
    free = uas.solve(day.replace(depots=two_towns.depots), "parallel")
    assert "count" in {fault.rule for fault in uas.check(uas.Plan(day, "", free.journeys))}


def test_a_fixed_fleet_and_the_operation_are_saved(tmp_path):
    day = uas.load_scenario("annapolis-mixed")
    depots = [day.depots[0].replace(drones={"Light": 2}, cost_per_day=90), day.depots[1]]
    day = day.replace(depots=depots, operation=uas.Operation(pilot_cost_per_day=300))
    uas.save_scenario(day, tmp_path)
    assert uas.load_scenario(tmp_path) == day


def test_the_bill_counts_drones_pilots_depots_and_trips(six):
    prices = uas.Operation(depot_cost_per_day=100, pilot_cost_per_day=300, drones_per_pilot=2)
    day = six.with_drone(cost_per_day=50, cost_per_trip=4).replace(operation=prices)
    found = uas.study(day, days=2, **QUICK)
    lines = found.purchases.set_index("item")
    assert lines["quantity"].to_dict() == {"drones": 3, "pilots": 2, "depots": 1, "trips": 3}
    assert lines["cost_per_day"].tolist() == [150, 600, 100, 12]
    assert found.summary.set_index("metric").estimate["fleet_cost_per_delivery"] == 862 / 6


@pytest.mark.parametrize(("rent", "depots"), [(1, 2), (500, 1)])
def test_a_second_depot_must_earn_its_keep(rent, depots):
    """A drone at each depot flies its side's orders in turn; from one alone it takes more."""
    orders = [
        order(f"{x}-{t}", x, ready=t, due=t, weight=9) for x in (1, 19) for t in range(40, 400, 25)
    ]
    day = plane(*orders).replace(depots=[depot("West", 0), depot("East", 20)])
    day = day.with_drone(cost_per_day=50).replace(operation=uas.Operation(depot_cost_per_day=rent))
    history = [{"date": f"2026-03-0{n}", "orders": orders} for n in range(1, 5)]
    found = uas.study(day.replace(history=history), iterations=2000, processes=1)
    assert len(found.fleet) == depots


def test_drones_out_of_service_call_for_spares(six):
    found = uas.study(six, days=60, vary={"out_of_service_pct": [20]}, **QUICK)
    bought = found.fleet["drones"].sum()
    assert stats.binom.sf(2, bought, 0.8) >= 0.94
    assert bought <= 7
    assert found.confirmation["in_service"].mean() == pytest.approx(0.8 * bought, rel=0.1)


def test_windy_days_are_told_apart_and_their_orders_are_unserved(six, tmp_path):
    rows = ["2026-03-02 09:00,2,W", "2026-03-02 23:00,30,W", "2026-03-03 09:00,16,200"]
    (record := tmp_path / "wind.csv").write_text("\n".join(["time,Wind (m/s),direction", *rows]))
    found = uas.study(six.with_drone(max_wind_mph=25), days=40, winds=record, **QUICK)
    windy = found.results["too_windy"]
    assert sorted(found.results["wind_mph"].unique()) == [4.47, 35.79]
    assert (found.results["served"] == 6 * ~windy).all()
    share = pd.concat([windy, found.confirmation["too_windy"]]).mean()
    assert f"{percent(100 * share)} of days are too windy" in found.recommendation
    assert f"of {(~found.confirmation['too_windy']).sum()} other days" in found.recommendation


@pytest.mark.parametrize("mean", ["10 mph", "W 10 mph"])
def test_winds_vary_about_their_mean(six, mean):
    speeds = uas.study(six, days=80, confirm_days=1, winds=mean, **QUICK).results["wind_mph"]
    assert stats.kstest(speeds, stats.rayleigh(scale=10 / 1.2533).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind_speed\n3", "--wind-unit"),
        ("rain\n3", "no wind speeds"),
        ("wind_mph\n3\n999.9", "row 3"),
        ("wind_mph,direction\n3,up", "no direction"),
    ],
)
def test_a_record_that_cannot_be_read_is_refused(six, text, message, tmp_path):
    (path := tmp_path / "wind.csv").write_text(text)
    with pytest.raises(uas.InputError, match=message):
        uas.study(six, days=1, winds=path, **QUICK)


def test_sites_out_of_reach_are_unserved_until_a_setting_reaches_them():
    sites = pd.DataFrame({"lat": [35.1, 35.2, 35.5], "lon": -100})
    with pytest.warns(uas.InputWarning, match="Left out 1 of 3"):
        day = uas.build_scenario(sites=sites, depot="35,-100", backdrop="none")
    assert "of orders cannot be flown at all" in uas.study(day, days=4, **QUICK).recommendation
    found = uas.study(day, days=4, vary={"endurance_min": [60, 100]}, **QUICK)
    totals = found.results.groupby("endurance_min")[["orders", "served"]].sum()
    assert (totals["served"] / totals["orders"]).tolist() == pytest.approx([2 / 3, 1], abs=0.06)
    assert "with an endurance of 100 min" in found.recommendation


def test_a_resumed_study_needs_no_run_and_may_be_priced_anew(two_towns, tmp_path, monkeypatch):
    first = uas.study(two_towns, days=8, out=tmp_path, **QUICK)
    monkeypatch.setattr("uasdelivery.studies.runs.solve_by", None)
    again = uas.study(two_towns.replace(currency="EUR"), days=8, out=tmp_path, **QUICK)
    assert (again.recommendation, again.failed_runs) == (first.recommendation, 0)
    assert again.service_levels.equals(first.service_levels)
