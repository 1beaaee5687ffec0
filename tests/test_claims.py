"""`check` vouches for all that a plan says, and an outside checker agrees with the solver."""

import copy
import importlib.util
import json
from dataclasses import replace

import pytest

import uasdelivery as uas
from tests.effort import EFFORT
from tests.factories import box, mixed_day, on_earth, order, plane, random_day, zoned_day
from uasdelivery.formats.own.plan_audit import audit_plan_file
from uasdelivery.model.plan import Journey, Stop, Trip, Unserved

pytestmark = pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning")


def rules(plan):
    return [fault.rule for fault in uas.check(plan)]


def figures(value, path=()):
    """Yield the path to each number in a plan's file."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from figures(item, (*path, key))
    elif isinstance(value, int | float):
        yield path


def test_a_change_to_any_one_figure_is_caught(tmp_path):
    zones = uas.load_scenario("annapolis-zones").airspace
    day = uas.load_scenario("annapolis-mixed", first=14).replace(airspace=zones)
    uas.save_plan(uas.solve(day, "parallel"), path := tmp_path / "plan.json")
    stated = json.loads(path.read_text())
    del stated["scenario"]
    paths = [
        at for at in figures(stated) if at not in {("format",), ("summary", "lower_bound_drones")}
    ]
    assert {"via", "packs", "chargers", "landing_charge_pct", "cost"} <= set().union(*paths)
    assert not audit_plan_file(path, day).faults
    for *parents, key in paths:
        table = changed = copy.deepcopy(stated)
        for parent in parents:
            table = table[parent]
        table[key] += 0.01 if "via" in parents else 1
        path.write_text(json.dumps(changed))
        assert audit_plan_file(path, day).faults, (parents, key)


@pytest.mark.parametrize(
    ("entry", "drone", "true"),
    [
        (Unserved("a", "", "payload"), {"payload_lb": 3}, True),
        (Unserved("a", "", "payload"), {"payload_lb": 4}, False),
        (Unserved("a", "Too heavy, sorry"), {"endurance_min": 12}, False),
        (Unserved("a", "Out of range"), {"endurance_min": 12}, True),
        (Unserved("a", "", "window"), {}, False),
        (Unserved("a", "", "count"), {"count": 1}, True),
        (Unserved("a", "", "count"), {"count": 2}, False),
        (Unserved("a", "", "count"), {"count": 1, "payload_lb": 3}, False),
        (Unserved("a", "Not today"), {}, False),
    ],
)
def test_a_reason_must_be_true(entry, drone, true):
    day = plane(order("a", 5, ready=6, due=6, weight=4), order("b", 1), **drone)
    journey = Journey((Trip(0, 5, 2, (Stop("b", 1, 1),)),))
    assert rules(uas.Plan(day, "by hand", (journey,), (entry,))) == ([] if true else ["reason"])


def test_the_figures_in_a_reason_must_be_true(tmp_path):
    day = plane(order("a", 1, weight=14))
    uas.save_plan(uas.solve(day, "parallel"), path := tmp_path / "plan.json")
    path.write_text(path.read_text().replace("weighs 4 lb", "weighs 40 lb"))
    assert [fault.rule for fault in audit_plan_file(path, day).faults] == ["reason"]


def test_only_the_baseline_waives_and_only_its_own_rules(tmp_path):
    plan = uas.solve(plane(order("a", 40)), "conventional")
    uas.save_plan(plan, tmp_path / "plan.json")
    for wrong in (replace(plan, method="optimize"), replace(plan, waived=("endurance", "payload"))):
        with pytest.raises(uas.InputError, match="only the method conventional may waive"):
            uas.export_plan(wrong, tmp_path / "stops.csv")


def test_a_leg_may_bend_only_as_far_as_the_zones_call_for():
    day = plane(order("a", 6)).replace(airspace={"zones": [box(2, -1, 4, 3)]})
    assert rules(uas.solve(day, "parallel")) == []
    over, miles = ((1.9, 3.1), (4.1, 3.1)), 2 * (1.9**2 + 3.1**2) ** 0.5 + 2.2
    trip = Trip(0, 2 * miles + 3, 2 * miles, (Stop("a", miles, miles),), via=(over, over[::-1]))
    long_way = uas.Plan(day, "by hand", (Journey((trip,)),))
    assert rules(long_way) == ["bend", "bend"]
    assert rules(replace(long_way, scenario=day.replace(airspace=None))) == ["bend"]


@pytest.mark.parametrize(
    ("bound", "code", "words"),
    [(2, 0, "is confirmed"), (3, 0, "is unconfirmed"), (4, 1, "is false"), ("2", 1, "says lower")],
)
def test_a_bound_is_confirmed_or_called_unconfirmed(cli, tmp_path, bound, code, words):
    orders = [order("a", 9, due=9), order("b", -9, due=9), order("c", 0, 9, ready=200)]
    uas.save_scenario(day := on_earth(plane(*orders, speed_mph=61), 0), tmp_path)
    alone = [uas.solve(day.replace(orders=[one]), "parallel").journeys[0] for one in day.orders]
    uas.save_plan(uas.Plan(day, "by hand", tuple(alone)), path := tmp_path / "plan.json")
    stated = json.loads(path.read_text())
    stated["summary"]["lower_bound_drones"] = bound
    path.write_text(json.dumps(stated))
    result = cli("check", tmp_path, path)
    assert (result.exit_code, words in result.output) == (code, True)
    if bound == 3:
        exported = cli("export", path, "--to", "geojson").output
        for text in (exported, (tmp_path / "routes.geojson").read_text()):
            assert ("unconfirmed" in text, "proved" in text) == (True, False)


def test_real_breaches_come_first_and_misstatements_are_counted(cli, tmp_path):
    cli("solve", "annapolis", "--method", "parallel", "--out", tmp_path)
    lines = cli("check", "annapolis", tmp_path, "--set", "speed_mph=45").output.splitlines()
    assert not lines[0].startswith("record")
    assert sum(line.startswith("record") for line in lines) == 9


def test_wind_is_from_true_north_far_from_the_first_depot():
    here, far = uas.Depot(name="A", location=(60, 10)), uas.Depot(name="B", location=(60, 40))
    north = uas.Order(id="n", location=(60.1, 40), weight_lb=1, ready_min=0, due_min=480)
    day = uas.Scenario(depots=[here, far], orders=[north], wind="27030KT")
    for method in ("parallel", "optimize"):
        (trip,) = uas.solve(day, method, iterations=50).journeys[0].trips
        across = (50**2 - day.wind.speed_mph**2) ** 0.5
        out = trip.stops[0].arrive_min - trip.depart_min
        assert out == pytest.approx(60 * trip.distance_mi / 2 / across, rel=1e-6)


def test_an_outside_checker_passes_mixed_days_on_earth(data, tmp_path):
    spec = importlib.util.spec_from_file_location("check_mixed", data / "check_mixed.py")
    spec.loader.exec_module(outside := importlib.util.module_from_spec(spec))
    for seed in range(18 * EFFORT):
        day = mixed_day(random_day(seed, 14), seed, counts=seed % 2)
        day = on_earth(zoned_day(day, seed) if seed % 3 == 0 else day, seed)
        uas.save_scenario(day, tmp_path)
        day = uas.load_scenario(tmp_path)
        for method in ("optimize", "parallel"):
            uas.save_plan(uas.solve(day, method, iterations=300), path := tmp_path / "plan.json")
            assert outside.check(tmp_path, json.loads(path.read_text()))[0] == [], seed
            assert audit_plan_file(path, day).faults == [], seed
