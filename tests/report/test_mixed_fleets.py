"""Depots, types, batteries, wind and prices in tables, exports, figures and pages."""

import dataclasses
import json

import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import uasdelivery as uas
from tests.factories import mixed_day, order, plane, random_day
from tests.report.conftest import AWKWARD
from tests.report.pages import save_map
from tests.report.test_figures import draw, key, texts
from uasdelivery.cli.summary import show_summary
from uasdelivery.formats.exports import render
from uasdelivery.model.places import XY
from uasdelivery.model.units import KG_PER_LB
from uasdelivery.report import decision, facts
from uasdelivery.report.figures import images
from uasdelivery.report.figures.charge import charge_curve
from uasdelivery.report.map_data import map_data
from uasdelivery.views.words import short

# A 10 lb drone that uses 1 Wh a minute for each pound in the air.
PACK = {"capacity_wh": 200, "mass_lb": 10, "cruise": {"linear_w": 60 / KG_PER_LB}, "charge_w": 240}
EAST, LIGHT = f"=East {AWKWARD}", f"_Light {AWKWARD}"


@pytest.fixture(scope="module")
def mixed():
    """Heavy flies 10 mi from West with no battery. Light flies 8 mi from East, on 88 Wh."""
    day = plane(order("big", 5, weight=9), order("small", 104, weight=2), altitude_ft=0)
    heavy = day.drones[0].replace(name="Heavy", count=1, cost_per_day=50, cost_per_mi=2)
    light = day.drones[0].replace(
        name=LIGHT, payload_lb=3, endurance_min=20, cost_per_trip=4, battery=PACK
    )
    depots = [
        uas.Depot(name="West", location=XY(x=0, y=0)),
        uas.Depot(name=EAST, location=XY(x=100, y=0), open_min=30),
    ]
    plan = uas.solve(day.replace(depots=depots, drones=[heavy, light]), iterations=200)
    journeys = sorted(plan.journeys, key=lambda journey: journey.depot != "West")
    return dataclasses.replace(plan, journeys=tuple(journeys))


def test_tables_gain_columns_only_when_they_apply(mixed):
    simple = list(uas.solve(plane(order("a", 1)), "parallel").trips)
    extra = ["depot", "drone_type", "energy_wh", "landing_charge_pct", "cost"]
    assert [name for name in mixed.trips if name not in simple] == extra
    assert mixed.trips[extra].iloc[1].tolist() == pytest.approx([EAST, LIGHT, 88, 56, 4])
    assert mixed.stops.depot.tolist() == ["West", EAST]
    assert uas.compare([mixed]).cost.tolist() == [74]


def test_exports_leave_a_missing_energy_empty(mixed, tmp_path):
    for kind in ("csv", "xlsx", "geojson", "gpkg"):
        uas.export_plan(mixed, tmp_path / f"plan.{kind}")
    stops = pd.read_csv(tmp_path / "plan.csv", keep_default_na=False)
    assert stops.trip_energy_wh.tolist() == ["", "88.0"]
    routes = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert [route["properties"]["energy_wh"] for route in routes] == [None, pytest.approx(88)]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    summary = list(book["Summary"].values)
    assert ("Fleet", "West, Heavy: 1 drone, 1 trip, 10.0 mi, cost 70.00") in summary
    assert {("Packs", 1), ("Chargers", 1), ("Cost", 74)} <= set(summary)
    fleet = pd.read_excel(tmp_path / "plan.xlsx", "Fleet", engine="openpyxl")
    assert fleet[["Depot", "Energy (Wh)"]].iloc[1].tolist() == pytest.approx([EAST, 88])


def test_the_terminal_gives_each_types_limits(mixed, capsys):
    show_summary(mixed)
    out = capsys.readouterr().out
    assert f"{EAST}, {LIGHT}: 1 drone, 1 trip, 8.0 mi, 88 Wh, 1 pack, 1 charger, cost 4.00" in out
    assert "Heavy: longest hover 0.0 min (limit 5), longest trip 13.0 min (limit 60)\n" in out
    assert "11.0 min (limit 20), lowest charge on landing 56.0% (reserve 20%)" in out


