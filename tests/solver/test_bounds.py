import math

import numpy as np
import pytest

import uasdelivery as uas
from tests.brute_force import optimum
from tests.factories import mixed_day, order, plane, random_day, zoned_day
from uasdelivery.solver.bounds.proof import Proof
from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.bounds.relaxed import relax
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.screen import screen


def problem_of(scenario):
    problem = make_problem(scenario)
    return relax(problem.only(np.flatnonzero(screen(scenario, problem)[0].any(axis=1))))


def bounds(scenario, target=99, time_limit=60):
    problem = problem_of(scenario)
    quick = quick_bound(problem)
    proof = Proof(problem, quick)
    proof.work([], target, time_limit)
    return quick, proof.bound


def crowded_day(seed, n_orders):
    """A random day with its windows drawn together, and sometimes with legs cut to whole miles."""
    day = random_day(seed, n_orders)
    orders = [
        o.replace(
            ready_min=10 + o.ready_min / 6,
            due_min=10 + o.ready_min / 6 + (o.due_min - o.ready_min) / 3,
            release_min=o.release_min and o.release_min / 6,
        )
        for o in day.orders
    ]
    return day.replace(orders=orders, leg_decimals=[None, 0, 1][seed % 3])


@pytest.fixture
def yardstick(data):
    return lambda name: uas.load_scenario(data / "yardsticks" / name / "scenario.toml")


@pytest.mark.parametrize("make_day", [random_day, crowded_day])
def test_bounds_never_pass_the_optimum_and_mostly_meet_it(make_day):
    days = [make_day(seed, 2 + seed % 5) for seed in range(150)]
    quick, strong, best = np.array([(*bounds(day), optimum(day)[0]) for day in days]).T
    assert (quick <= strong).all()
    assert np.flatnonzero(strong > best).tolist() == []
    assert (quick == best).mean() > 0.75
    assert (strong == best).mean() > 0.95


def test_bounds_hold_under_every_rule():
    days = [
        mixed_day([random_day, crowded_day][seed % 2](seed, 2 + seed % 4), seed)
        for seed in range(200)
    ]
    days += [zoned_day(day, seed) for seed, day in enumerate(days[:60])]
    days += [zoned_day(random_day(seed, 5), seed) for seed in range(40)]
    quick, strong, best = np.array([(*bounds(day), optimum(day)[0]) for day in days]).T
    assert np.flatnonzero((quick > strong) | (strong > best)).tolist() == []
    assert (strong == best).mean() > 0.7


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


def test_annapolis_needs_six_drones(yardstick):
    assert bounds(yardstick("annapolis-161"), target=6) == (4, 6)


def test_without_time_the_quick_bound_stands(yardstick):
    assert bounds(yardstick("macon-466"), time_limit=0) == (11, 11)
    assert bounds(yardstick("macon-466"), time_limit=1e-6) == (11, 11)
