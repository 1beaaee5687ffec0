"""Days of other shapes than the paper's, and the ways in which large days are planned."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import uasdelivery as uas
from tests.brute_force import job_of, optimum
from tests.factories import mixed_day, order, plane, random_day
from uasdelivery.bench.shapes import SHAPES, shaped_day, with_far_depot
from uasdelivery.solver import oversight
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.search import polish, search, setup, shed, start, team


def as_if_large(patch):
    """Make a small day take the paths of a large one."""
    for module in (start, search):
        patch.setattr(module, "SAVINGS_ORDERS", 0)
    for module in (team, polish):
        patch.setattr(module, "_PART_ORDERS", 3)
    patch.setattr(team, "_SWEEP_ORDERS", 8)
    patch.setattr(shed, "_LARGE_FLEET", 0)
    patch.setattr(setup, "_TABLE_LIMIT", 0)


def repacked(plan):
    """Return the drones that first-fit packing of a plan's own trips takes, at its best."""
    jobs = [job_of(plan, journey, trip) for journey in plan.journeys for trip in journey.trips]

    def flyable(day):
        free = -math.inf
        for job in day:
            launch = max(free, job.earliest)
            if launch > job.latest:
                return False
            free = max(launch + job.busy, job.back) + job.rest
        return True

    def drones(key):
        days = []
        for job in sorted(jobs, key=key):
            options = ((day, at) for day in days for at in range(len(day), -1, -1))
            fitting = ((day, at) for day, at in options if flyable([*day[:at], job, *day[at:]]))
            if found := next(fitting, None):
                found[0].insert(found[1], job)
            else:
                days.append([job])
        return len(days)

    return min(map(drones, (lambda j: -j.busy, lambda j: j.earliest, lambda j: j.latest)))


@pytest.mark.parametrize("shape", SHAPES)
def test_tiny_days_of_every_shape_reach_the_optimum(shape):
    reached = 0
    for seed in range(20):
        day = shaped_day(shape, 3 + seed % 4, seed, day_min=[45, 60, 90][seed % 3])
        drones, miles = optimum(day)
        plan = uas.solve(day, iterations=800, workers=1).summary
        assert plan.lower_bound_drones <= drones <= plan.drones, seed
        reached += drones == plan.drones and plan.distance_mi == pytest.approx(miles)
    assert reached >= 19


@given(
    shape=st.sampled_from(list(SHAPES)),
    n_orders=st.integers(1, 150),
    seed=st.integers(0, 10**6),
    objective=st.sampled_from(["drones", "distance"]),
    iterations=st.sampled_from([1, 300, 3000]),
    large=st.booleans(),
)
@example(shape="slots", n_orders=38, seed=38, objective="drones", iterations=1, large=False)
def test_no_plan_needs_more_drones_than_its_trips_repacked(
    shape, n_orders, seed, objective, iterations, large
):
    day = shaped_day(shape, n_orders, seed, day_min=240)
    with pytest.MonkeyPatch.context() as patch:
        if large:
            as_if_large(patch)
        plan = uas.solve(day, iterations=iterations, objective=objective, seed=seed)
    assert uas.check(plan) == []
    assert plan.lower_bound_drones <= plan.summary.drones <= repacked(plan)


@given(
    seed=st.integers(0, 10**6),
    n_orders=st.integers(1, 60),
    mixed=st.booleans(),
    counts=st.booleans(),
    objective=st.sampled_from(["drones", "distance", "cost"]),
    workers=st.integers(1, 5),
)
def test_parts_of_a_day_fit_together_again(seed, n_orders, mixed, counts, objective, workers):
    day = random_day(seed, n_orders).with_drone(count=3 if counts else None, cost_per_mi=1)
    day = mixed_day(day, seed, counts) if mixed else day
    with pytest.MonkeyPatch.context() as patch:
        as_if_large(patch)
        plan = uas.solve(day, iterations=600, objective=objective, workers=workers)
    assert uas.check(plan) == []
    assert counts or all(entry.rule != "count" for entry in plan.unserved)


