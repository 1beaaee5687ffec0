"""Reading zones: a small file for each rule, and the public files."""

import json
import math
import warnings
import zipfile

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Geod

import uasdelivery as uas
from tests.factories import box
from uasdelivery.formats.own.edits import edited_files

RING = [[-76.5, 39.0], [-76.49, 39.0], [-76.49, 39.01], [-76.5, 39.01], [-76.5, 39.0]]
SQUARE = {"type": "Polygon", "coordinates": [RING]}
POINT = {"type": "Point", "coordinates": [-76.5, 39.0]}
INF = math.inf


def feature(geometry=SQUARE, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


def geozone(volume=(), **keys):
    limits = {"lowerLimit": 30, "upperLimit": 120, "uomDimensions": "M"}
    limits |= {"lowerVerticalReference": "AGL", "upperVerticalReference": "AGL"}
    geometry = [limits | {"horizontalProjection": SQUARE} | dict(volume)]
    return {
        "identifier": "Z1",
        "name": "Fair",
        "restriction": "PROHIBITED",
        "geometry": geometry,
    } | keys


def told(read, *args, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = read(*args, **keys)
    return result, [str(w.message) for w in caught if w.category is uas.InputWarning]


@pytest.fixture
def load(tmp_path):
    def load(document, name="zones.json", **keys):
        text = document if isinstance(document, str) else json.dumps(document)
        (tmp_path / name).write_text(text)
        return told(uas.load_airspace, tmp_path / name, **keys)

    return load


@pytest.mark.parametrize(
    ("properties", "heights", "doubt"),
    [
        ({}, (0, INF), ""),
        ({"floor_ft": 100, "top_m": 152.4}, (100, 500), ""),
        ({"CEILING": 200, "UNIT": "Feet"}, (200, INF), ""),
        ({"CEILING": 30.48, "UNIT": "Meters"}, (100, INF), ""),
        ({"CEILING": 200}, (0, INF), "no unit"),
        ({"floor": "Surface", "ceiling": "400' AGL"}, (0, 400), ""),
        ({"ceiling": "400' AGL"}, (0, INF), "no floor"),
        ({"floor": "1,200 ft AGL", "ceiling": "Unlimited"}, (1200, INF), ""),
        ({"LOWER_VAL": 700, "LOWER_UOM": "FT", "LOWER_CODE": "SFC"}, (700, INF), ""),
        ({"floor": "500 FT MSL"}, (0, INF), "AMSL"),
        ({"floor": "FL065"}, (0, INF), "flight level"),
        ({"floor": "FL195"}, (2500, INF), "far above sea level"),
        ({"LOWER_VAL": 240, "LOWER_UOM": "FL", "LOWER_CODE": "STD"}, (7000, INF), "far above"),
        ({"floor": "6096 m AMSL"}, (3000, INF), "far above sea level"),
        ({"floor_ft": 900, "floorDatum": "MSL"}, (0, INF), "AMSL"),
        ({"floor_ft_msl": 900}, (0, INF), "AMSL"),
        ({"lower_m": 300, "vertical_reference": "WGS84"}, (0, INF), "AMSL"),
        ({"lower_m": 300, "remarks": "Heights are above sea level"}, (0, INF), "AMSL"),
        ({"lower_m_agl": 30.48, "upper_m": 900, "upperRef": "AMSL"}, (100, INF), "AMSL"),
        ({"lowerLimit": {"value": 500, "unit": "ft", "reference": "MSL"}}, (0, INF), "AMSL"),
        ({"lowerLimit": {"value": 500, "unit": "ft", "reference": "GND"}}, (500, INF), ""),
        ({"floor_ft": 500, "name": "Below 3000 MSL", "datum": "WGS84"}, (500, INF), ""),
        ({"minAltitude": 60.96, "altitudeUnit": "m", "altitudeRef": "AGL"}, (200, INF), ""),
        ({"CeilingFtAGL": 350}, (350, INF), "height allowed in a cell"),
        ({"ceiling_agl_ft": 350, "type": "Prohibited"}, (0, INF), "no floor"),
        ({"safe_height": 120}, (0, INF), "'safe_height' was not read"),
        ({"floor": "ANI"}, (0, INF), "unknown words"),
        ({"floor_ft": 500, "top_ft": 100}, (0, INF), "not above"),
        ({"times_of_use": "BY NOTAM"}, (0, INF), "free text"),
    ],
)
def test_heights_are_read_or_the_user_is_told_once(load, properties, heights, doubt):
    airspace, said = load(collection(feature(**properties), feature(**properties)))
    assert [(z.floor_ft, z.top_ft) for z in airspace.zones] == [pytest.approx(heights)] * 2
    assert [doubt in message for message in said] == [True] * bool(doubt)
    assert list(airspace.notes) == said


def test_parts_holes_unclosed_rings_and_heights_in_coordinates(load):
    hole = [[-76.498, 39.002, 9], [-76.496, 39.002, 9], [-76.496, 39.004, 9]]
    knot = [[0, 0, 1], [1, 1, 1], [0, 1, 1], [1, 0, 1]]
    parts = {"type": "MultiPolygon", "coordinates": [[[[*p, 5] for p in RING], hole], [knot]]}
    zones = load(collection(feature(parts, Name="Park")))[0].zones
    assert [(z.name, list(map(len, z.rings))) for z in zones] == [("Park", [5, 4]), ("Park", [5])]
    assert zones[0].rings[0] == tuple(map(tuple, RING))


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "zip", "kml", "kmz", "frame"])
def test_gis_files_in_another_coordinate_system(tmp_path, suffix):
    frame = geopandas.GeoDataFrame.from_features([feature(name="Jail", floor_ft=50)], crs=4326)
    source = frame = frame.to_crs(32618)
    if suffix != "frame":
        inner = {"zip": "shp", "kmz": "kml"}.get(suffix, suffix)
        frame.to_file(tmp_path / f"doc.{inner}", driver="LIBKML" if inner == "kml" else None)
        files, source = list(tmp_path.iterdir()), tmp_path / f"doc.{suffix}"
        if inner != suffix:
            with zipfile.ZipFile(source, "w") as archive:
                for file in files:
                    archive.write(file, f"data/{file.name}" if suffix == "zip" else file.name)
    (zone,) = uas.load_airspace(source).zones
    assert (zone.name, zone.floor_ft) == ("Jail", 50)
    assert shapely.Polygon(zone.rings[0]).bounds == pytest.approx(
        (-76.5, 39, -76.49, 39.01), abs=1e-6
    )


