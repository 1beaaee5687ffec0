"""Damaged and odd input ends in nothing but our own errors.

Each parser gets seeded mutations of sound input. UASDELIVERY_FUZZ_SECONDS gives each that long,
with new seeds, in place of the quick run.
"""

import io
import itertools
import json
import os
import random
import re
import time
import traceback
import zipfile
from contextlib import suppress

import openpyxl
import pytest

import uasdelivery as uas
from tests.formats.test_airspace import BAND, CIRCLE, EXTENT, SQUARE, feature, geozone, weekly
from uasdelivery.formats.lists.moments import read_moment, read_span
from uasdelivery.formats.own.plan_audit import audit_plan_file
from uasdelivery.formats.own.scenario_spec import read_wind
from uasdelivery.formats.own.spec_text import spec_text
from uasdelivery.model.hours import read_hours

pytestmark = pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning", "error::RuntimeWarning")

SECONDS, QUICK_ROUNDS = float(os.environ.get("UASDELIVERY_FUZZ_SECONDS", 0)), 120
WORDS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1",
        "24",
        "59",
        "90",
        "180",
        "-180",
        "360",
        "1440",
        "0.5",
        "1e308",
        "1e-320",
    ),
    *(
        "1e11",
        "1e-8",
        "nan",
        "inf",
        "-inf",
        "9" * 30,
        "9" * 5000,
        "1,000",
        "٣",
        "²",
        "½",
        "\0",
        "\n",
    ),
    *('"', "'", ",", ";", ":", "-", "+", ".", "/", "=", "[", "]", "{", "}", "\\", "#N/A", "true"),
    *(
        "24:00",
        "00:00",
        "Z",
        "PM",
        "+99:99",
        "9999-12-31",
        "0001-01-01",
        "2026-02-30",
        "1783084200",
    ),
    *(
        "2026-03-08 02:30",
        "none",
        "é",
        "🚁",
        "lat",
        "due",
        "date",
        "min",
        "kg",
        "FL",
        "AMSL",
        "x" * 300,
    ),
]
VALUES = [None, True, 0, -1, 0.5, 91, 1e11, -1e11, 1e308, 10**40, float("nan"), float("inf")]
VALUES += ["", "x", "5", "\ud800", [], [[]], [0], [None], {}, {"text": 1}, [{}], [[0, 0]]]
TABLES = [
    "id,site,lat,lon,weight_lb,ready,due,release,priority,service_min\n"
    "a,Pier,38.99,-76.51,2.5,09:00,1:30 PM,08:30,1,2\nb,,38 57 0 N,76.55 W,4 kg,,,,,00:01:30\n",
    "Order;GPS;Weight (kg);Window;Date\n1;38.99, -76.51;1,5;9-11;02/03/2026\n"
    "2;POINT (-76.5 39);2;2026-03-02 10:00-11:00;02/03/2026\n",
    "lat,lon,lb,tw_start_min,tw_end_min,type\n39,-76.5,1,540,600,pickup\n39,-76.6,1,600,720,x\n",
    "created_at,user_lat,user_lng,promised_minutes,lb\n2026-03-08T06:50:00Z,39,-76.5,30,1\n"
    "1772953800,39.01,-76.5,45,2\n",
    "x,y,lb,ready,due\n369000,4316000,1,2026-03-07 23:00,2026-03-08 03:30\n",
]
LAYOUTS = [{}, {}, {"timezone": "America/New_York"}, {"crs": "EPSG:32618", "within_min": 20}]
LAYOUTS += [{"date": "2026-03-07", "timezone": "America/New_York"}, {"times": "hhmm"}]


def rounds():
    """Yield the seed of each round."""
    first, end = int(time.time()) * 10**6 if SECONDS else 0, time.monotonic() + SECONDS
    for seed in itertools.count(first):
        if time.monotonic() > end if SECONDS else seed == QUICK_ROUNDS:
            return
        yield seed


