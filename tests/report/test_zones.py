"""Closed airspace on the map, in the figures and the report, in exports and in the terminal."""

import dataclasses
import json
import math

import pyogrio
import pytest
from matplotlib.figure import Figure

import uasdelivery as uas
from tests.factories import box, order, plane
from tests.report.conftest import AWKWARD
from tests.report.pages import save_map
from uasdelivery.cli.outputs import Outputs
from uasdelivery.cli.summary import show_summary
from uasdelivery.report import facts
from uasdelivery.report.map_data import map_data
from uasdelivery.views.reasons import unserved_reasons

CAUTION = "not a flight authorisation"
WALL = box(4, -3, 6, 9, name=AWKWARD)  # The way to (10, 0) is 5 + 2 + 5 mi, by its south side.


def among(day, *zones, **keys):
    return uas.solve(day.replace(airspace=uas.Airspace(zones=zones, **keys)), "parallel")


@pytest.fixture(scope="module")
def plan():
    day = plane(order("a", 10), order("inside", 5), order("far", 26), endurance_min=55.5)
    low, high = box(-4, 1, -2, 3, top_ft=50), box(-4, -3, -2, -1, floor_ft=1000)
    return among(day, WALL, low, high, box(900, -900, 2000, 900), notes=[AWKWARD])


@pytest.fixture(scope="module")
def fiji(awkward):
    zone = box(179.995, -16.80, -179.98, -16.76, name=AWKWARD)
    return among(awkward.scenario.replace(units="metric"), zone, buffer_ft=100)


def test_playback_flies_each_stretch_at_its_own_ground_speed(tmp_path, visit):
    windy = plane(order("a", 10)).replace(wind={"speed_mph": 30, "from_deg": 0})
    plan = among(windy, WALL)
    save_map(plan, tmp_path / "map.html")
    page, trip = visit(tmp_path / "map.html"), plan.journeys[0].trips[0]
    down, across, up = (
        60 * miles / (tail + math.sqrt(60**2 - 30**2 + tail**2))
        for miles, tail in [(5, 18), (2, 0), (5, -18)]
    )
    for minute, north_east in [
        (trip.depart_min + down / 2, [-1.5, 2]),
        (trip.depart_min + down + across / 2, [-3, 5]),
        (trip.depart_min + down + across + up / 2, [-1.5, 8]),
        (trip.return_min - up, [-3, 4]),
    ]:
        page.evaluate(f"uas.view.seek({minute})")
        at = page.evaluate("uas.view.plan.drones[0].marker.getLatLng()")
        assert [at["lat"], at["lng"]] == pytest.approx(north_east, abs=0.005)
    drawn = "uas.view.plan.drones[0].trips[0]"
    assert page.evaluate(f"{drawn}.line.getLatLngs().length") == 7
    assert page.evaluate(f"{drawn}.phases.map(p => p.kind)") == ["flying", "service", "flying"]


