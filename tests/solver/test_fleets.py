"""Depots, types, energy, wind and batteries, on cases worked out by hand and on random ones."""

import dataclasses
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import uasdelivery as uas
from tests.brute_force import optimum
from tests.effort import EFFORT
from tests.factories import mixed_day, order, plane, random_day
from uasdelivery.model.places import XY
from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.search import setup, squeeze

METHODS = ["optimize", "parallel", "sequential"]
WEST, EAST = (uas.Depot(name=n, location=XY(x=x, y=0)) for n, x in (("West", 0), ("East", 20)))


def solve(scenario, method="optimize", iterations=600, **options):
    return uas.solve(scenario, method, iterations=iterations, **options)


def battery(capacity_wh, **keys):
    """A 10 lb drone that uses 1 Wh a minute for each pound that is in the air."""
    cruise = {"linear_w": 60 / KG_PER_LB}
    return {"capacity_wh": capacity_wh, "reserve_pct": 0, "mass_lb": 10, "cruise": cruise} | keys


def rules_broken(plan, scenario):
    return {fault.rule for fault in uas.check(dataclasses.replace(plan, scenario=scenario))}


@pytest.mark.parametrize("method", METHODS)
def test_a_trip_that_only_works_heavy_first(method):
    # Sides of 3, 4 and 5. Heavy first: 3 * 19 + 4 * 11 + 5 * 10 = 151. Else 5 * 19 + 4 * 18 + 30.
    orders = order("light", 3, 4, weight=1), order("heavy", 3, 0, weight=8)
    plan = solve(plane(*orders, altitude_ft=0, battery=battery(160)), method)
    assert plan.stops["order"].tolist() == ["heavy", "light"]
    assert (plan.summary.trips, plan.summary.energy_wh) == (1, pytest.approx(151))
    assert rules_broken(plan, plan.scenario.with_drone(**{"battery.reserve_pct": 10})) == {
        "battery"
    }


def test_climb_hover_and_descent_draw_their_own_power():
    phases = {"climb": {"base_w": 600}, "descent": {"base_w": 120}, "hover": {"base_w": 300}}
    pack = battery(1000, climb_mph=5, descent_mph=2.5, **phases)  # 1 min up and 2 down.
    orders = order("a", 2, due=2), order("b", 4, ready=10, due=10)
    plan = solve(plane(*orders, altitude_ft=440, battery=pack))
    cruise, hops, hover = 2 * 12 + 2 * 11 + 4 * 10, 3 * (10 + 4), 3 * 5
    assert plan.summary.energy_wh == pytest.approx(cruise + hops + hover)


def test_the_published_power_models():
    one_kg = 1 / KG_PER_LB
    cheng, linear, m100 = (uas.Battery(preset=p) for p in ("cheng2020", "cheng2020-linear", "m100"))
    assert cheng.watts("cruise", one_kg) == pytest.approx(101.0438 * 4**1.5)
    assert linear.watts("cruise", one_kg) == pytest.approx(217 * 2.5 + 185)
    assert m100.watts("descent") == pytest.approx(71.5 * 3.715**1.5 / 1.2**0.5 - 24.3)


@pytest.mark.parametrize(
    ("wind", "there", "back"),
    [("W 20 mph", 9, 18), ("E 20 mph", 18, 9), ("N 36 mph", 15, 15)],
)
def test_headwind_tailwind_and_crosswind(wind, there, back):
    (trip,) = solve(plane(order("a", 12), service_min=0).replace(wind=wind)).journeys[0].trips
    assert (trip.stops[0].arrive_min, trip.return_min) == pytest.approx((there, there + back))


@pytest.mark.parametrize("text", ["27010KT", "KNAK 181254Z 27010G22KT 10SM", "w at 18.52 km/h"])
def test_wind_as_reports_give_it(text):
    wind = plane().replace(wind=text).wind
    assert wind.velocity_mph == pytest.approx((11.50779, 0), abs=1e-4)