def test_every_kml_folder_is_read_even_with_one_name_and_unclosed_rings(load):
    points = " ".join(f"{x},{y},0" for x, y in RING[:-1])
    ring = f"<LinearRing><coordinates>{points}</coordinates></LinearRing>"
    ring = f"<outerBoundaryIs>{ring}</outerBoundaryIs>"
    marks = [
        f"<Placemark><name>{name}</name><Polygon>{ring}</Polygon></Placemark>" for name in "AB"
    ]
    folders = "".join(f"<Folder><name>Zones</name>{mark}</Folder>" for mark in marks)
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    assert [(z.name, len(z.rings[0])) for z in load(text, "z.kml")[0].zones] == [("A", 5), ("B", 5)]


CIRCLE = {"horizontalProjection": {"type": "Circle", "center": [-76.5, 39], "radius": 2000}}
LAYER = {"lower": 0, "upper": 50, "upperReference": "AGL", "uom": "m"}
EXTENT = POINT | {"extent": {"subType": "Circle", "radius": 2000}, "layer": LAYER}


@pytest.mark.parametrize(
    ("zone", "doubts"),
    [
        (feature(POINT, radius_km=2), 0),
        (feature(POINT, radius=2000), 1),
        (geozone(CIRCLE), 0),
        (geozone(CIRCLE | {"uomDimensions": "FT"}), 1),
        (feature(EXTENT, type="PROHIBITED"), 0),
    ],
)
def test_a_circle_is_drawn_just_outside_itself(load, zone, doubts):
    airspace, said = load(collection(zone))
    ring = np.array(airspace.zones[0].rings[0])
    points = np.vstack([ring, (ring[1:] + ring[:-1]) / 2])
    metres = Geod(ellps="WGS84").inv(*np.broadcast_to([-76.5, 39], points.shape).T, *points.T)[2]
    assert 2000 <= metres.min() <= metres.max() <= 2001
    assert ["read as metres" in message for message in said] == [True] * doubts


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (collection(feature(POINT, name="Mast")), "'Mast': a Point has no area"),
        (collection(feature(None, name="Mast")), "'Mast': it has no geometry"),
        (collection(feature(POINT, radius_m=-1)), "radius"),
        (collection(feature({"type": "Point", "coordinates": [39, -120]})), "longitude first"),
        (collection(geozone({"horizontalProjection": {"type": "Circle"}})), "'Fair'.*radius"),
        (collection(feature(), exceededTransferLimit=True), "truncated"),
        (collection(feature(), properties={"exceededTransferLimit": True}), "truncated"),
        (collection(feature(), metadata={"feature_count": 2}), "is 2, and it holds 1"),
        ({"error": {"code": 400, "message": "Invalid query"}}, "Invalid query"),
        (json.dumps(collection(feature()))[:-9], "not valid JSON"),
    ],
)
def test_faults_are_named(load, document, words):
    with pytest.raises(uas.InputError, match=words):
        load(document)


