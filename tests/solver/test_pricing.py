"""A bound is valid if no trip gains at a round's worths. Here every trip is tried against them."""

import numpy as np
import pytest

from tests.solver.bound_days import days_with_all_trips
from uasdelivery.solver.bounds import outlook, pricing
from uasdelivery.solver.bounds.grid import make_grid
from uasdelivery.solver.bounds.limits import find_limits, find_shares, tightest
from uasdelivery.solver.bounds.network import make_network
from uasdelivery.solver.bounds.prices import Prices
from uasdelivery.solver.bounds.pricing import Depth, price
from uasdelivery.solver.bounds.proof import _finish


def days():
    """Yield networks of tiny days, each with its shares and all the trips that can be flown."""
    for problem, trips in days_with_all_trips():
        limits = find_limits(problem)
        yield _finish(make_network(problem, limits)), tightest(find_shares(problem, limits)), trips


def random_prices(net, slots, rng):
    clock = np.append(0, rng.dirichlet(np.full(slots, rng.choice([0.05, 1, 50]))).cumsum())
    return Prices(rng.uniform(-0.05, rng.choice([0.1, 0.3, 0.6]), len(net.ready)), clock)


def most_gain(net, trips, worth, clock):
    edges, gains = np.linspace(0, net.horizon, len(clock)), []
    for route, job in trips:
        bends = np.concatenate([edges, edges - job.busy - job.rest, [job.back - job.busy]])
        launch = bends.clip(job.earliest, job.latest)
        free = np.maximum(launch + job.busy, job.back) + job.rest
        cost = np.interp(free, edges, clock) - np.interp(launch, edges, clock)
        gains.append(worth[route].sum() - cost.min())
    return max(gains)


@pytest.mark.parametrize(
    ("slots", "ticks", "effort", "threads"),
    [(1, 1, 0, 1), (4, 8, 0, 2), (16, 16, 10, 1), (32, 512, 0, 1), (64, 64, 10**9, 3)],
)
def test_no_trip_gains_after_a_round(slots, ticks, effort, threads):
    rng, lowered = np.random.default_rng(ticks), 0
    for net, share, trips in days():
        prices, grid = random_prices(net, slots, rng), make_grid(net, share, ticks)
        found = _finish(price(net, grid, prices, Depth(effort, True), threads, rng))
        assert most_gain(net, trips, found.worth, prices.clock) < 1e-9
        lowered += (found.worth < prices.worth).any()
    assert lowered > 40


@pytest.mark.parametrize("ticks", [4, 256])
def test_a_whole_search_finds_a_tiny_gain_and_gives_up_nothing_else(ticks):
    """Worths are set so that the best trip gains barely anything, or barely loses."""
    rng = np.random.default_rng(ticks)
    for net, share, trips in days():
        (worth, clock), grid = random_prices(net, 4, rng), make_grid(net, share, ticks)
        while (gain := most_gain(net, trips, worth, clock)) > 0:
            worth = worth - max(gain / 3, 1e-3)
        found = _finish(price(net, grid, Prices(worth, clock), Depth(10**9, False), 1, rng))
        assert found.worth == pytest.approx(worth, abs=1e-6)
        worth = worth - gain + 1e-7
        found = _finish(price(net, grid, Prices(worth, clock), Depth(10**9, False), 1, rng))
        assert len(found.trips.sizes)
        assert found.doubt == 0


def test_short_bursts_change_nothing(monkeypatch):
    def worths():
        rng, depth = np.random.default_rng(0), Depth(10, False)
        for net, share, _ in days():
            prices, grid = random_prices(net, 4, rng), make_grid(net, share, 8)
            yield _finish(price(net, grid, prices, depth, 1, rng)).worth.tolist()

    whole = list(worths())
    monkeypatch.setattr(outlook, "_BURST_LEGS", 1)
    monkeypatch.setattr(pricing, "_BURST_LEGS", 1)
    assert list(worths()) == whole