def garbled(text, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.split(rng.choice([r"(\W)", r"([,;\n=])", r"(\n)"]), text)
        at = rng.randrange(len(parts))
        word = rng.choice(WORDS)
        parts[at] = rng.choice(
            [word, word, word + parts[at], parts[at] + word, rng.choice(parts), ""]
        )
        text = "".join(parts)
    return text


def mutated(document, rng):
    """Return JSON in which a value or two are replaced, or keys removed."""
    document = json.loads(json.dumps(document))
    for _ in range(rng.choice([1, 1, 2])):
        table = document
        while table:
            key = rng.choice(list(table) if isinstance(table, dict) else range(len(table)))
            if not (isinstance(table[key], dict | list) and table[key] and rng.random() < 0.9):
                table[key] = json.loads(json.dumps(rng.choice(rng.choice([VALUES, WORDS]))))
                if rng.random() < 0.15:
                    del table[key]
                break
            table = table[key]
    return json.dumps(document)


def outcomes(attempt):
    """Run the rounds. Some must be accepted and some refused, or the mutations are of no use."""
    seen, crashes = set(), {}
    for seed in rounds():
        try:
            attempt(random.Random(seed))
            seen.add("accepted")
        except uas.InputError:
            seen.add("refused")
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            crashes.setdefault(
                (place.filename, place.lineno), f"Seed {seed}: {traceback.format_exc(-6)}"
            )
    assert not crashes, "\n".join(crashes.values())
    assert seen == {"accepted", "refused"}


@pytest.fixture(scope="module")
def day():
    zone = uas.Zone(rings=[[(-76.51, 38.99), (-76.5, 38.99), (-76.5, 39.0), (-76.51, 39.0)]])
    day = uas.load_scenario("annapolis-mixed", first=4)
    heavy = day.orders[0].replace(id="heavy", weight_lb=99)
    return day.replace(airspace=uas.Airspace(zones=[zone]), orders=[*day.orders, heavy])


def test_clock_times_and_wind():
    samples = ["09:05:30", "9 PM", "2026-03-02T09:00:00-05:00", "2 Mar 2026 9:00", "9 to 11 AM"]
    samples += ["0.375", "0900-1100", "1783084200", "27015G25KT", "NW 12 mph", "270 at 5 m/s"]

    def attempt(rng):
        text = garbled(rng.choice(samples), rng)
        for read in (read_moment, lambda text: read_hours(text, "16:00"), read_span):
            with suppress(uas.InputError):
                read(text)
        read_wind(text, "wind")

    outcomes(attempt)


def test_tables(tmp_path):
    def attempt(rng):
        text = garbled(rng.choice(TABLES), rng)
        (path := tmp_path / "list.csv").write_text(text, rng.choice(["utf-8", "cp1252"]), "replace")
        hours = read_hours(*rng.choice([("08:00", "16:00"), ("22:00", "06:00"), ("0:00", "24:00")]))
        layout, depot = uas.Layout(**rng.choice(LAYOUTS)), rng.choice([None, (38.98, -76.52)])
        day = uas.build_scenario(orders=path, depot=depot, layout=layout, hours=hours)
        uas.save_scenario(day, tmp_path / "day")
        try:
            uas.solve(uas.load_scenario(tmp_path / "day"), "parallel")
        except uas.InputError as error:
            raise AssertionError(f"What was built does not run:\n{text}") from error

    outcomes(attempt)


def test_workbooks(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in TABLES[0].splitlines():
        book.active.append([*line.split(","), "=1"])
    book.active.merge_cells("F2:F3")
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}

    def attempt(rng):
        damaged = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 20])
        with zipfile.ZipFile(path := tmp_path / "list.xlsx", "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, garbled(text, rng) if name == damaged else text)
        uas.build_scenario(orders=path)

    outcomes(attempt)


def test_scenario_files(day, tmp_path):
    uas.save_scenario(day, tmp_path)

    def attempt(rng):
        (tmp_path / "scenario.toml").write_text(garbled(spec_text(day), rng), "utf-8")
        changed = uas.load_scenario(tmp_path)
        try:
            uas.solve(changed, rng.choice(["parallel", "optimize"]), iterations=30, workers=1)
        except uas.InputError as error:
            assert "fails its check" not in str(error)  # noqa: PT017 (others are sound refusals)

    outcomes(attempt)


def test_plan_files(day, tmp_path):
    uas.save_plan(uas.solve(day, "parallel"), path := tmp_path / "plan.json")
    sound = json.loads(path.read_text())

    def attempt(rng):
        path.write_text(mutated(sound, rng))
        audit_plan_file(path, day)
        uas.export_plan(uas.load_plan(path), tmp_path / "stops.csv")

    outcomes(attempt)


def test_zone_files(day, tmp_path):
    schedule = [weekly("MON", "10:00Z", "11:00Z") | {"startDateTime": "2026-01-01T00:00:00Z"}]
    samples = [
        feature(name="Jail", floor_ft=100, upperLimit={"value": 5, "unit": "m", "ref": "AGL"}),
        feature(CEILING=200, UNIT="Feet", APT1_FAAID="X"),
        feature(EXTENT, type="PROHIBITED", limitedApplicability=schedule),
        feature(SQUARE, UASZone={"type": "PROHIBITED"}, verticalLayer=BAND),
        feature({"type": "LineString", "coordinates": [[-76.5, 39], [-76.4, 39]]}, radius_m=50),
        geozone(CIRCLE, applicability=schedule),
    ]

    def attempt(rng):
        document = {"type": "FeatureCollection", "features": [rng.choice(samples)]}
        (path := tmp_path / "zones.json").write_text(mutated(document, rng))
        when = rng.choice([{}, {"date": "2026-06-01", "timezone": "Europe/Zurich"}])
        uas.solve(day.replace(airspace=uas.load_airspace(path, **when)), "parallel")

    outcomes(attempt)