def test_cell_centres_become_cells_that_share_their_edges(load):
    head = "CEILING,LATITUDE,LONGITUDE\n0,40.00417,-73.01251\n"
    west, east = load(head + "100,40.00417,-73.00417\n", "map.csv")[0].zones
    a, b = (shapely.Polygon(zone.rings[0]) for zone in (west, east))
    assert (east.name, east.floor_ft) == ("Facility map, ceiling 100 ft", 100)
    assert a.bounds[2] == b.bounds[0]
    assert a.area == pytest.approx(1 / 120**2)
    for row in ("100,40.00417,-73.00834\n", "100,40.00417,-72.99584\n"):
        with pytest.raises(uas.InputError, match="30-arc-second"):
            load(head + row, "map.csv")
    with pytest.raises(uas.InputError, match="lacks CEILING"):
        load("LATITUDE,LONGITUDE\n40,-73\n", "map.csv")


@pytest.mark.parametrize("key", ["features", "UASZoneList"])
def test_ed269_volumes_and_open_zones(load, key):
    zones = [
        geozone(),
        geozone({"lowerVerticalReference": "AMSL"}),
        geozone(restriction="NO_RESTRICTION"),
    ]
    airspace, said = load({key: zones})
    assert [z.floor_ft for z in airspace.zones] == pytest.approx([30 / 0.3048, 0])
    assert airspace.zones[0].top_ft == pytest.approx(120 / 0.3048)
    assert len(said) == 1
    assert "NO_RESTRICTION" in airspace.notes[1]


def test_ed318_volumes_and_uspace(load):
    parts = [SQUARE | {"layer": LAYER | {"uom": "ft"}}, SQUARE | {"layer": LAYER}]
    geometry = {"type": "GeometryCollection", "geometries": parts}
    name = [{"text": "Port", "lang": "en"}]
    zones = [feature(geometry, type=kind, name=name) for kind in ("CONDITIONAL", "USPACE")]
    airspace, said = load(collection(*zones))
    assert [(z.name, round(z.top_ft)) for z in airspace.zones] == [("Port", 50), ("Port", 164)]
    assert not said


def test_a_datum_for_the_whole_file_counts(load):
    airspace, said = load(collection(feature(floor_ft=900), metadata={"heights": "ft AMSL"}))
    assert (airspace.zones[0].floor_ft, len(said)) == (0, 1)


BAND = {"lower": 60.96, "lowerReference": "AGL", "upper": 152.4, "upperReference": "AGL"}


@pytest.mark.parametrize(
    "zones",
    [
        lambda kind: feature(SQUARE | {"layer": BAND}, name="Port", type=kind),
        lambda kind: feature(UASZone={"name": "Port", "type": kind}, verticalLayer=BAND),
        lambda kind: feature(UASZone={"name": "Port", "type": kind, "verticalLayer": BAND}),
    ],
)
def test_ed318_heights_are_metres_by_default_and_may_be_nested(load, zones):
    airspace, said = load(collection(zones("PROHIBITED"), zones("NO_RESTRICTION")))
    assert [(z.name, round(z.floor_ft), round(z.top_ft)) for z in airspace.zones] == [
        ("Port", 200, 500)
    ]
    assert not said


def weekly(day, start, end):
    return {"schedule": [{"day": [day], "startTime": start, "endTime": end}]}


@pytest.mark.parametrize(
    ("period", "applies"),
    [
        ({"permanent": "YES"}, True),
        (weekly("MON", "10:00Z", "11:00Z"), True),
        (weekly("TUE", "10:00Z", "11:00Z"), False),
        (weekly("SUN", "22:30:00.00Z", "23:00:00.00Z"), True),
        (weekly("MON", "22:00Z", "24:00Z"), False),
        (weekly("SUN", "20:00+02:00", "01:00+02:00"), True),
        (weekly("MON", "23:00", "23:30"), True),
        (weekly("HOLIDAYS", "10:00Z", "11:00Z"), True),
        ({"schedule": [{"day": ["ANY"], "startEvent": "SR", "endEvent": "SS"}]}, True),
        ({"endDateTime": "2026-05-31T22:00:00Z"}, False),
        ({"endDateTime": "2026-06-01"}, True),
        (weekly("ANY", "10:00Z", "11:00Z") | {"startDateTime": "2026-06-01T12:00:00Z"}, False),
    ],
)
def test_schedules_on_a_monday_in_zurich(load, period, applies):
    document = collection(geozone(applicability=[period]))
    assert len(load(document, date="2026-06-01", timezone="europe/zurich")[0].zones) == applies
    undated, said = load(document)
    assert (len(undated.zones), len(said)) == (1, "permanent" not in period)


