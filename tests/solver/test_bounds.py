import logging
import math
from functools import cache

import numpy as np
import pytest

import uasdelivery as uas
from tests.brute_force import optimum
from tests.effort import EFFORT
from tests.factories import mixed_day, order, plane, random_day, zoned_day
from tests.solver.bound_days import (
    crowded_day,
    days_with_all_trips,
    far_day,
    problem_of,
    ring_day,
    short_day,
)
from uasdelivery.bench.shapes import SHAPES, shaped_day
from uasdelivery.geo import frame
from uasdelivery.solver.bounds import ascent, grid, proof, workload
from uasdelivery.solver.bounds.limits import find_limits
from uasdelivery.solver.bounds.pricing import Depth
from uasdelivery.solver.bounds.proof import Proof
from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.problem import make_problem


def bounds(scenario, target=99, threads=1):
    problem = problem_of(scenario)
    quick = quick_bound(problem)
    strong = Proof(problem, quick, threads)
    strong.work([], lambda: strong.bound < target)
    return quick, strong.bound


@cache
def solved(make_day, seed):
    """A tiny day and its fewest drones."""
    day = make_day(seed, 2 + seed % 5)
    return day, optimum(day)[0]


def interrupt_after(ticks):
    left = iter(range(ticks))

    def go_on():
        if next(left, None) is None:
            raise KeyboardInterrupt
        return True

    return go_on


@pytest.fixture
def yardstick(data):
    return lambda name: uas.load_scenario(data / "yardsticks" / name / "scenario.toml")


@pytest.mark.parametrize(
    ("make_day", "count"), [(random_day, 50), (crowded_day, 50), (short_day, 30)]
)
def test_bounds_never_pass_the_optimum_and_mostly_meet_it(make_day, count):
    days = [solved(make_day, seed) for seed in range(count * EFFORT)]
    quick, strong, best = np.array([(*bounds(day), fewest) for day, fewest in days]).T
    assert (quick <= strong).all()
    assert np.flatnonzero(strong > best).tolist() == []
    assert (quick == best).mean() > 0.75
    assert (strong == best).mean() > 0.95


def test_bounds_hold_under_every_rule():
    days = [
        mixed_day([random_day, crowded_day][seed % 2](seed, 2 + seed % 4), seed)
        for seed in range(60 * EFFORT)
    ]
    days += [zoned_day(day, seed) for seed, day in enumerate(days[: 20 * EFFORT])]
    days += [zoned_day(random_day(seed, 5), seed) for seed in range(12 * EFFORT)]
    days += [far_day(seed, 5) for seed in range(7 * EFFORT)]
    quick, strong, best = np.array([(*bounds(day), optimum(day)[0]) for day in days]).T
    assert np.flatnonzero((quick > strong) | (strong > best)).tolist() == []
    assert (strong == best).mean() > 0.7


@pytest.mark.parametrize(
    ("ticks", "sketches", "threads"), [(2, False, 1), (16, True, 1), (64, False, 3)]
)
def test_the_ways_of_large_days_prove_nothing_false(ticks, sketches, threads, monkeypatch):
    monkeypatch.setattr(grid, "_MOST_TICKS", ticks)
    monkeypatch.setattr(ascent, "_FIRST_DEPTH", Depth(effort=1, sketches=sketches))
    monkeypatch.setattr(ascent, "_FIRST_LEGS", 1)
    monkeypatch.setattr(ascent, "_MOST_EFFORT", 1)
    monkeypatch.setattr(ascent, "_MOST_IDLE_ROUNDS", 30)
    days = [solved(make, seed) for make in (crowded_day, short_day) for seed in range(15 * EFFORT)]
    days += [solved(ring_day, seed) for seed in range(4 * EFFORT)]
    proofs = [Proof(problem_of(day), 0, threads) for day, _ in days]
    for each in proofs:
        each.work([], lambda: True)
    strong, best = np.array([each.bound for each in proofs]), np.array([best for _, best in days])
    assert np.flatnonzero(strong > best).tolist() == []
    assert (strong == best).mean() > 0.4


@pytest.mark.parametrize("shape", SHAPES)
def test_bounds_come_near_to_real_plans_and_never_pass_them(shape):
    day = shaped_day(shape, 60, seed=1, day_min=90)
    plan = uas.solve(day, iterations=3000, workers=1)
    fleet = len(plan.journeys)
    quick, strong = bounds(day, target=fleet + 1)
    assert quick <= strong <= fleet <= strong + 2


def test_no_orders_need_no_drones():
    assert bounds(plane(order("too heavy", 1, weight=99))) == (0, 0)


def test_orders_due_at_once_in_different_places_need_a_drone_each():
    day = plane(order("a", 5, 0, 20, 20), order("b", -5, 0, 20, 20), order("c", 0, 5, 20, 20))
    assert bounds(day) == (3, 3)


@pytest.mark.parametrize(("length", "drones"), [(76, 1), (75.5, 2)])
def test_the_last_trip_needs_no_turnaround(length, drones):
    # Three trips of 10 min, with two turnarounds of 23.
    orders = [order(id, 5, due=length, weight=10) for id in "abc"]
    day = plane(*orders, day=length, service_min=0, turnaround_min=23)
    assert bounds(day) == (drones, drones)
    assert optimum(day) == (drones, 30)


