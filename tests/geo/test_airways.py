"""Detours, against lengths worked out by hand and against a plain visibility graph."""

import dataclasses
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import uasdelivery as uas
from tests.factories import box, mixed_day, order, plane, random_day, zoned_day
from uasdelivery.geo.frame import Frame
from uasdelivery.model.plan import numbered_trips, trip_path
from uasdelivery.solver.problem import make_problem

TURNS = np.linspace(0, 2 * np.pi, 128, endpoint=False)
CIRCLE = uas.Zone(rings=[np.column_stack([5 + 3 * np.cos(TURNS), 3 * np.sin(TURNS)]).tolist()])
AROUND_CIRCLE = 2 * 4 + 3 * (math.pi - 2 * math.acos(3 / 5))
CUP = [(8, -2), (12, -2), (12, -1), (9, -1), (9, 1), (12, 1), (12, 2), (8, 2)]
RING = [box(8, -2, 12, 2).rings[0], box(9, -1, 11, 1).rings[0]]


def among(*zones, buffer_ft=0, **drone):
    day = plane(order("a", 10), **drone)
    return day.replace(airspace=uas.Airspace(zones=zones, buffer_ft=buffer_ft))


def solve(scenario, method="parallel"):
    return uas.solve(scenario, method, iterations=400)


@pytest.mark.parametrize(
    ("zones", "miles"),
    [
        ([box(4, -3, 6, 3)], 5 + 2 + 5),
        ([CIRCLE], AROUND_CIRCLE),
        ([uas.Zone(rings=[CUP])], math.hypot(8, 2) + 4 + 1 + math.hypot(2, 1)),
        ([box(4, -3, 6, 0), box(4, 0, 6, 3)], 12),
        ([box(4, -3, 5, 0), box(5, 0, 6, 3)], 5 + 1 + math.hypot(5, 3)),
        ([box(4, -3, 6, 1), box(4, -1, 6, 3)], 12),
        ([uas.Zone(rings=[[(4, -3), (6, 3), (4, 3), (6, -3)]])], 12),
        ([box(4, -3, 6, 3, floor_ft=300)], 10),
        ([box(4, -3, 6, 3, floor_ft=200)], 12),
        ([box(4, -3, 6, 3, top_ft=200)], 10),
    ],
    ids="box circle cup edge corner overlap bow-tie under ceiling over".split(),  # noqa: SIM905
)
@pytest.mark.parametrize("method", ["parallel", "optimize"])
def test_detours_worked_out_by_hand(zones, miles, method):
    assert solve(among(*zones), method).summary.distance_mi == pytest.approx(2 * miles, rel=1e-3)


def test_a_buffer_keeps_its_distance():
    plan = solve(among(box(5, 0, 5.00001, 0.00001), buffer_ft=5280))
    assert plan.summary.distance_mi == pytest.approx(4 * (24**0.5 + math.asin(1 / 5)), rel=1e-3)


def test_wind_acts_on_each_stretch():
    # North-east, east and south-east, rising and falling 3 in 5, with 36 mph from the north.
    plan = solve(among(box(4, -9, 6, 3), service_min=0).replace(wind="N 36 mph"))
    across = math.sqrt(60**2 - (36 * 4 / 5) ** 2)
    hours = 5 / (across - 36 * 3 / 5) + 2 / 48 + 5 / (across + 36 * 3 / 5)
    assert plan.stops["arrive_min"][0] == pytest.approx(60 * hours, rel=1e-3)


@pytest.mark.parametrize(
    ("zone", "reason"),
    [
        (box(9, -1, 11, 1, name="Jail"), "inside closed airspace, 'Jail'"),
        (box(9, -1, 11, 1, name="Low", top_ft=100), "inside closed airspace, 'Low'"),
        (uas.Zone(name="Moat", rings=RING), "cut off by closed airspace, 'Moat'"),
        (box(4, -40, 6, 40), "endurance of 60 min, by way of a detour"),
    ],
)
def test_a_site_out_of_reach_is_unserved_with_the_reason(zone, reason):
    (entry,) = solve(among(zone)).unserved
    assert reason in entry.reason


