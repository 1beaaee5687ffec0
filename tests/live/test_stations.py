import pytest

import uasdelivery as uas
from tests.factories import mixed_day, order, plane, random_day
from tests.solver.station_days import SEEDS, station, with_stations
from uasdelivery.live.dispatch import dispatch

pytestmark = pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning")


def test_days_with_stations_can_be_replanned_and_dispatched():
    landings = 0
    for seed in range(SEEDS // 2):
        day = with_stations(mixed_day(random_day(seed, 10), seed), seed)
        plan = uas.solve(day, iterations=100, workers=1)
        changes = {"ground": [1] * bool(plan.journeys), "wind": "W 12 mph" if seed % 2 else None}
        changed = uas.replan(plan, 40.0, **changes).plan
        days = [
            dispatch(day.with_drone(count=2), policy).plan for policy in ("batch", "first-come")
        ]
        assert not any(map(uas.check, [changed, *days])), seed
        landings += min(len(own.landings) for own in (changed, *days))
    assert landings


def test_the_rural_day_is_flown_on_demand():
    day = uas.load_scenario("rural-clinics").with_drone(count=6)
    plan = dispatch(day).plan
    assert (len(plan.unserved) < 5, len(plan.landings) > 20) == (True, True)


def test_delays_count_the_time_at_stations_and_the_endurance_of_each_stage():
    day = plane(order("a", 28, due=33), endurance_min=30).replace(stations=[station("s", 19)])
    plan = uas.solve(day, "parallel")
    calm = uas.simulate(plan, runs=2, delays=uas.Delays.none())
    assert (calm.results.late.sum(), calm.trips.over_endurance_pct[0]) == (0, 0)
    slow_swaps = uas.simulate(
        plan, runs=400, delays=uas.Delays(flight=0, service=0, turnaround=0.2)
    )
    assert slow_swaps.results.late.mean() == pytest.approx(0.5, abs=0.08)