def test_the_map_names_a_zone_as_text_and_keys_the_kinds(plan, tmp_path, visit):
    save_map(plan, tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    assert page.locator(".uas-zone").count() == 2
    for text in ("Closed airspace", "No landing", CAUTION):
        assert text in page.inner_text(".uas-legend")
    assert page.text_content(".uas-zone-notes p") == AWKWARD
    at = page.evaluate("uas.view.map.latLngToContainerPoint([-1.5, 5])")
    page.mouse.click(at["x"], at["y"])
    assert page.inner_text(".uas-popup b") == AWKWARD
    assert page.inner_text(".uas-popup small") == "At every height"
    page.wait_for_selector(".leaflet-tooltip", state="detached")


def test_types_at_different_altitudes_are_named():
    day = plane(order("a", 10))
    heights = {"Low": 100, "High": 300}
    types = [day.drones[0].replace(name=name, altitude_ft=ft) for name, ft in heights.items()]
    plan = among(day.replace(drones=types), WALL.replace(top_ft=200), WALL.replace(floor_ft=200))
    airspace = map_data(plan)["airspace"]
    effects = {airspace["areas"][z["area"]]["effect"]: z["limits"] for z in airspace["zones"]}
    assert effects == {
        "Closed to High": "Above 200 ft",
        "Closed to Low; no landing for High": "From the ground to 200 ft",
    }


def test_a_zone_across_the_date_line_is_one_small_piece(fiji):
    airspace = map_data(fiji)["airspace"]
    [[ring]] = airspace["zones"][0]["shape"]
    east = [lon for _, lon in ring]
    assert (min(east), max(east)) == pytest.approx((179.995, 180.02), abs=1e-4)
    assert airspace["buffer"] == "30.5 m buffer"


def test_a_huge_zone_does_not_widen_a_figure():
    plan = among(plane(order("a", 10)), WALL, box(12, -900, 2000, 900))
    ax = uas.figures.plot_routes(plan, Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert ax.get_xlim()[1] < 12
    assert len(ax.collections[0].get_segments()[0]) == 7
    assert "Closed airspace" in ax.get_legend_handles_labels()[1]


def test_the_report_and_the_terminal_give_the_cost(plan, tmp_path, visit, capsys):
    assert [stat.value for stat in facts.airspace(plan)] == ["4", "2", "4.0 mi", "None"]
    uas.save_report(plan, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert CAUTION in page.inner_text("header")
    assert page.inner_text("#airspace li") == AWKWARD
    assert "straight" not in page.inner_text("#assumptions")
    show_summary(plan)
    said = capsys.readouterr().out
    for text in ("Detours: 4.0 mi (20.0% more", "1 out of reach by the detour", CAUTION):
        assert text in said
    assert "Extra drones" not in said


@pytest.mark.parametrize("method", ["parallel", "optimize"])
def test_a_detour_can_cost_a_drone(method):
    """Straight, b is 20 min from a; around the wall it is 21.7."""
    day = plane(order("a", 10, ready=20, due=20), order("b", -10, ready=43, due=44))
    plan = dataclasses.replace(among(day, WALL), method=method)
    assert (plan.summary.drones, facts.airspace(plan)[-1].value) == (2, "1")


def test_a_zones_name_is_not_converted_to_metric():
    plan = among(plane(order("a", 5)).replace(units="metric"), WALL.replace(name="Mast 300 ft"))
    assert "'Mast 300 ft'" in unserved_reasons(plan)["a"]


@pytest.mark.parametrize("zones", [[], [WALL]])
def test_a_day_with_no_orders_has_a_report(zones, tmp_path):
    uas.save_report(among(plane(), *zones), tmp_path / "report.html")
    assert CAUTION in (tmp_path / "report.html").read_text()


def test_no_airspace_adds_nothing(awkward, tmp_path):
    assert facts.airspace(awkward) == []
    assert map_data(awkward)["airspace"] is None
    uas.export_plan(awkward, tmp_path / "routes.geojson")
    assert [path.name for path in tmp_path.iterdir()] == ["routes.geojson"]


def test_exports_hold_the_zones(fiji, tmp_path):
    outputs = Outputs(tmp_path, ["geojson", "gpkg", "kml"])
    outputs.require_possible(fiji.scenario)
    outputs.write(fiji)
    assert sorted(outputs.names) == sorted(path.name for path in tmp_path.iterdir())
    routes = json.loads((tmp_path / "routes.geojson").read_text())
    assert {feature["geometry"]["type"] for feature in routes["features"]} <= {
        "LineString",
        "MultiLineString",
    }
    assert CAUTION in routes["description"]
    for name, layer in [("routes-zones.geojson", None), ("plan.gpkg", "zones")]:
        zones = pyogrio.read_dataframe(tmp_path / name, layer=layer)
        assert (zones.zone[0], zones.effect[0]) == (AWKWARD, "Closed airspace")
        assert (zones.top_ft.isna().all(), zones.buffer_m[0]) == (True, 30.48)
        west, east = (179.995, 180.02) if layer else (-180, 180)
        assert zones.total_bounds == pytest.approx([west, -16.8, east, -16.76])
    assert pyogrio.read_dataframe(tmp_path / "plan.kml", layer="Zones").Name.tolist() == [AWKWARD]