@pytest.mark.parametrize("objective", ["drones", "distance"])
def test_trips_with_no_windows_are_flown_one_after_another(objective):
    # Twelve trips of 13 min, with turnarounds of 15, take 321 of the 480 min.
    turns = np.arange(12) * np.pi / 6
    day = plane(*(order(f"o{t}", 5 * np.cos(t), 5 * np.sin(t), weight=10) for t in turns))
    assert uas.solve(day, "parallel").summary.drones == 12
    assert uas.solve(day, objective=objective, time_limit=0).summary.drones == 1


def test_twenty_orders_with_no_windows_take_one_drone(data):
    orders = data / "cases/no-windows/orders20.csv"
    day = uas.build_scenario(orders=orders, depot="38.98,-76.52")
    assert uas.solve(day, iterations=2000).summary.drones == 1


@pytest.mark.parametrize(
    ("name", "most"),
    [("anytime-400", 9), ("slots-400", 9), ("light-300", 6), ("lunch-500", 22), ("single-600", 34)],
)
def test_a_studys_budget_is_enough_for_other_shapes(data, name, most):
    day = uas.load_scenario(data / "days" / name)
    assert uas.solve(day, iterations=400 * len(day.orders), workers=1).summary.drones <= most


@pytest.mark.parametrize("shape", ["anytime", "slots"])
def test_a_large_day_starts_near_its_bound(shape):
    summary = uas.solve(shaped_day(shape, 4000), iterations=20_000).summary
    assert summary.drones <= 1.15 * summary.lower_bound_drones


def test_a_large_day_repeats_exactly():
    day = shaped_day("lunch", 1200)
    assert uas.solve(day, iterations=4000) == uas.solve(day, iterations=4000)


@pytest.mark.parametrize("wind", [None, "W 15 mph"])
def test_a_far_depot_needs_no_table_of_legs(wind):
    day = with_far_depot(shaped_day("slots", 700)).replace(wind=wind)
    problem, options = make_problem(day), oversight.Options(workers=1)
    (state,) = setup.make_states(problem, np.ones((700, 2), bool), options, np.zeros((700, 1)))
    assert state.ways.size == state.table.size == 0
    plan = uas.solve(day, iterations=20_000)
    assert not plan.unserved
    assert {journey.depot for journey in plan.journeys} == {"Depot", "North"}
    assert plan.summary.drones <= 1.3 * plan.lower_bound_drones or wind


def test_chords_measure_far_legs_as_geodesics_do():
    problem = make_problem(with_far_depot(shaped_day("slots", 40)))
    points = problem.frame.in_space(problem.xy).T
    near = [(a, a + 1) for a in range(20, 39)]
    chords = [math.dist(points[a], points[b]) for a, b in near]
    geodesics = problem.frame.miles(*problem.xy[np.transpose(near)])
    assert chords == pytest.approx(geodesics, rel=1e-6)


@pytest.mark.parametrize(("n_orders", "count"), [(60, None), (600, None), (600, 4)])
def test_ctrl_c_before_the_search_is_ready_still_gives_a_plan(monkeypatch, n_orders, count):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "nearest_orders", interrupt)
    plan = uas.solve(shaped_day("anytime", n_orders).with_drone(count=count), prove=True)
    assert bool(plan.unserved) == bool(count)
    assert plan.utilisation > 0.25


@pytest.mark.parametrize("calls", [1, 150, 450, 700])
def test_ctrl_c_in_any_phase_keeps_a_whole_plan(calls):
    seen = []

    def progress(now):
        seen.append(now)
        if len(seen) == calls:
            raise KeyboardInterrupt

    plan = uas.solve(shaped_day("narrow", 900), iterations=8000, progress=progress)
    assert not plan.unserved
    assert plan.summary.drones <= seen[-1].drones
