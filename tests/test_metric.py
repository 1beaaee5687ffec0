"""A metric scenario shows no miles, pounds or feet, and is saved in its own units."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.model.units import from_metric, to_metric

IMPERIAL = re.compile(r"(?<![a-z])(mi|lb|ft|mph|miles?|pounds?|feet)(?![a-z])", re.I)
SITES = "name,lat,lon\nNear,59.93,10.70\nEast,59.90,10.82\nFar,60.6,10.75\n"


@pytest.fixture
def build(cli, tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    ring = [[10.72, 59.915], [10.73, 59.915], [10.73, 59.93], [10.72, 59.915]]
    (tmp_path / "zone.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    common = ["--sites", tmp_path / "sites.csv", "--airspace", tmp_path / "zone.geojson"]
    common += ["--units", "metric", "--out", tmp_path / "day"]
    return lambda flags: cli("build", *common, *flags.split())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--depot 59.91,10.75 --radius-km 12", "within 12 km of the depot"),
        ("--depot 59.91,10.75 --radius-km 1", "Raise --radius-km"),
        ("--depot 59.91,10.75 --radius-km -1", "radius_km = -1.0"),
        ("--depot 59.91,10.75 --wind 27020KMH", "in a wind of 20 km/h"),
        ("--depot 58,10.75", "km away, and a drone can serve up to 38.2 km away"),
        ("--depot 59.91,10.75 --set payload_kg=0.2", "payload (0.2 kg)"),
        ("--depot 59.91,10.75 --set payload_kg=1", "payload, 1 kg"),
        ("--depot 59.91,10.75 --set speed_kmh=-80", "speed_kmh = '-80'"),
        ("--depot 59.91,10.75 --n-sites 9", "--radius-km"),
        ("--depot 59.917,10.728", "altitude_m=N"),
    ],
)
def test_messages_of_a_build(build, flags, words):
    said = " ".join(build(flags).output.split())
    assert words in said
    assert not IMPERIAL.search(said)


def test_the_file_the_summary_the_check_and_the_pages(build, cli, tmp_path):
    day, out = tmp_path / "day", tmp_path / "out"
    keys = "speed_kmh=80 cost_per_km=0.3 battery=m100 battery.mass_kg=3.9 battery.capacity_wh=300"
    flags = " ".join(f"--set {key}" for key in keys.split())
    build(f"--depot 59.91,10.75 --radius-km 12 --buffer-m 50 --wind 27015KT {flags}")
    text = (day / "scenario.toml").read_text()
    for line in ("speed_kmh = 80", "payload_kg = 4.5359237", "cost_per_km = 0.3", "buffer_m = 50"):
        assert f"\n{line}\n" in text
    light = ["--method", "parallel", "--set", "payload_kg=1.5", "--set", "endurance_min=10"]
    run = cli("run", day, *light, "--out", out, "--export", "kml")
    assert "kg more than the payload of 1.5 kg" in run.output
    check = cli("check", day, out / "plan.json", "--set", "payload_kg=0.1")
    assert re.search(r"too heavy by [\d.]+ kg", check.output)
    report = re.sub(
        r"(?s)<(script|style|iframe).*?</\1>|<.*?>", " ", (out / "report.html").read_text()
    )
    for shown in (text, run.output, check.output, report, (out / "plan.kml").read_text()):
        assert not IMPERIAL.findall(shown.replace("distance_mi =", ""))


@pytest.mark.parametrize("name", ["annapolis", "annapolis-mixed", "annapolis-zones"])
def test_a_scenario_made_in_miles_loads_back_equal(name, tmp_path):
    day = uas.load_scenario(name).replace(units="metric")
    uas.save_scenario(day, tmp_path)
    assert not IMPERIAL.findall((tmp_path / "scenario.toml").read_text())
    assert uas.load_scenario(tmp_path) == day


@given(
    key=st.sampled_from(["speed_mph", "payload_lb", "altitude_ft", "cost_per_mi"]),
    value=st.floats(0, 1e9) | st.just(float("inf")),
)
def test_any_value_reads_back_exactly(key, value):
    assert from_metric(to_metric({key: value}), [key]) == {key: value}


def test_a_reason_follows_the_units_shown_unless_another_tool_gave_it(cli, tmp_path):
    plan = uas.solve(plane(order("a", 1, weight=20), order("b", 1, weight=20)), "parallel")
    uas.save_plan(plan, path := tmp_path / "plan.json")
    document = json.loads(path.read_text())
    document["unserved"][1]["reason"] = "Over 10 lb."
    path.write_text(json.dumps(document))
    said = cli("export", path, "--to", "csv", "--units", "metric").output
    assert "a. Cannot be flown: it weighs 4.536 kg more" in said
    assert "b. Over 10 lb." in said
