import math
from dataclasses import replace

import pytest

import uasdelivery as uas
from tests.factories import box, mixed_day, on_earth, order, plane, random_day, zoned_day
from tests.solver.station_days import SEEDS, far_day, optimum, station, with_stations
from uasdelivery.model.plan import Unserved
from uasdelivery.solver.problem import make_problem

METHODS = ("optimize", "parallel", "sequential")
pytestmark = pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning")


def planned(day, method="optimize", iterations=300):
    return uas.solve(day, method, iterations=iterations, workers=1)


def only_trip(day, method="optimize"):
    ((trip,),) = (journey.trips for journey in planned(day, method).journeys)
    return trip


def calls(trip):
    """Each call's name, and the minutes from launch to it."""
    return [
        (getattr(call, "station", None) or call.order, round(call.arrive_min - trip.depart_min, 3))
        for call in trip.calls
    ]


def far(*stations, x=28, **drone):
    return plane(order("a", x), **{"range_mi": 20} | drone).replace(stations=stations)


@pytest.mark.parametrize("method", METHODS)
def test_a_site_needs_one_station_on_the_way_out_and_back(method):
    trip = only_trip(far(station("s", 19)), method)
    assert calls(trip) == [("s", 19), ("a", 33), ("s", 45)]
    assert (trip.duration_min, trip.distance_mi) == pytest.approx((69, 56))


@pytest.mark.parametrize("method", METHODS)
def test_a_chain_of_two(method):
    trip = only_trip(far(station("t", 36), station("s", 18), x=45), method)
    assert calls(trip) == [("s", 18), ("t", 41), ("a", 55), ("t", 67), ("s", 90)]


def test_one_landing_is_enough_where_one_will_do():
    assert calls(only_trip(far(station("s", 6), x=12))) in (
        [("s", 6), ("a", 17)],
        [("a", 12), ("s", 21)],
    )


def test_a_recharge_takes_as_long_as_the_energy_that_was_used():
    trip = only_trip(far(station("s", 19, recharge_min=40)))
    assert [at.leave_min - at.arrive_min for at in trip.landings] == pytest.approx([38, 36])


def test_a_charger_fills_a_battery_that_the_load_has_drained():
    battery = {"capacity_wh": 25, "reserve_pct": 0, "mass_kg": 1, "cruise": {"linear_w": 30}}
    day = plane(order("a", 28, weight=1 / 0.45359237), battery=battery, altitude_ft=0)
    day = day.replace(stations=[station("s", 19, charge_w=60)])
    trip = only_trip(day)
    assert [stage.energy_wh for stage in trip.stages] == pytest.approx([19, 9 + 4.5 + 9.5])
    assert [at.leave_min - at.arrive_min for at in trip.landings] == pytest.approx([19])
    assert planned(day).trips.landing_charge_pct[0] == pytest.approx(8)


def test_endurance_counts_the_service_and_begins_again_at_a_station():
    day = plane(order("a", 28), endurance_min=21).replace(stations=[station("s", 19)])
    assert [stage.duration_min for stage in only_trip(day).stages] == pytest.approx([19, 21, 19])
    assert planned(day.with_drone(endurance_min=20.9)).unserved[0].rule == "endurance"


def test_a_closed_station_is_passed_over_or_waited_for():
    day = far(station("near", 19, open_min=200), station("round", 19, 3, swap_min=9))
    early = day.replace(orders=[order("a", 28, due=100)])
    assert only_trip(early).landings[0].station == "round"
    late = only_trip(far(station("near", 19, open_min=200)))
    assert late.landings[0].arrive_min >= 200
    (lost,) = planned(early.replace(stations=day.stations[:1])).unserved
    assert (lost.rule, "closed at the time" in lost.reason) == ("station", True)


def test_a_headwind_forces_a_stop():
    day = far(station("s", 9), x=9.5)
    assert not only_trip(day).landings
    # Out at 30 mph and back at 90: 19 and 6.33 minutes, where a charge lasts for 20.
    trip = only_trip(day.replace(wind={"from_deg": 90, "speed_mph": 30}))
    assert len(trip.landings) == 1
    assert trip.duration_min == pytest.approx(19 + 19 / 3 + 3 + 5)


def test_a_station_behind_a_zone_is_reached_around_it_or_not_at_all():
    day = far(station("s", 16), x=24).replace(airspace={"zones": [box(7.9, -4, 8.1, 4)]})
    trip = only_trip(day)
    assert [len(bends) for bends in trip.via] == [2, 0, 0, 2]
    assert calls(trip)[0][1] == pytest.approx(2 * math.hypot(7.9, 4) + 0.2, abs=0.02)
    (lost,) = planned(day.replace(airspace={"zones": [box(7.9, -7, 8.1, 7)]})).unserved
    assert lost.rule == "range"


