import csv
import html
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import time
from xml.etree import ElementTree

import pyogrio
import pytest
from python_calamine import CalamineWorkbook

import uasdelivery as uas
from tests.factories import order, plane

NAMES = ["=SUM(A1)", "+1", "@x", "<b>a</b>]]>", "bell\x07"]
SUFFIXES = ["csv", "xlsx", "geojson", "gpkg", "kml"]


@pytest.fixture(scope="module")
def plan():
    """A metric night shift across the date line, with awkward names and one order too heavy."""
    window = {"ready_min": 150, "due_min": 200}
    orders = [
        uas.Order(id=f"o{n}", site=name, location=(-16.8, -179.99), weight_lb=1, **window)
        for n, name in enumerate(NAMES)
    ]
    orders.append(orders[0].replace(id="heavy", weight_lb=99))
    scenario = uas.Scenario(
        hours=uas.Hours(open_min=22 * 60),
        depots=[uas.Depot(location=(-16.8, 179.99))],
        orders=orders,
        source={"attribution": "© Survey & Co", "generated_sites": True},
        units="metric",
    )
    return uas.solve(scenario, "parallel")


@pytest.fixture
def exported(plan, tmp_path):
    def export(suffix, plan=plan):
        uas.export_plan(plan, path := tmp_path / f"plan.{suffix}")
        return path

    return export


def test_csv(plan, exported):
    rows = list(csv.DictReader(exported("csv").read_text("utf-8").splitlines()))
    assert [row["order"] for row in rows] == plan.stops["order"].tolist()
    assert {"'=SUM(A1)", "'+1", "'@x"} < {row["site"] for row in rows}
    first = [rows[0][key] for key in ("ready", "ready_day", "weight_lb", "weight_kg")]
    assert first == ["00:30:00", "1", "1.0", "0.453592"]


def test_xlsx(plan, exported):
    book = CalamineWorkbook.from_path(exported("xlsx"))
    summary, flights, stops, unserved = (
        book.get_sheet_by_name(name).to_python()
        for name in ("Summary", "Flights", "Stops", "Unserved")
    )
    assert dict(summary)["Distance (km)"] == pytest.approx(plan.summary.distance_mi * 1.609344)
    assert ["Note", "© Survey & Co"] in summary
    assert len(flights) == 1 + plan.summary.trips + 5
    assert [row[7] for row in flights[1:] if row[2]] == plan.stops["order"].tolist()
    assert flights[2][flights[0].index("Ready")].time() == time(0, 30)
    assert {row[4] for row in stops[1:]} == {*NAMES[:4], "bell\ufffd"}
    assert [row[0] for row in unserved] == ["Order", "heavy"]
    assert "40.37 kg more than the payload of 4.536 kg" in unserved[1][-1]


def test_geojson(plan, exported):
    routes = pyogrio.read_dataframe(path := exported("geojson"))
    assert routes["distance_km"].sum() == pytest.approx(plan.summary.distance_mi * 1.609344)
    parts = [[x for x, _ in line.coords] for line in routes.geometry[0].geoms]
    assert (parts[0], parts[-1]) == ([179.99, 180], [180, 179.99])
    assert all(-180 <= x <= -179.99 for x in parts[1])
    assert json.loads(path.read_text())["unserved"][0]["order"] == "heavy"


def test_a_zone_is_cut_at_the_date_line(plan, exported):
    north = plan.scenario.depots[0].location.lat + 1
    zone = uas.Zone(rings=[[(179, north), (-179.5, north), (-179.5, north + 1), (179, north + 1)]])
    day = plan.scenario.replace(airspace=uas.Airspace(zones=[zone]))
    path = exported("geojson", uas.solve(day, "parallel"))
    (shape,) = pyogrio.read_dataframe(path.with_name("plan-zones.geojson")).geometry
    assert sorted(part.bounds[::2] for part in shape.geoms) == [(-180, -179.5), (179, 180)]


