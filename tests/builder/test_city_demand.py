"""Generated demand follows its inputs, and fitting recovers them."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uasdelivery as uas
from uasdelivery.builder.city_demand import CityDemand, daily_total
from uasdelivery.builder.resample import Resampler
from uasdelivery.model.scenario import PastDay
from uasdelivery.studies.days import as_site

SITES = pd.DataFrame(
    {"name": ["a", "b", "c"], "lat": [40.01, 40.02, 39.95], "lon": -105, "share": [1, 3, 6]}
)


def build(n_orders=3000, hours=None, sites=SITES, **demand):
    return uas.build_scenario(
        sites=sites,
        depot="40,-105",
        n_orders=n_orders,
        hours=hours,
        demand=uas.Demand(**demand),
        backdrop="none",
    )


def follows(seen, weights):
    return stats.chisquare(seen, np.multiply(weights, sum(seen) / sum(weights))).pvalue > 0.01


def test_hours_and_sites_follow_their_weights():
    day = build(shape="9:1 12:4 13:2", within_min=30)
    hours = pd.Series([8 + order.release_min // 60 for order in day.orders]).value_counts()
    assert sorted(hours.index) == [9, 12, 13]
    assert follows(hours.sort_index(), [1, 4, 2])
    assert not follows(hours.sort_index(), [1, 3, 2])
    assert follows(day.sites.sort_values("site").orders, SITES.share)
    assert {order.due_min - order.release_min for order in day.orders} == {30}


@pytest.mark.parametrize(
    ("demand", "windows"),
    [
        ({"window": "none"}, {(0, 480)}),
        ({"slot_min": 200}, {(0, 200), (200, 400), (400, 480)}),
    ],
)
def test_kinds_of_window(demand, windows):
    assert {(o.ready_min, o.due_min) for o in build(300, **demand).orders} == windows


@pytest.mark.parametrize(
    "demand", [{"shape": "dinner"}, {"within_min": 5}, {"slot_min": 7}, {"window": "none"}]
)
@pytest.mark.filterwarnings("ignore:Left out")
def test_every_order_of_a_night_shift_can_be_flown_and_saved(demand, tmp_path):
    day = build(60, uas.Hours(open="17:20", close="01:10"), **demand)
    uas.save_scenario(day, tmp_path)
    assert uas.load_scenario(tmp_path) == day
    assert uas.solve(day, "parallel").unserved == ()


def test_daily_totals_follow_the_weekdays_and_the_spread():
    demand, rng = uas.Demand(weekdays="1 1 1 1 2 0 0", spread_pct=10), np.random.default_rng(0)
    totals = np.reshape([daily_total(rng, demand, 600, day) for day in range(1, 2001)], (-1, 5))
    assert totals.mean(axis=0) == pytest.approx([500] * 4 + [1000], rel=0.02)
    assert totals[:, :4].std() == pytest.approx(50, rel=0.1)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ({"shape": "lunhc"}, "Did you mean 'lunch'"),
        ({"shape": "25:1"}, "hours from 0 to 23"),
        ({"shape": "12:-1"}, "0 or more"),
        ({"shape": "22:1"}, "no orders in the opening hours"),
        ({"shape": "lunch", "window": "none"}, "no time to shape"),
        ({"weekdays": "1 2 3"}, "seven weights"),
    ],
)
def test_a_demand_that_makes_no_sense_is_refused(demand, message):
    with pytest.raises(uas.InputError, match=message):
        build(**demand)


def test_a_fit_recovers_the_recipe_that_made_a_log():
    truth = build(200, shape="lunch", within_min=40, weekdays="1 1 1 1 1.6 1 0", spread_pct=8)
    demand, rng = truth.recipe.demand, np.random.default_rng(1)
    city = CityDemand(list(map(as_site, truth.demand_sites)), truth, demand)
    monday = datetime.date(2026, 3, 2)
    dates = [monday + datetime.timedelta(n) for n in range(56) if n % 7 < 6]
    history = [
        PastDay(date=date, orders=city.orders(rng, daily_total(rng, demand, 200, number)))
        for number, date in enumerate(dates, 1)
    ]
    fitted = uas.fit_demand(truth.replace(history=history, recipe=None, demand_sites=()))
    found = fitted.recipe.demand
    assert (found.window, fitted.recipe.n_orders) == ("within", pytest.approx(200, rel=0.04))
    assert found.within_min == pytest.approx(40, abs=2)
    assert (found.weekdays[4] / found.weekdays[0], found.weekdays[6]) == pytest.approx(
        (1.6, 0), 0.1
    )
    assert (found.spread_pct, found.hourly_spread_pct) == pytest.approx((8, 0), abs=6)
    assert found.shape[12] / found.shape[9] == pytest.approx(4, rel=0.15)
    shares = {site.name: site.share for site in fitted.demand_sites}
    assert follows([shares[name] for name in "abc"], SITES.share)


@pytest.mark.parametrize("demand", [{"window": "none"}, {"slot_min": 120}, {"shape": "lunch"}])
def test_a_fit_knows_the_kind_of_window(demand):
    day = build(200, **demand)
    assert uas.fit_demand(day.replace(recipe=None)).recipe.demand.window == day.recipe.demand.window


def test_resampled_days_fly_as_far_as_the_recipes():
    town = uas.load_scenario("annapolis")
    miles = {
        draw: uas.study(town, days=25, confirm_days=1, draw=draw, method="parallel", processes=1)
        .results["distance_mi"]
        .mean()
        for draw in ("recipe", "resample")
    }
    assert miles["resample"] == pytest.approx(miles["recipe"], rel=0.03)


@pytest.mark.parametrize("demand", [{"slot_min": 120}, {"within_min": 12}, {"shape": "lunch"}])
def test_resampling_keeps_orders_flyable_and_windows_whole(demand):
    spots = np.random.default_rng(0).normal([40, -105], 0.03, (50, 2))
    day = build(80, sites=pd.DataFrame(spots, columns=["lat", "lon"]), **demand)
    orders = Resampler(day).orders(np.random.default_rng(0), 120)
    assert len(orders) == 120
    assert {o.due_min - o.ready_min for o in orders} <= {
        o.due_min - o.ready_min for o in day.orders
    }
    assert "slot_min" not in demand or {o.ready_min % 120 for o in orders} == {0}
    assert uas.solve(day.replace(orders=orders), "parallel").unserved == ()