def test_a_wind_too_strong_grounds_only_the_slower_type():
    day = plane(order("a", 1)).replace(wind="N 60 mph")
    assert [(e.rule, "wind of 60 mph" in e.reason) for e in solve(day).unserved] == [("wind", True)]
    fast = day.drones[0].replace(name="Fast", speed_mph=100)
    assert solve(day.replace(drones=[*day.drones, fast])).journeys[0].drone_type == "Fast"


@pytest.mark.parametrize("method", METHODS)
def test_orders_that_only_one_depot_or_type_can_serve(method):
    orders = order("near", 2), order("heavy", 18, weight=15), order("tied", 9, 1, depot="East")
    small = uas.Drone(name="Small", speed_mph=60, endurance_min=30)
    day = plane(*orders[:2]).replace(
        depots=[WEST, EAST], drones=[small, small.replace(name="Big", payload_lb=20)], orders=orders
    )
    plan = solve(day, method)
    by = {s.order: j for j in plan.journeys for trip in j.trips for s in trip.stops}
    assert [by[o.id].depot for o in orders] == ["West", "East", "East"]
    assert by["heavy"].drone_type == "Big"
    tied_west = [*orders[:2], orders[2].replace(depot="West")]
    assert rules_broken(plan, day.replace(orders=tied_west)) == {"depot"}


@pytest.mark.parametrize("method", METHODS)
def test_a_full_or_closed_depot_passes_orders_on(method):
    orders = [order(id, 5, ready=20, due=20, weight=10) for id in "ab"]
    day = plane(*orders).replace(depots=[WEST.replace(count=1), EAST])
    plan = solve(day, method)
    assert sorted(journey.depot for journey in plan.journeys) == ["East", "West"]
    late = day.replace(depots=[WEST.replace(open_min=16), EAST])
    assert [journey.depot for journey in solve(late, method).journeys] == ["East", "East"]
    assert rules_broken(plan, late) == {"hours"}
    assert rules_broken(plan, day.with_drone(count=1)) == {"count"}


def test_a_fleet_shrinks_while_another_is_full():
    # Big can fly only one of the two heavy orders. One Small can fly all four light ones in turn.
    heavy = [order(id, x, due=10, weight=15) for id, x in (("east", 10), ("west", -10))]
    light = [order(str(n), 2, weight=10, depot="West") for n in range(4)]
    small = uas.Drone(name="Small", speed_mph=60)
    big = small.replace(name="Big", payload_lb=15, count=1, turnaround_min=999)
    day = plane().replace(depots=[WEST], drones=[small, big], orders=heavy + light)
    plan = solve(day)
    assert ([entry.rule for entry in plan.unserved], plan.summary.drones) == (["count"], 2)


def test_a_plan_that_states_no_energy_gets_it_on_loading(tmp_path):
    day = plane(order("a", 5, weight=5), altitude_ft=0)
    uas.save_plan(solve(day, "parallel"), tmp_path / "plan.json")
    plan = uas.load_plan(tmp_path, day.with_drone(battery=battery(200)))
    assert plan.summary.energy_wh == pytest.approx(5 * 15 + 5 * 10)


def test_each_objective_picks_its_own_type():
    day = plane(*(order(id, 5, due=8, weight=5) for id in "ab"), altitude_ft=0)
    big = day.drones[0].replace(name="Big", cost_per_day=100, battery=battery(999, mass_lb=30))
    small = big.replace(name="Small", payload_lb=5, cost_per_day=30, battery=battery(999))
    day = day.replace(drones=[big, small])
    plans = {aim: solve(day, objective=aim).summary for aim in ("drones", "cost", "energy")}
    assert (plans["drones"].drones, plans["drones"].cost) == (1, 100)
    assert (plans["cost"].drones, plans["cost"].cost) == (2, 60)
    assert plans["energy"].energy_wh == pytest.approx(2 * (5 * 15 + 5 * 10))


