import json
import math

import openpyxl
import pyogrio
import pytest

import uasdelivery as uas
from uasdelivery.report.figures.charge import charge_curve

BATTERY = {"capacity_wh": 25, "reserve_pct": 0, "mass_kg": 1, "cruise": {"base_w": 60}}
SPEC = """
[[depots]]
lat = 0
lon = 0
[[drones]]
{drone}
[[stations]]
name = "=Hill <b>"
lat = 0
lon = 0.26
{station}
"""


def folder(path, drone="range_mi = 20", station="swap_min = 4"):
    (path / "scenario.toml").write_text(SPEC.format(drone=drone, station=station))
    (path / "orders.csv").write_text("id,lat,lon,weight_lb\na,0,0.39,9\nb,0,0.39,9\n")
    return path


@pytest.fixture
def plan(tmp_path):
    day = uas.load_scenario(folder(tmp_path, "speed_mph = 60\naltitude_ft = 0"))
    return uas.solve(day.with_drone(battery=BATTERY | {"charge_w": 6}, count=2), "parallel")


@pytest.mark.parametrize("units", ["imperial", "metric"])
def test_stations_and_the_range_are_saved_as_they_were_written(tmp_path, units):
    keys = 'recharge_min = 30\nopen = "09:00"\nclose = "15:30"'
    day = uas.load_scenario(folder(tmp_path, "range_km = 32", keys)).replace(units=units)
    (own,) = day.stations
    assert (own.swap_min, own.open_min, own.close_min) == (0, 60, 450)
    uas.save_scenario(day, tmp_path / "again")
    assert uas.load_scenario(tmp_path / "again") == day
    line = "range_km = 32" if units == "metric" else "range_mi = 19.88"
    assert line in (tmp_path / "again/scenario.toml").read_text()


@pytest.mark.parametrize(
    ("station", "message"),
    [
        ("swap_min = -1", r"\[\[stations\]\]: swap_min = -1"),
        ("swap = 3", "Did you mean 'swap_min'"),
        ("charge_w = 500", "has no battery. Give the station a recharge_min"),
        ('open = "17:00"', "must open, then close"),
        ('open = "soon"', "open"),
        ('[[stations]]\nname = "B"\nlat = 1', "'B': it needs lat and lon"),
        ('[[stations]]\nname = "=Hill <b>"\nlat = 1\nlon = 1', "more than one station"),
    ],
)
def test_a_bad_station_is_refused(tmp_path, station, message):
    with pytest.raises(uas.InputError, match=message):
        uas.load_scenario(folder(tmp_path, station=station))


def test_a_range_replaces_only_an_endurance_that_nobody_chose():
    ranged = uas.Drone(range_mi=60)
    assert (ranged.range_mi, ranged.radius_mi, ranged.endurance_min) == (60, 30, math.inf)
    assert uas.Drone().range_mi == uas.Drone().radius_mi == 23.75
    assert uas.Drone().with_keys({"range_mi": "60"}) == ranged
    short = uas.Drone(endurance_min=45).with_keys({"range_mi": 60})
    assert (short.endurance_min, short.radius_mi) == (45, 17.5)
    day = uas.load_scenario("annapolis", first=2).replace(drones=[short])
    with pytest.warns(uas.InputWarning, match="cannot fly its range of 60 mi"):
        uas.solve(day, "parallel")


@pytest.mark.parametrize("method", ["optimize", "parallel"])
def test_no_trip_is_longer_than_the_range(method):
    day = uas.load_scenario("annapolis", first=60).with_drone(range_mi=10)
    plan = uas.solve(day, method, iterations=500)
    assert 9.5 < plan.trips.distance_mi.max() <= 10
    assert {entry.rule for entry in plan.unserved} == {"range"}