def test_gpkg(plan, exported):
    with closing(sqlite3.connect(exported("gpkg"))) as db:
        layers = dict(db.execute("select table_name, description from gpkg_contents"))
        assert set(layers) == {"routes", "stops", "depots", "unserved"}
        assert "© Survey & Co Generated sites" in layers["routes"]
        assert [row[0] for row in db.execute("select site from stops")] == list(plan.stops["site"])
        assert db.execute('select "order", ready from unserved').fetchall() == [
            ("heavy", "00:30:00")
        ]


def test_kml(plan, exported):
    path = exported("kml")
    drone = pyogrio.read_dataframe(path, layer="Drone 1")
    assert drone.geom_type.tolist() == ["LineString"] + ["Point"] * 5
    assert drone.total_bounds[[0, 2]] == pytest.approx([-179.99, 179.99])
    text = "".join(e.text for e in ElementTree.parse(path).findall(".//{*}description"))
    assert "<b>" not in text
    for part in (NAMES[3], "00:30:00 +1", "Weight (kg): 0.45", "© Survey & Co", "Order: heavy"):
        assert part in html.unescape(text)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_empty_plan(plan, exported, suffix):
    path = exported(suffix, uas.Plan(plan.scenario.replace(orders=()), "parallel", ()))
    if suffix == "xlsx":
        assert CalamineWorkbook.from_path(path).get_sheet_by_name("Flights").height == 1
    else:
        layer, rows = ("Depots", 1) if suffix == "kml" else (0, 0)
        assert len(pyogrio.read_dataframe(path, layer=layer)) == rows


def test_a_benchmark_goes_everywhere_but_kml(exported):
    flat = uas.solve(plane(order("a", 3, 4)), "parallel")
    assert pyogrio.read_dataframe(exported("gpkg", flat), layer="routes").length[0] == 10
    book = CalamineWorkbook.from_path(exported("xlsx", flat))
    assert "Depart (min)" in book.get_sheet_by_name("Flights").to_python()[0]
    with pytest.raises(uas.InputError, match="benchmark on a plane"):
        exported("kml", flat)


def test_refusals_write_nothing(plan, exported, tmp_path):
    with pytest.raises(uas.InputError, match=r"\.csv, \.xlsx, \.geojson, \.gpkg, \.kml"):
        exported("shp")
    with pytest.raises(uas.InputError, match="heavy is neither served"):
        exported("csv", replace(plan, unserved=()))
    assert not list(tmp_path.iterdir())


def test_a_saved_bound_holds_only_for_its_own_scenario(plan, tmp_path):
    uas.save_plan(plan, path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text(), parse_int=float)))
    assert uas.load_plan(path, plan.scenario.replace(units="imperial")).lower_bound_drones == 1
    assert uas.load_plan(path, plan.scenario.with_drone(payload_lb=20)).lower_bound_drones is None


def test_export_reopens_a_plans_folder(cli, plan, tmp_path):
    uas.save_plan(plan, tmp_path / "plan.json")
    flags = "--to", "xlsx,KML,map", "--units", "imperial", "--tiles", "OpenTopoMap"
    result = cli("export", tmp_path, *flags, "--out", tmp_path / "out")
    assert result.exit_code == 0
    assert f"{plan.summary.distance_mi:.1f} mi" in result.output
    assert {p.name for p in (tmp_path / "out").iterdir()} == {"plan.xlsx", "plan.kml", "map.html"}
    assert "opentopomap" in (tmp_path / "out/map.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--export", "xlxs"], "Did you mean 'xlsx'"),
        (["--units", "si"], "imperial, metric"),
        (["--tiles", "nonesuch"], "basemap"),
        (["--export", "kml"], "it is a folder"),
    ],
)
def test_bad_outputs_are_refused_before_solving(cli, tmp_path, flags, message):
    (tmp_path / "plan.kml").mkdir()
    result = cli("run", "annapolis", "--method", "never-reached", *flags, "--out", tmp_path)
    assert result.exit_code == 2
    assert message in result.output
