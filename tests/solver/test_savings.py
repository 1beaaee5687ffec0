from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uasdelivery as uas
from tests.factories import order, plane, random_day
from uasdelivery.solver import savings
from uasdelivery.solver.problem import make_problem


@pytest.mark.parametrize(
    ("join", "trips", "total"),
    [
        (savings.join_sequentially, [[0, 1, 3], [2]], 17),
        (savings.join_in_parallel, [[0, 1], [2, 3]], 18),
    ],
)
def test_the_papers_worked_example(join, trips, total):
    saved = {(0, 1): 10, (2, 3): 8, (1, 3): 7}
    found = join(4, np.array(list(saved)), lambda stops: True)
    assert sorted(found) == trips
    assert sum(saved[pair] for trip in found for pair in pairwise(trip)) == total


@pytest.mark.parametrize(
    ("method", "trips", "drones", "hover", "longest"),
    [
        ("conventional", 9, 9, 68.0, 197.4),
        ("sequential", 15, 11, 3.2, 121.9),
        ("parallel", 14, 10, 4.6, 147.5),
    ],
)
def test_the_papers_table_1(data, method, trips, drones, hover, longest):
    scenario = uas.load_scenario(data / "data/benchmarks/solomon/R101.txt", first=25)
    scenario = scenario.with_drone(max_hover_min=5, endurance_min=150, turnaround_min=15)
    summary = uas.solve(scenario, method).summary
    assert (summary.trips, summary.drones) == (trips, drones)
    assert (summary.max_hover_min, summary.max_trip_min) == pytest.approx(
        (hover, longest), abs=0.05
    )


def test_two_trips_of_several_stops_are_never_joined():
    pairs = np.array([(0, 1), (2, 3), (1, 2)])
    assert sorted(savings.join_in_parallel(4, pairs, lambda stops: True)) == [[0, 1], [2, 3]]


@pytest.mark.parametrize(("ready", "trips"), [(19, 1), (20, 2)])
def test_the_hover_limit_decides_a_join(ready, trips):
    # a is served from 10 to 13, so the drone reaches b at 14.
    scenario = plane(order("a", 5, ready=10, due=11), order("b", 6, ready=ready, due=30))
    assert uas.solve(scenario, "parallel").summary.trips == trips


@pytest.mark.parametrize(("ready", "drones"), [(33, 1), (32, 2)])
def test_a_drone_flies_again_after_turnaround(ready, drones):
    # The first trip is back at 13, so the drone can launch at 28 and reach b at 33.
    scenario = plane(order("a", 5, due=5), order("b", 5, ready=ready))
    assert uas.solve(scenario, "parallel").summary.drones == drones


def test_single_package_operation_joins_nothing():
    scenario = plane(order("a", 5), order("b", 6), max_stops=1)
    assert uas.solve(scenario, "sequential").summary.trips == 2


def test_a_tight_pair_budget_keeps_the_nearest_successors(monkeypatch):
    monkeypatch.setattr(savings, "PAIR_BUDGET", 3)
    scenario = plane(order("a", 1), order("b", 2), order("c", 9))
    problem = make_problem(scenario)
    pairs = savings.rank_pairs(problem, problem.fleets[0])
    assert sorted(pairs.tolist()) == [[0, 1], [1, 0], [2, 1]]


def test_impossible_orders_are_listed_with_their_rule():
    scenario = plane(
        order("fine", 5),
        order("payload", 5, weight=11),
        order("endurance", 29),
        order("window", 10, due=9),
        order("hours", 10, ready=470),
    )
    plan = uas.solve(scenario, "parallel")
    assert [entry.rule for entry in plan.unserved] == ["payload", "endurance", "window", "hours"]
    assert all(entry.rule in entry.reason for entry in plan.unserved)
    assert plan.stops["order"].tolist() == ["fine"]


@given(st.integers(0, 10**6), st.integers(0, 40), st.sampled_from(["sequential", "parallel"]))
def test_every_plan_passes_the_checker(seed, n_orders, method):
    plan = uas.solve(random_day(seed, n_orders), method)
    assert uas.check(plan) == []
    assert len(plan.stops) + len(plan.unserved) == n_orders