def test_a_preset_fills_what_is_left_out_and_is_called_illustrative():
    drone = uas.Drone(preset="Fixed wing", payload_kg=1)
    assert (drone.name, drone.range_mi) == ("Fixed wing (illustrative)", 100)
    assert drone.payload_lb == pytest.approx(2.2046, abs=1e-4)
    day = uas.load_scenario("annapolis", first=1)
    day = day.replace(depots=[day.depots[0].replace(drones={"Standard": 2})])
    assert day.with_drone(preset="hybrid").depots[0].drones == (("Hybrid (illustrative)", 2),)
    with pytest.raises(uas.InputError, match="Did you mean 'hybrid'"):
        uas.Drone(preset="hybird")


def test_a_station_needs_a_pack_for_each_that_is_still_charging(plan):
    assert plan.stations[["visits", "most_at_once", "packs"]].to_numpy().tolist() == [[4, 2, 4]]
    quick = uas.solve(plan.scenario.with_drone(**{"battery.charge_w": 6000}), "parallel")
    assert quick.stations.packs[0] == 2


def test_the_charge_is_restored_at_each_landing(plan):
    journey = plan.journeys[0]
    curve = charge_curve(plan, journey, plan.drone_of(journey).battery)
    for landing in journey.trips[0].landings:
        assert curve[curve[:, 0] == landing.arrive_min, 1] == pytest.approx([28], abs=0.1)
        assert curve[curve[:, 0] == landing.leave_min, 1].max() == 100


def test_a_plan_that_states_no_energies_or_miles_is_measured_stage_by_stage(plan, tmp_path, cli):
    uas.save_plan(plan, tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    for trip in (trip for journey in document["journeys"] for trip in journey["trips"]):
        for row in (trip, *trip["landings"]):
            del row["energy_wh"]
        del trip["distance_mi"]
    (tmp_path / "plan.json").write_text(json.dumps(document))
    again = uas.load_plan(tmp_path)
    assert not uas.check(again)
    assert again.landings.landing_charge_pct.tolist() == pytest.approx([28] * 4, abs=0.1)
    trip["landings"][0]["after"] = 7
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(uas.InputError, match="list the landings in order"):
        uas.load_plan(tmp_path)


def test_every_export_shows_the_landings(plan, tmp_path):
    for kind in ("csv", "xlsx", "geojson", "gpkg", "kml"):
        uas.export_plan(plan, tmp_path / f"plan.{kind}")
    assert (tmp_path / "plan-landings.csv").read_text("utf-8-sig").count("'=Hill <b>") == 4
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = book["Flights"].values
    sites = [row[header.index("Site")] or "" for row in rows[:4]]
    assert [site.startswith("Station: ") for site in sites] == [False, True, False, True]
    assert book["Stations"]["A2"].data_type == "s"
    (first, _) = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert [lon for lon, _ in first["geometry"]["coordinates"]] == [0, 0.26, 0.39, 0.26, 0]
    assert len(pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="landings")) == 4
    assert (tmp_path / "plan.kml").read_text().count("<name>Trip 1: =Hill &lt;b&gt;") == 4


def test_schneiders_files_load_under_their_own_rules(tmp_path):
    text = """StringID Type x y demand ReadyTime DueDate ServiceTime
        D0 d 0 0 0 0 500 0
        S0 f 0 0 0 0 500 0
        C1 c 10 0 6 0 10 1
        C2 c -10 0 {} 0 500 1

        Q Vehicle fuel tank capacity /40/
        C Vehicle load capacity /10/
        r fuel consumption rate /2.0/
        g inverse refueling rate /0.5/
        v average Velocity /1.0/
    """

    def solved(text):
        (tmp_path / "e.txt").write_text(text)
        return uas.solve(uas.load_scenario(tmp_path / "e.txt"), iterations=100)

    assert solved(text.format(4)).landings[["arrive_min", "leave_min"]].to_numpy().tolist() == [
        [21, 41]
    ]
    assert solved(text.format(5)).summary.drones == 2  # The station at the depot loads nothing.
    for wrong, message in (("x", "line 5"), ("4\nC3 z 1 1 1 1 1 1", "line 5")):
        with pytest.raises(uas.InputError, match=message):
            solved(text.format(wrong))
    with pytest.raises(uas.InputError, match="needs a line like 'r consumption"):
        solved(text.format(4).replace("/2.0/", "/0/"))