def test_a_depot_in_a_zone_is_an_error_unless_some_type_flies_under_it():
    day = among(box(-1, -1, 1, 1, name="Airport", floor_ft=200))
    with pytest.raises(uas.InputError, match="depot 'Depot' is inside closed airspace: 'Airport'"):
        solve(day)
    low = day.drones[0].replace(name="Low", altitude_ft=150)
    assert solve(day.replace(drones=[*day.drones, low])).journeys[0].drone_type == "Low"


def test_the_checker_tests_the_path_that_is_flown():
    seam = among(box(4, -3, 6, 0, name="South"), box(4, 0, 6, 3, name="North"))
    straight = dataclasses.replace(solve(seam.replace(airspace=None)), scenario=seam)
    faults = uas.check(straight)
    assert [(fault.rule, round(fault.margin)) for fault in faults] == [("airspace", 2 * 5280)] * 2
    assert "flies into 'South', 'North'" in faults[0].message
    low = among(box(9, -1, 11, 1, top_ft=100))
    assert "lands within" in str(*uas.check(dataclasses.replace(straight, scenario=low)))


@pytest.mark.parametrize("centre", [(38.98, -76.52), (-16.8, 179.93), (69.6, 18.9)])
def test_a_detour_on_earth_survives_its_file(centre, tmp_path):
    frame = Frame(uas.LatLon(*centre))
    (east, north), *ring = frame.unproject([(10, 0), *box(4, -3, 6, 3).rings[0]]).tolist()
    day = uas.Scenario(
        depots=[uas.Depot(location=centre)],
        orders=[order("a", 0).replace(location=(north, east))],
        airspace={"zones": [{"rings": [ring]}]},
    )
    plan = solve(day)
    assert plan.summary.distance_mi == pytest.approx(24, rel=1e-3)
    uas.save_plan(plan, tmp_path / "plan.json")
    assert uas.load_plan(tmp_path) == plan


def closed_area(day):
    shapes = [shapely.Polygon(z.rings[0]) for z in day.airspace.zones if z.floor_ft < 300]
    return shapely.union_all(shapely.make_valid(shapes)).buffer(day.airspace.buffer_ft / 5280)


@given(seed=st.integers(0, 10**6), method=st.sampled_from(["optimize", "parallel", "sequential"]))
def test_no_leg_enters_a_zone(seed, method):
    day = random_day(seed, 20)
    day = zoned_day(mixed_day(day, seed) if seed % 2 else day, seed)
    plan, closed = solve(day, method), closed_area(day)
    for drone, _, trip in numbered_trips(plan):
        assert not shapely.LineString([p.xy for p in trip_path(plan, drone, trip)]).intersects(
            closed
        )


@pytest.mark.parametrize("seed", range(12))
def test_ways_are_as_short_as_with_every_vertex_in_the_graph(seed):
    day = zoned_day(random_day(seed, 12), seed)
    problem = make_problem(day.replace(airspace=day.airspace.replace(buffer_ft=0)))
    obstacles, places = problem.airways[0].obstacles, np.arange(len(problem.xy))
    nodes = np.vstack([problem.xy, np.unique(shapely.get_coordinates(obstacles.closed), axis=0)])
    a, b = (nodes[index.ravel()] for index in np.indices((len(nodes),) * 2))
    lengths = np.where(obstacles.blocks(a, b), 0, np.hypot(*(a - b).T) + 1e-7)
    expected = shortest_path(lengths.reshape(len(nodes), -1))[places[:, None], places]
    free = ~obstacles.covers(problem.xy)
    found = problem.legs(problem.fleets[0], places[:, None], places)[0]
    assert found[free][:, free] == pytest.approx(expected[free][:, free], abs=1e-3)