@pytest.mark.parametrize(("charge_w", "packs", "chargers"), [(1e5, 1, 1), (300, 2, 1), (150, 3, 2)])
def test_the_pack_count(charge_w, packs, chargers):
    # Six trips of 10 min and 125 Wh, launched every 25 min. At 150 W a pack is out for 60 min.
    orders = [order(str(n), 5, ready=5 + 25 * n, due=5 + 25 * n, weight=5) for n in range(6)]
    pack = battery(200, charge_w=charge_w)
    plan = solve(plane(*orders, altitude_ft=0, service_min=0, battery=pack))
    assert plan.batteries == (("Depot", "Standard", 1, packs, chargers),)


@pytest.mark.parametrize("method", METHODS)
def test_recharging_follows_the_energy_used(method):
    # The first trip is back at 10 with 150 Wh to put back, and the second launches at 40.
    orders = order("a", 5, due=5, weight=10), order("b", 5, ready=45, due=45, weight=10)
    pack = battery(200, charging="recharge", charge_w=300)
    day = plane(*orders, altitude_ft=0, service_min=0, battery=pack)
    slower = day.with_drone(**{"battery.charge_w": 290})
    assert [solve(each, method).summary.drones for each in (day, slower)] == [1, 2]
    assert rules_broken(solve(day, method), slower) == {"turnaround"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"battery": "m10"}, "Did you mean 'm100'"),
        ({"battery": "m100", "battery.capacity_wh": -1}, "battery.capacity_wh = -1.*watt-hours"),
        ({"battery": "m100", "battery.charging": "recharge"}, "needs charge_w.*in watts"),
        ({"battery": "m100", "battery.reserv_pct": 5}, "Did you mean 'reserve_pct'"),
        ({"battery.capacity_wh": 100}, "battery.mass_lb is missing; add it, in pounds"),
        ({"Heavy.count": 2}, "There is no 'Heavy'"),
    ],
)
def test_bad_parameters_name_the_key_and_its_unit(change, message):
    with pytest.raises(uas.InputError, match=message):
        plane().with_drone(**change)


@pytest.mark.parametrize(("objective", "key"), [("cost", "cost_per_day"), ("energy", "battery")])
def test_an_objective_needs_its_figures(objective, key):
    with pytest.raises(uas.InputError, match=key):
        solve(plane(order("a", 1)), objective=objective)


def test_a_price_per_kilometre_is_dearer_per_mile():
    assert uas.Drone(cost_per_km=1).cost_per_mi == pytest.approx(1.609344)


@pytest.mark.parametrize("objective", ["drones", "cost"])
def test_tiny_mixed_days_nearly_always_reach_the_optimum(objective):
    days, reached = 50 * EFFORT, 0
    for seed in range(days):
        scenario = mixed_day(random_day(seed, 2 + seed % 4), seed)
        drones, value = optimum(scenario, objective)
        plan = solve(scenario, workers=1, objective=objective).summary
        if objective == "drones":
            assert plan.lower_bound_drones <= drones <= plan.drones, seed
        found = plan.cost if objective == "cost" else plan.distance_mi
        assert found >= value - 1e-6 or (objective == "drones" and plan.drones > drones), seed
        reached += math.isclose(found, value, rel_tol=1e-4)
    assert reached >= 0.95 * days


@given(
    seed=st.integers(0, 10**6),
    n_orders=st.integers(0, 50),
    counts=st.booleans(),
    objective=st.sampled_from(["drones", "distance", "cost"]),
    lenient_after=st.sampled_from([-1, 150]),
    table_limit=st.sampled_from([0, 500]),
)
def test_mixed_plans_pass_the_checker_and_serve_as_many_as_savings(
    seed, n_orders, counts, objective, lenient_after, table_limit
):
    scenario = mixed_day(random_day(seed, n_orders), seed, counts)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(squeeze, "_LENIENT_AFTER", lenient_after)
        patch.setattr(setup, "_TABLE_LIMIT", table_limit)
        plan, start = (solve(scenario, method, objective=objective) for method in METHODS[:2])
    assert uas.check(plan) == uas.check(start) == []
    assert len(plan.unserved) <= len(start.unserved)
    assert plan.lower_bound_drones <= plan.summary.drones