def test_a_date_needs_a_known_timezone(load):
    for timezone, words in ((None, "needs its timezone"), ("Europe/Zurih", "Europe/Zurich")):
        with pytest.raises(uas.InputError, match=words):
            load(collection(), date="2026-06-01", timezone=timezone)


def test_exclusions(load):
    document = collection(
        feature(name="Jail", Kind="a"), feature(POINT, id=7), feature(name="Base", Kind="b")
    )
    airspace, said = load(document, exclude=["JAIL", 7])
    assert ([z.name for z in airspace.zones], said) == (["Base"], [])
    assert "'Jail'" in airspace.notes[0]
    where = {"kind": ["B"], "knid": "a"}
    airspace, said = load(document, exclude=["7", "jial"], exclude_where=where)
    assert [z.name for z in airspace.zones] == ["Jail"]
    assert [m.partition("Did you mean ")[2] for m in said] == ["'Jail'?", "'kind'?"]


@pytest.fixture
def day():
    return uas.load_scenario("annapolis", first=2)


def with_table(day, folder, document, keys=""):
    uas.save_scenario(day, folder)
    (folder / "mine.json").write_text(json.dumps(document))
    with (folder / "scenario.toml").open("a") as file:
        file.write(f'[airspace]\nfiles = "mine.json"\n{keys}')
    scenario, said = told(uas.load_scenario, folder)
    return scenario.airspace, said


def test_a_scenario_keeps_the_zones_of_its_shift(day, tmp_path):
    periods = {
        "Noon": weekly("ANY", "16:00Z", "17:00Z"),
        "Night": weekly("ANY", "02:00Z", "03:00Z"),
    }
    zones = [geozone(name=name, applicability=[period]) for name, period in periods.items()]
    keys = 'buffer_m = 30.48\ndate = 2026-06-01\ntimezone = "America/New_York"'
    airspace, _ = with_table(day, tmp_path, collection(*zones), keys)
    assert ([z.name for z in airspace.zones], airspace.buffer_ft) == (["Noon"], pytest.approx(100))


def test_swapped_coordinates_are_too_far(day, tmp_path):
    swapped = feature({"type": "Polygon", "coordinates": [[point[::-1] for point in RING]]})
    airspace, said = with_table(day, tmp_path, collection(swapped))
    assert not airspace.zones
    assert "no zone within 100 mi" in said[0]


def test_saved_zones_load_back_equal_and_edits_are_kept(day, tmp_path):
    zones = [
        box(-76.5, 39, -76.4, 39.1, name="Café", floor_ft=100 / 3),
        uas.Zone(rings=[RING], top_ft=90),
    ]
    zoned = day.replace(airspace=uas.Airspace(zones=zones, buffer_ft=20, notes=["A note."]))
    file = tmp_path / "zones.geojson"
    uas.save_scenario(zoned, tmp_path)
    assert told(uas.load_scenario, tmp_path) == (zoned, [])
    assert edited_files(tmp_path) == []
    file.write_text(file.read_text("utf-8").replace("90.0", "95"), "utf-8")
    assert file in edited_files(tmp_path)
    told(uas.save_scenario, zoned, tmp_path)
    assert '"top_ft": 95' in (tmp_path / "zones.geojson.bak").read_text("utf-8")
    uas.save_scenario(day, tmp_path)
    assert not file.exists()
    file.write_text("{}")
    assert edited_files(tmp_path) == [file]
    uas.save_scenario(day, tmp_path)
    assert file.read_text() == "{}"


def test_every_public_file_loads(data):
    files = (data / "data/geo/airspace").iterdir()
    zones = {file.stem: told(uas.load_airspace, file)[0].zones for file in files}
    assert all(zones.values())
    assert sum(z.bars_cruise(200) for z in zones["faa_uasfm_phoenix"]) == 57 + 207
    assert len(zones["faa_uasfm_laguardia"]) == 1210
    assert sum((z.floor_ft, z.top_ft) == (0, 400) for z in zones["faa_virginia_restrictions"]) == 90
