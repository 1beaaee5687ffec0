from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pyproj import Geod

import uasdelivery as uas
from uasdelivery.builder.demand import draw_day, draw_orders
from uasdelivery.builder.site_limits import site_limits
from uasdelivery.formats.lists.sites import Site

GEOD = Geod(ellps="WGS84")
DEPOT = uas.Depot(location=(39, -76))
PAPER = (uas.Drone(), uas.Hours(), uas.Demand())


def setting(depot=DEPOT, drone=PAPER[0], hours=PAPER[1], demand=PAPER[2]):
    return uas.Scenario(depots=[depot], drones=[drone], hours=hours, orders=()), demand


def scatter(count, miles=10, depot=DEPOT):
    rng = np.random.default_rng(count)
    points = [
        GEOD.fwd(*depot.location.xy, rng.uniform(0, 360), rng.uniform(0, miles * 1609.344))
        for _ in range(count)
    ]
    return [Site(f"s{n}", uas.LatLon(lat, lon)) for n, (lon, lat, _) in enumerate(points)]


def assert_assumptions(orders, depot, drone, hours, demand):
    by_site = defaultdict(list)
    for order in orders:
        by_site[order.site].append(order)
        metres = GEOD.inv(*depot.location.xy, *order.location.xy)[2]
        flight = metres / 1609.344 / drone.speed_mph * 60
        assert order.ready_min % 1 == order.due_min % 1 == 0
        assert demand.min_window_min <= order.due_min - order.ready_min <= demand.max_window_min
        assert demand.min_weight_lb <= order.weight_lb <= demand.max_weight_lb
        assert flight <= order.ready_min
        assert order.due_min + drone.service_min + flight <= hours.length_min
    for windows in by_site.values():
        assert demand.min_windows <= len(windows) <= demand.max_windows
        assert all(a.due_min < b.ready_min for a, b in pairwise(windows))
    plan = uas.solve(
        uas.Scenario(depots=[depot], drones=[drone], hours=hours, orders=orders), method="parallel"
    )
    assert not plan.unserved
    assert uas.check(plan) == []


@given(st.integers(0, 2**32), st.integers(1, 25), st.floats(-89, 89), st.floats(-180, 180))
def test_days_keep_the_papers_assumptions_anywhere(seed, count, lat, lon):
    depot = uas.Depot(location=(lat, lon))
    orders = draw_orders(scatter(count, 23, depot), *setting(depot), seed)
    assert len({order.site for order in orders}) == count
    assert_assumptions(orders, depot, *PAPER)


@given(st.data(), st.sampled_from([30, 60, 200, 1440]), st.integers(0, 12), st.integers(1, 3))
def test_any_settings_and_exact_counts(data, day, shortest, fewest):
    demand = uas.Demand(
        min_windows=fewest,
        max_windows=fewest + data.draw(st.integers(0, 8)),
        min_window_min=shortest,
        max_window_min=shortest + data.draw(st.integers(0, 90)),
        min_weight_lb=0.5,
        weight_step_lb=0.1,
    )
    drone = uas.Drone(speed_mph=data.draw(st.integers(20, 80)), endurance_min=25)
    rules = (DEPOT, drone, uas.Hours(length_min=day), demand)
    sites = [
        site for site in scatter(10) if site_limits([site], *setting(*rules)).room[0] >= fewest
    ]
    assume(sites)
    total = data.draw(
        st.integers(fewest * len(sites), site_limits(sites, *setting(*rules)).room.sum())
    )
    orders = draw_orders(sites, *setting(*rules), seed=day, n_orders=total)
    assert len(orders) == total
    assert_assumptions(orders, *rules)


def test_a_large_day_is_exact_and_uniform():
    orders = draw_orders(scatter(6667), *setting(), seed=1, n_orders=20_000)
    assert len(orders) == 20_000
    for values, expected in [
        ([order.weight_lb for order in orders], range(1, 6)),
        ([order.due_min - order.ready_min for order in orders], range(5, 31)),
        (Counter(order.site for order in orders).values(), range(1, 6)),
    ]:
        share = {value: count / len(values) for value, count in Counter(values).items()}
        assert share == pytest.approx(dict.fromkeys(expected, 1 / len(expected)), rel=0.15)


def test_weights_stay_within_the_payload():
    with pytest.warns(uas.InputWarning, match="payload, 2.5 lb"):
        orders = draw_orders(scatter(20), *setting(drone=uas.Drone(payload_lb=2.5)), seed=0)
    assert {order.weight_lb for order in orders} == {1, 2}


def test_a_site_out_of_range_is_refused():
    with pytest.raises(uas.InputError, match="cannot serve 'Far'"):
        draw_orders([Site("Far", uas.LatLon(40, -76))], *setting(), seed=0)


@pytest.mark.parametrize("name", ["annapolis", "macon", "annapolis-mixed", "annapolis-zones"])
def test_a_recipes_seed_draws_the_bundled_day_again(name):
    day = uas.load_scenario(name)
    assert draw_day(day, uas.Demand(), 0, len(day.orders)) == day
    assert draw_day(day, uas.Demand(), 1).orders[:5] != day.orders[:5]


def test_a_new_day_keeps_a_sites_tie():
    day = uas.load_scenario("annapolis-mixed", first=1)
    day = day.replace(orders=[day.orders[0].replace(depot="North")])
    orders = draw_day(day, uas.Demand(min_windows=30, max_windows=30), 0).orders
    assert {order.depot for order in orders} == {"North"}
    assert min(order.ready_min for order in orders) > day.depots[1].open_min


@pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning")
@given(st.integers(0, 999), st.integers(0, 360), st.integers(0, 45), st.integers(60, 400))
def test_mixed_days_can_always_be_flown(seed, from_deg, wind_mph, capacity_wh):
    battery = uas.Battery(preset="m100", capacity_wh=capacity_wh)
    day = uas.Scenario(
        depots=[
            DEPOT.replace(open_min=200),
            uas.Depot(name="East", location=(39, -75.9), close_min=150),
        ],
        drones=[
            uas.Drone(battery=battery),
            uas.Drone(name="Small", speed_mph=30, payload_lb=2, endurance_min=20),
        ],
        wind=uas.Wind(from_deg=from_deg, speed_mph=wind_mph),
        orders=(),
    )
    demand = uas.Demand(max_window_min=0, min_window_min=0, weight_step_lb=0.01)
    sites = [site for site in scatter(12, 6) if site_limits([site], day, demand).room[0]]
    assume(sites)
    day = day.replace(orders=draw_orders(sites, day, demand, seed))
    assert not uas.solve(day, method="parallel").unserved


@pytest.mark.parametrize(
    ("demand", "factor", "weights"),
    [
        (uas.Demand(min_weight_kg=0.2, max_weight_kg=0.6), 0.45359237, [0.2, 0.3, 0.4, 0.5, 0.6]),
        (uas.Demand(min_weight_lb=0.5, max_weight_lb=3), 1, [0.5, 1, 1.5, 2, 2.5, 3]),
        (uas.Demand().replace(max_weight_lb=1.4), 1, [1, 1.1, 1.2, 1.3, 1.4]),
        (uas.Demand(max_weight_lb=3), 1, [1, 2, 3]),
    ],
)
def test_weights_span_their_whole_range(demand, factor, weights):
    day = draw_day(uas.load_scenario("annapolis"), demand, 0)
    assert sorted({round(order.weight_lb * factor, 5) for order in day.orders}) == weights