@pytest.mark.parametrize(
    ("charging", "restored"), [("swap", [26, 56, 26, 100]), ("recharge", [33, 100])]
)
def test_charge_falls_with_the_load_and_is_restored(charging, restored):
    orders = order("a", 4, weight=2, due=4), order("b", 4, ready=200)
    day = plane(*orders, altitude_ft=0, battery=PACK | {"charging": charging})
    plan = uas.solve(day, "parallel")
    curve = charge_curve(plan, plan.journeys[0], day.drones[0].battery)
    expected = [0, 100, 4, 76, 4, 76, 7, 76, 11, 56, *restored]
    assert curve.ravel()[2 : 2 + len(expected)] == pytest.approx(expected)
    assert map_data(plan)["drones"][0]["trips"][0]["ready"] == restored[0]


def test_figures_use_each_types_limits_and_the_nearest_depot(mixed):
    assert {"Payload, 3 or 10 lb", "1 trip, mean 55%"} <= set(texts(draw("margins", mixed)))
    assert key(draw("trip_duration", mixed))[0] == "Type Heavy, limit 60 min"
    assert draw("site_distance", mixed).collections[1].get_offsets()[:, 0].tolist() == [4, 5]
    assert len(images(mixed, "svg")) == 14


def test_a_large_fleets_charge_is_drawn_in_colour(mixed):
    large = dataclasses.replace(mixed, journeys=mixed.journeys * 130)
    charge = uas.figures.plot_charge(large, Figure().add_subplot()).images[0].get_array()
    assert (len(charge), charge.min(), charge.max()) == pytest.approx((130, 56, 100))


def test_the_map_names_depots_and_flies_from_each(mixed, visit, tmp_path):
    windy = dataclasses.replace(mixed, scenario=mixed.scenario.replace(wind="W 10 mph"))
    save_map(windy, tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    assert page.locator(".uas-label-depot").all_text_contents() == ["West", short(EAST, 26)]
    assert page.locator(".uas-base").all_inner_texts() == ["Heavy, West", f"{LIGHT}, {EAST}"]
    assert page.inner_text(".uas-wind") == "Wind 10 mph from 270°"
    assert page.locator(".uas-range-circle").count() == 2
    assert page.evaluate("uas.view.plan.drones[1].trips[0].path") == [[0, 100], [0, 104], [0, 100]]
    page.locator(".uas-bar").last.click()
    assert "88 Wh, lands with 56%" in page.inner_text(".uas-caption")
    page.locator(".leaflet-map-pane .uas-depot").last.click()
    assert page.inner_text(".uas-popup p") == f"Open 30 min to 480 min, 1 drone: 1 {LIGHT}"


def test_the_report_lists_the_fleet_and_fits_a_phone(mixed, visit, tmp_path):
    uas.save_report(mixed, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    cells = page.locator("#bases tbody tr").last.locator("td").all_inner_texts()
    assert cells == [EAST, LIGHT, "1", "1", "1", "8.0 mi", "88 Wh", "56%", "1", "1", "4.00"]
    assert f"Battery: {LIGHT}" in page.locator("h3").all_inner_texts()
    assert page.locator(".wide img").count() == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("seed", [0, 1, 2, 5, 8, 11])
def test_random_mixed_days_can_be_shown(seed):
    plan = uas.solve(mixed_day(random_day(seed, seed), seed), iterations=50)
    json.dumps(map_data(plan), allow_nan=False)
    show_summary(plan)
    assert "nan" not in str(
        [decision.opening(plan), facts.operation(plan), facts.fleet(plan), facts.assumptions(plan)]
    )
    assert all(render(plan, kind) for kind in ("csv", "xlsx", "geojson", "gpkg"))
    for name in ("charge", "margins", "hover", "journeys"):
        getattr(uas.figures, f"plot_{name}")(plan, Figure().add_subplot())
    uas.figures.plot_comparison([plan, uas.solve(plane(), "parallel")], Figure().add_subplot())