def test_a_stop_on_the_way_may_take_the_place_of_hovering():
    ends = order("a", 5, 0, 10, 10), order("c", 5, 0, 16, 16)
    rules = {"max_hover_min": 0, "service_min": 0}
    assert bounds(plane(*ends, **rules)) == (1, 2)
    assert bounds(plane(*ends, order("b", 8), **rules)) == (1, 1)


def test_orders_that_take_no_time_need_one_drone():
    orders = [order(str(number), 0, ready=5, due=5, weight=0) for number in range(6)]
    day = plane(*orders, service_min=0, turnaround_min=0, endurance_min=math.inf)
    assert bounds(day) == (1, 1)


def test_trips_that_only_reach_into_a_peak_count_towards_the_quick_bound():
    # Every trip is away from minute 50 to 70, and no two of them span the same period.
    orders = [order(str(n), 10 + n / 20, 0, 60, 60, weight=10) for n in range(400)]
    assert quick_bound(problem_of(plane(*orders, endurance_min=90))) == 400


def test_no_trip_overlaps_a_period_for_less_than_the_quick_bound_counts():
    rng = np.random.default_rng(0)
    for problem, trips in days_with_all_trips():
        loads = workload._Workloads(problem, find_limits(problem))
        edges = np.concatenate([loads.leave, loads.free, rng.uniform(0, loads.free.max(), 9)])
        periods = workload._periods(edges, edges)
        start, end = periods[:, :1], periods[:, 1:]
        inner, rest = loads.overlaps(periods)
        for stops, job in trips:
            launch = np.linspace(job.earliest, job.latest, 5)
            free = np.maximum(launch + job.busy, job.back) + job.rest
            overlap = (np.minimum(free, end) - np.maximum(launch, start)).min(axis=1).clip(0)
            assert (inner[:, stops].sum(axis=1) + rest[:, stops].max(axis=1) < overlap + 1e-6).all()


def test_far_depots_are_measured_without_geodesics_and_never_too_long(monkeypatch):
    day = far_day(0, 40).replace(hours=uas.Hours(length_min=480))
    problem, relaxed = make_problem(day), problem_of(day)
    places = np.arange(len(relaxed.weight))
    assert len(places) == problem.size
    minutes = problem.legs(problem.fleets[0], places[:, None], places[None])[1]
    monkeypatch.setattr(frame, "_GEOD", None)
    least = relaxed.between(places[:, None], places[None])
    assert (least <= minutes + 1e-9).all()
    assert least == pytest.approx(minutes, rel=2e-4)
    assert 0 < relaxed.drone.max_hover_min - day.drones[0].max_hover_min < 0.1


@pytest.mark.parametrize(
    ("name", "quick", "drones"), [("annapolis-161", 4, 6), ("macon-466", 11, 12)]
)
def test_the_yardsticks_fleets_are_proved(yardstick, name, quick, drones):
    assert bounds(yardstick(name)) == (quick, drones)


def test_a_plans_own_trips_are_taken_into_the_proof(yardstick):
    plan = uas.solve(yardstick("annapolis-161"), "parallel", prove=True, prove_time_limit=600)
    assert plan.lower_bound_drones == 6


def test_without_time_the_quick_bound_stands(yardstick):
    assert bounds(yardstick("annapolis-161"), target=0) == (4, 4)


def test_a_day_too_large_to_prove_says_so(yardstick, monkeypatch, caplog):
    monkeypatch.setattr(proof, "_MOST_PAIRS", 1000)
    with caplog.at_level(logging.INFO, proof.log.name):
        assert bounds(yardstick("annapolis-161")) == (4, 4)
    assert "too large for a proof" in caplog.text


def test_only_small_days_are_cheap_to_prove():
    assert proof.is_cheap(problem_of(shaped_day("narrow", 500)))
    assert not proof.is_cheap(problem_of(shaped_day("anytime", 1000)))


def test_work_goes_on_after_a_target_and_after_ctrl_c(yardstick):
    strong, seen = Proof(problem_of(yardstick("annapolis-161")), 4), []
    for ticks in (0, 1, 7):
        with pytest.raises(KeyboardInterrupt):
            strong.work([], interrupt_after(ticks))
    strong.work([], lambda: strong.bound < 5)
    assert strong.bound == 5
    with pytest.raises(KeyboardInterrupt):
        strong.work([], interrupt_after(3))
    strong.work([], lambda: seen.append(strong.bound) or strong.bound < 6)
    assert (seen[0], strong.bound) == (5, 6)


def test_compiling_leaves_no_kernel_for_later():
    proof.compile_kernels()
    assert proof.is_compiled()
    bounds(shaped_day("light", 30, day_min=60))
    kernels = proof.outlook.fill, proof.walk.explore, proof.sketch.trace, proof.descent.descend
    assert [len(kernel.signatures) for kernel in kernels] == [1] * 4
