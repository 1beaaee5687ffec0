from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pyproj import Geod

import uasdelivery as uas
from uasdelivery.builder.demand import draw_orders, window_room
from uasdelivery.formats.sites import Site

GEOD = Geod(ellps="WGS84")
DEPOT = uas.Depot(location=(39, -76))
PAPER = (uas.Drone(), uas.Hours(), uas.Demand())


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
    orders = draw_orders(scatter(count, 23, depot), depot, *PAPER, seed)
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
    sites = [site for site in scatter(10) if window_room([site], *rules)[0] >= fewest]
    assume(sites)
    total = data.draw(st.integers(fewest * len(sites), window_room(sites, *rules).sum()))
    orders = draw_orders(sites, *rules, seed=day, n_orders=total)
    assert len(orders) == total
    assert_assumptions(orders, *rules)


def test_a_large_day_is_exact_and_uniform():
    orders = draw_orders(scatter(6667), DEPOT, *PAPER, seed=1, n_orders=20_000)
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
        orders = draw_orders(scatter(20), DEPOT, uas.Drone(payload_lb=2.5), *PAPER[1:], seed=0)
    assert {order.weight_lb for order in orders} == {1, 2}


def test_a_site_out_of_range_is_refused():
    with pytest.raises(uas.InputError, match="cannot serve 'Far'"):
        draw_orders([Site("Far", uas.LatLon(40, -76))], DEPOT, *PAPER, seed=0)