def test_a_drone_waits_on_the_ground_where_it_may_not_hover():
    day = plane(order("a", 5, ready=10, due=10), order("b", 6, ready=60, due=60), turnaround_min=60)
    assert planned(day).summary.drones == 2
    trip = only_trip(day.replace(stations=[station("s", 5.5)]))
    assert [(at.arrive_min, at.leave_min) for at in trip.landings] == [(13.5, 59.5)]


def test_the_papers_methods_land_only_for_orders_that_need_it():
    day = plane(order("a", 9, 1), order("b", 9, -3), range_mi=20)
    day = day.replace(stations=[station("s", 9)])
    assert planned(day, "parallel").landings.empty
    assert len(planned(day.with_drone(turnaround_min=480)).landings) == 1


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({"x": 33}, "range", "fall 4.0 mi short; the site is 14.0 mi from the station 's'"),
        ({"x": -12}, "range", "fall 2.0 mi short; the site is 12.0 mi from the depot"),
        ({"x": 28, "due": 32}, "window", "by way of the stations, no flight arrives before"),
        ({"x": 28, "ready": 445}, "hours", "by way of the stations, the drone would be back after"),
    ],
)
def test_the_reason_says_what_is_lacking(changes, rule, words):
    plan = planned(far(station("s", 19)).replace(orders=[order("a", **changes)]))
    assert (plan.unserved[0].rule, words in plan.unserved[0].reason) == (rule, True)


def test_a_station_out_of_reach_is_named_and_costs_the_bound_nothing():
    day = plane(order("a", 5)).replace(stations=[station("lost", 500)])
    with pytest.warns(uas.InputWarning, match="No drone can get to this station.*'lost'"):
        planned(day)
    assert not make_problem(day).stations


def test_the_bound_counts_the_time_at_stations():
    orders = [order(str(n), 28, weight=10) for n in range(12)]
    day = far(station("s", 19, swap_min=60), turnaround_min=0).replace(orders=orders)
    assert planned(day).lower_bound_drones == 5  # Each trip takes 179 of the day's 480 minutes.


def changed(plan, **changes):
    (journey,) = plan.journeys
    return replace(
        plan, journeys=(replace(journey, trips=(replace(journey.trips[0], **changes),)),)
    )


def test_the_checker_tests_every_landing():
    plan = planned(far(station("s", 19)), "parallel")
    first, second = plan.journeys[0].trips[0].landings

    def rules(wrong):
        return {fault.rule for fault in uas.check(wrong)} - {"record"}

    assert rules(changed(plan, landings=(first,))) == {"range"}
    assert rules(changed(plan, landings=(replace(first, leave_min=23), second))) == {"station"}
    assert "station" in rules(changed(plan, landings=(replace(first, station="x"), second)))
    for keys in ({"open_min": 20}, {"close_min": 49}, {"swap_min": 6}):
        assert rules(replace(plan, scenario=far(station("s", 19, **keys)))) == {"station"}
    excuse = Unserved("a", "Out of range.", "range")
    assert rules(replace(plan, journeys=(), unserved=(excuse,), lower_bound_drones=0)) == {"reason"}


def test_tiny_days_lie_between_the_bound_and_the_optimum_and_nearly_always_reach_it():
    reached = landed = 0
    for seed in range(40):
        day = far_day(seed, 5)
        flyable, fewest = optimum(day)
        plan = uas.solve(day, iterations=1500, workers=1, prove=True, prove_time_limit=0.2)
        assert set(plan.stops.order) == flyable, seed
        assert plan.lower_bound_drones <= fewest <= plan.summary.drones, seed
        reached, landed = reached + (plan.summary.drones == fewest), landed + len(plan.landings)
    assert (reached >= 39, landed > 40) == (True, True)


@pytest.mark.parametrize("method", ["optimize", "parallel"])
def test_stations_work_with_every_other_rule(method, tmp_path):
    landings = 0
    for seed in range(SEEDS):
        day = mixed_day(random_day(seed, 8), seed, counts=seed % 4 == 0)
        day = zoned_day(day, seed) if seed % 3 == 0 else day
        day = with_stations(day.with_drone(slack_min=2 * (seed % 5 == 0)), seed)
        day = on_earth(day, seed) if seed % 6 == 1 else day
        plan = planned(day, method)  # It has passed the checker, and so have its reasons.
        uas.save_plan(plan, tmp_path / "plan.json")
        assert uas.load_plan(tmp_path).journeys == plan.journeys, seed
        landings += len(plan.landings)
    assert landings > SEEDS / 2
