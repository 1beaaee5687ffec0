"""Order and site lists as people save them."""

import datetime as dt
import gc
import json
import logging

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import uasdelivery as uas
from uasdelivery.formats.disk import reading
from uasdelivery.formats.lists import orders
from uasdelivery.formats.lists.layout import Layout, OrdersTable
from uasdelivery.model.hours import read_hours

HEADER = "id,site,lat,lon,weight_lb,ready,due"
ROWS = ["a,Café,38.99,-76.51,2.5,09:00,13:30", "b,Pier,38.95,-76.55,4,10:30,11:00"]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
EXPECTED = [
    ["a", "Café", 38.99, -76.51, 2.5, 60, 330],
    ["b", "Pier", 38.95, -76.55, 4, 150, 180],
]


def values(source, **options):
    options = {"depot": (38.98, -76.52)} | options
    layout = Layout(**{key: options.pop(key) for key in Layout.model_fields if key in options})
    return [
        pytest.approx([o.id, o.site, *o.location, o.weight_lb, o.ready_min, o.due_min], abs=1e-5)
        for o in uas.build_scenario(orders=source, layout=layout, **options).orders
    ]


@pytest.fixture
def read(tmp_path):
    def read(content, saved_as="utf-8", **options):
        (tmp_path / "list.csv").write_bytes(content.encode(saved_as))
        return values(tmp_path / "list.csv", **options)

    return read


@pytest.fixture
def frame():
    return pd.DataFrame([row.split(",") for row in ROWS], columns=HEADER.split(",")).astype(
        {"lat": float, "lon": float, "weight_lb": float}
    )


@pytest.fixture
def points(frame):
    geometry = gpd.points_from_xy(frame.pop("lon"), frame.pop("lat"))
    return gpd.GeoDataFrame(frame, geometry=geometry, crs=4326)


def changed(*pairs):
    content = CLEAN
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        content = content.replace(old, new)
    return content


def stamped(before, after=""):
    times = ("09:00", "13:30", "10:30", "11:00")
    return changed(*(part for time in times for part in (time, f"{before}{time}{after}")))


@pytest.mark.filterwarnings("ignore:.*skipped as a remark")
@pytest.mark.parametrize(
    "content",
    [
        changed(",", "\t"),
        "sep=;\n" + changed(",", ";", ".", ","),
        "Orders for Monday,,\n\n" + changed("\n", "\r\n,,,\r\n") + "Total,,,,6.5,,\n",
        CLEAN + "Exported on Monday\n",
        changed(HEADER, "ORDER ID,Customer Name,Latitude (deg),lng,Weight [lbs],From,To"),
        changed("lat,lon", "Dropoff Lat,Dropoff Lon"),
        changed("weight_lb", "Weight (kg)", "2.5", "1.133981", ",4,", ",1.814369,"),
        changed("2.5", "40 oz", ",4,", ',"1,814.37 g",'),
        changed("09:00", "9 AM", "13:30", "1:30 p.m.", "10:30", "10h30", "11:00", "11.00"),
        changed(":", ""),
        changed("09:00", "0.375", "13:30", "0.5625", "10:30", "46083.4375"),
        changed("y,due", "y_min,due_min", "09:00,13:30", "60,330", "10:30,11:00", "150,180"),
        CLEAN + "Total,,77.94,-153.06,6.5,,",
        changed("ready,due", "TimeWindow", "09:00,13:30", "9-1:30 PM", "10:30,", "10:30 – "),
        changed("ready,due", "slot", ",13:30", "-13:30", ",11:00", " to 11:00"),
        stamped("2026-03-02T", ":00"),
        stamped("2026-03-02 ", "-05:00"),
        stamped("02.03.2026 "),
        stamped("2 Mar 2026 "),
        changed("38.99,-76.51", "38°59'24\"N,76.51 W"),
        changed(
            "lat,lon",
            "WKT",
            "38.99,-76.51",
            "POINT (-76.51 38.99)",
            "38.95,-76.55",
            "POINT(-76.55 38.95)",
        ),
        changed("lat,lon", "GPS", "38.9", '"38.9', "-76.51", ' -76.51"', "-76.55", '-76.55"'),
        changed("lat,lon", "Y,X"),
        changed("38.99,-76.51", "38 59 24 N,W 76 30.6"),
        changed("38.99,-76.51", "38-59-24N,-76 30 36"),
        changed("site", "Name of shop"),
        changed("lat,lon", "Dropoff lat,Dropoff long"),
        changed("09:00", "9.00", "13:30", "13.30"),
        changed(
            "lat,lon", "lng_lat", "38.99,-76.51", "-76.51 38.99", "38.95,-76.55", "-76.55 38.95"
        ),
        changed("lat,lon", "GPS", "38.99,-76.51", "76.51W 38.99N", "38.95,-76.55", "38.95N 76.55W"),
        changed("ready,due", "window", "09:00,13:30", "9-1330", "10:30,11:00", "1030 - 1100"),
        changed("weight_lb", "Weight,Weight Unit", "2.5", "40,oz", ",4,", ",1.814369,KG,"),
        changed(
            "weight_lb",
            "Load,Weight limit (lb),Item weight (lb)",
            "2.5",
            "7,50,2.5",
            ",4,",
            ",7,50,4,",
        ),
        changed("lat,lon", "Billing latitude,Billing longitude,y,x", ",38.9", ",39,-76,38.9"),
    ],
)
def test_text_variants_give_the_same_orders(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_forms(read, encoding):
    assert read(CLEAN, encoding) == EXPECTED


@pytest.mark.parametrize(("page", "name"), [("cp1252", "Café"), ("cp1251", "Аптека на Невском")])
def test_an_inferred_code_page_is_announced(read, page, name):
    with pytest.warns(uas.InputWarning, match=f"read as {page}.*--encoding"):
        assert read(changed("Café", name), page)[0] == [EXPECTED[0][0], name, *EXPECTED[0][2:]]


@pytest.mark.parametrize(
    ("page", "name", "place"),
    [
        ("cp1251", "ВЕРА ШАПКИНА", (38.99, -76.51)),
        ("cp1253", "Φαρμακείο Νίκος", (38.99, -76.51)),
        ("cp1253", "Ζωή Ψαρρά", (37.98, 23.72)),
        ("cp1250", "Łódź Górna", (51.76, 19.46)),
        ("cp1254", "Şişli Eczanesi", (41.06, 28.99)),
        ("cp1256", "صيدلية النور", (30.04, 31.24)),
        ("cp932", "さくら薬局", (35.68, 139.77)),
        ("cp949", "서울약국", (37.57, 126.98)),
        ("gbk", "北京大药房", (39.91, 116.41)),
        ("cp950", "台北藥局", (25.03, 121.56)),
    ],
)
def test_a_code_page_goes_by_the_letters_and_the_place(read, page, name, place):
    with pytest.warns(uas.InputWarning, match=f"read as {page}"):
        (row,) = read("site,lat,lon,lb\n{},{},{},1".format(name, *place), page, depot=place)
    assert row.expected[1] == name


def test_kml_folders_are_read_together_and_an_empty_id_is_none(tmp_path):
    mark = (
        "<Placemark><name>{}</name><Point><coordinates>-76.5,{}</coordinates></Point></Placemark>"
    )
    folders = [f"<Folder><name>{n}</name>{mark.format(n, 39 + n / 100)}</Folder>" for n in (1, 2)]
    (path := tmp_path / "list.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(folders)}</Document></kml>'
    )
    rows = values(path, weight_lb=1)
    assert [row.expected[:3] for row in rows] == [["row1", "1", 39.01], ["row2", "2", 39.02]]
    assert len(values(path, weight_lb=1, sheet="2")) == 1


def test_a_code_page_can_be_named(read):
    assert read(changed("Café", "Łódź"), "cp1250", encoding="cp1250")[0].expected[1] == "Łódź"


def test_a_workbook_with_real_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Monday")
    for row in (["Deliveries"], [], [None, *HEADER.split(",")]):
        sheet.append(row)
    sheet.append([None, *EXPECTED[0][:5], dt.time(9), dt.timedelta(hours=13.5)])
    sheet.append([None, *EXPECTED[1][:5], dt.datetime(2026, 3, 2, 10, 30), 11 / 24])
    book.save(path := tmp_path / "list.xlsx")
    assert values(path) == EXPECTED
    book.copy_worksheet(sheet).title = "Tuesday"
    book.save(path)
    with pytest.raises(uas.InputError, match=r"several sheets.*Monday, Tuesday"):
        values(path)
    assert values(path, sheet="tuesday") == EXPECTED


@pytest.mark.parametrize("crs", [4326, 32618, 2248])
@pytest.mark.parametrize("name", ["list.geojson", "list.gpkg", "list.shp", "list.shp.zip"])
def test_gis_files_in_any_declared_system(points, tmp_path, name, crs):
    points.to_crs(crs).to_file(tmp_path / name, driver="ESRI Shapefile" if "shp" in name else None)
    assert values(tmp_path / name) == EXPECTED


def test_data_frames_are_read_and_left_unchanged(frame):
    frame["ready"] = pd.to_datetime("2026-03-02 " + frame["ready"])
    frame = frame.set_index("id")
    before = frame.copy()
    assert values(frame) == EXPECTED
    assert frame.equals(before)


def test_projected_coordinates_need_their_system(points):
    utm = points.to_crs(32618)
    assert values(utm) == EXPECTED
    plain = pd.DataFrame(utm.drop(columns="geometry")).join(utm.get_coordinates())
    for source in (plain, utm.set_crs(None, allow_override=True)):
        with pytest.raises(uas.InputError, match=r"seem projected.*--crs"):
            values(source)
        assert values(source, crs="EPSG:32618") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message", "cure"),
    [
        (changed("lat,lon", "lon,lat"), "seem swapped", {"columns": {"lat": "lon", "lon": "lat"}}),
        (changed("lat,lon", "A,B"), "--column lat=HEADER", {"columns": {"lat": "a", "lon": "B"}}),
        (changed("due", "gone by"), "'gone by' holds times", {"columns": {"due": "gone by"}}),
        (
            changed("lat,lon", "GPS", "38.99,-76.51", "-76.51 38.99",
                    "38.95,-76.55", "-76.55 38.95"),
            "seem swapped.*--column lonlat=GPS",
            {"columns": {"lonlat": "GPS"}},
        ),
        (
            changed("due", "due,Priority", "13:30", "13:30,High"),
            "'High' is no priority.*add --column priority=",
            {"columns": {"priority": ""}},
        ),
        (
            changed("ready,due", "Delivery hours", "09:00,13:30", "9am-1.30pm",
                    "10:30,11:00", "10.30-11am"),
            "'Delivery hours' holds times",
            {"columns": {"window": "Delivery hours"}},
        ),
        (changed("2.5", '"2,500"'), "decimal mark or a thousands mark", {"decimal": ","}),
        (
            stamped("2026-03-02 ") + "c,,39,-76.5,1,2026-03-03 09:00,2026-03-03 10:00",
            r"several dates: 2026-03-02 \(2 rows\), 2026-03-03 \(1",
            {"date": "2026-03-02"},
        ),
        (
            changed("due", "due,Date", "13:30", "13:30,02/03/2026", "11:00", "11:00,02/03/2026")
            + "a,,39,-76.5,1,,,03/03/2026",
            "several dates: 2026-03-02",
            {"date": "2026-03-02"},
        ),
        (stamped("2026-03-02T", "Z"), "in UTC.*--timezone", {"timezone": "Europe/London"}),
    ],
)  # fmt: skip
def test_what_is_ambiguous_is_refused_and_cured_in_one_step(read, content, message, cure):
    with pytest.raises(uas.InputError, match=message):
        read(content)
    assert read(content, **cure) == EXPECTED


def extended(headers, first, second, base=CLEAN):
    lines = zip(base.splitlines(), (headers, first, second), strict=True)
    return "".join(f"{line},{more}\n" for line, more in lines)


BARE = "lat,lon,lb\n39,-76.5,1\n39,-76.6,1"


@pytest.mark.parametrize(
    "extra",
    [
        ("Service", "Express", "Ground"),
        ("address,address,x,y,depot", "a,b,1,2,N", "c,d,3,4,S"),
        ("window,Window", "AM,early", "PM,late"),
        ("Weight (lbs),Lat (deg),OrderID", "7,1,x", "8,2,y"),
        ("note", '"Side door:\n38.99, -76.51"', ""),
    ],
)
def test_further_columns_leave_a_standard_list_alone(read, extra):
    assert read(extended(*extra)) == EXPECTED


def test_a_scenarios_standard_list_keeps_its_rows_and_service_times_with_a_warning(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text(extended("date,Dwell", "2026-03-02,5", "2026-03-03,6"), encoding="utf-8")
    with pytest.warns(uas.InputWarning) as caught:
        day = orders.read_orders(path, uas.Hours(), OrdersTable()).orders
    assert [order.service_min for order in day] == [None, None]
    assert 'columns.service = "Dwell"' in str(caught[0].message)
    assert "several dates" in str(caught[1].message)
    layout = Layout(columns={"service": "Dwell"}, date="2026-03-03")
    assert [
        order.service_min for order in orders.read_orders(path, uas.Hours(), layout).orders
    ] == [6]


def test_a_site_is_known_by_its_name(frame):
    scenario = uas.build_scenario(sites=frame.assign(name=["North", "South"]))
    assert {order.site for order in scenario.orders} == {"North", "South"}


@pytest.mark.parametrize(
    "extra",
    [
        ("From,To", "Depot,12 Main St", "Depot,Al"),
        ("Open,Slot,Service", "0,A1,Express", "1,B2,Ground"),
        ("Due Date,Paid at", "2026-03-02,2026-03-01 07:00", "2026-03-02,2026-03-01 07:10"),
    ],
)
def test_columns_of_other_things_are_no_window(read, extra):
    assert [row.expected[5:] for row in read(extended(*extra, BARE))] == [[0, 480]] * 2


def test_a_mapped_window_beats_the_columns_found(read):
    content = extended("Promise", "14:00-15:00", "14:00-15:00")
    assert read(content, columns={"window": "Promise"})[0].expected[5:] == [360, 420]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (extended("From,To", "9.50,13.25", "10.00,11.50", BARE), "could be decimal hours"),
        (extended("Due", "09:00-11:00", "10:00-11:00", BARE), "is a window, not one time"),
        ("\n".join(ROWS), "has no header row: row 1 holds a, Caf"),
    ],
)
def test_what_would_be_misread_is_refused(read, content, message):
    with pytest.raises(uas.InputError, match=message):
        read(content)


def test_afternoons_without_pm_are_noticed(read):
    with pytest.warns(uas.InputWarning, match="such as 01:00.*write 13:00"):
        read(changed("09:00", "1:00"))
    with pytest.warns(uas.InputWarning, match="5:00 was read as the next morning"):
        assert read_hours("9:00", "5:00").length_min == 1200


def test_a_duration_is_a_service_time(frame):
    frame["service_min"] = pd.to_timedelta(["90s", None])
    assert [order.service_min for order in uas.build_scenario(orders=frame).orders] == [1.5, None]


def test_a_workbook_with_a_timestamp_at_midnight(tmp_path, frame):
    frame["ready"] = pd.to_datetime(["2026-03-02 23:00", "2026-03-03 00:00"])
    frame["due"] = frame["ready"] + pd.Timedelta("1h")
    frame.to_excel(path := tmp_path / "list.xlsx", index=False)
    rows = values(path, hours=read_hours("22:00", "06:00"))
    assert [row.expected[5:] for row in rows] == [[60, 120], [120, 180]]


@pytest.mark.parametrize(
    ("hours", "window", "saved"),
    [
        (("00:00", "24:00"), (0, 1440), (0, 1440)),
        (("08:00", "08:00"), (0, 1440), (0, 1440)),
        (("08:00", "16:00"), (-30, 500), (-30, 500)),
        (("08:00", "16:00"), (-600, 1000), (0, 480)),
    ],
)
def test_a_saved_window_covers_the_same_part_of_the_shift(tmp_path, frame, hours, window, saved):
    frame = frame.drop(columns=["ready", "due"]).assign(ready_min=window[0], due_min=window[1])
    uas.save_scenario(uas.build_scenario(orders=frame, hours=read_hours(*hours)), tmp_path)
    assert {(o.ready_min, o.due_min) for o in uas.load_scenario(tmp_path).orders} == {saved}


def test_utc_becomes_local_time(read):
    first, _ = read(stamped("2026-07-01T", "Z"), timezone="Europe/Oslo")
    assert first.expected[5:] == [180, 450]


def test_a_swap_is_noticed_without_a_depot(read):
    with pytest.raises(uas.InputError, match="seem swapped"):
        read(changed("lat,lon", "lon,lat"), depot=None)


def test_cities_that_mirror_each_other_are_no_swap(read):
    content = changed("38.99,-76.51", "30.05,31.24", "38.95,-76.55", "31.2,29.95")
    assert len(read(content, depot=(30.04, 31.23))) == 2


def test_all_bad_rows_are_reported_at_once(read):
    bad = ["a,,39,-76.5,1,,", "d,,-76.5,39,1,,", "e,,39,,heavy,25:00,", "f,,39,-76.5,1,,,oops"]
    with pytest.raises(uas.InputError) as caught:
        read(CLEAN + "\n".join(bad))
    for fault in (
        "list.csv, row 4: id = 'a' is a duplicate of row 2",
        "row 5: lat = '-76.5', lon = '39' seems to have latitude and longitude swapped",
        "row 6: ready = '25:00' is not a time",
        "row 6: weight_lb = 'heavy' is not a number",
        "row 6: lat = '39', lon = '' gives no position",
        "row 7: 'oops' has no header",
    ):
        assert fault in str(caught.value)


def test_an_open_quote_cannot_swallow_orders(read):
    with pytest.raises(uas.InputError, match="row 2: a cell runs on"):
        read(changed("due", "due,note", "13:30", '13:30,"ring twice'))


def test_a_site_with_no_position_is_left_out_with_a_warning(frame):
    frame.loc[0, "lat"] = None
    with pytest.warns(uas.InputWarning, match="left out 1 of 2 rows"):
        assert {order.site for order in uas.build_scenario(sites=frame).orders} == {"Pier"}


def test_inferences_are_stated(read, caplog):
    with caplog.at_level(logging.INFO), pytest.warns(uas.InputWarning, match="read in kg"):
        rows = read("Latitude,lng,Weight\n39,-76.5,1", units="metric")
    assert rows == [["row2", "", 39, -76.5, 2.204623, 0, 480]]
    for note in ("'Latitude' as lat", "no id column", "lasts until closing"):
        assert note in caplog.text


@pytest.mark.parametrize(
    ("window", "minutes"),
    [
        ("23:50,00:10", [110, 130]),
        ("21:30,22:30", [-30, 30]),
        (",", [0, 480]),
        ("00:00,23:59", [0, 480]),
        ("00:00,24:00", [0, 480]),
        ("2026-03-02 23:50,2026-03-03 00:10", [110, 130]),
    ],
)
def test_a_night_shift(read, window, minutes):
    (row,) = read(f"{HEADER}\na,,39,-76.5,1,{window}", hours=read_hours("22:00", "06:00"))
    assert row.expected[5:] == minutes


def test_addresses_are_not_sent_unasked(read):
    with pytest.raises(uas.InputError, match=r"addresses but no coordinates.*--geocode"):
        read("address,weight_lb\n1 Main St,2")


def test_only_rows_without_coordinates_are_geocoded(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("lat,lon,address,city,lb\n39,-76.5,1 Main St,,1\n,,2 Dock St,Annapolis,1")
    answers = {"2 Dock St, Annapolis": uas.LatLon(38.97, -76.48)}
    day, *_ = orders.read_orders(
        path, uas.Hours(), Layout(), geocoder=lambda asked: {a: answers[a] for a in asked}
    )
    assert [order.location for order in day] == [(39, -76.5), (38.97, -76.48)]
    with pytest.raises(uas.InputError, match="row 3: '2 Dock St, Annapolis' was not found"):
        orders.read_orders(path, uas.Hours(), Layout(), geocoder=dict.fromkeys)


def test_limits_are_stated(read, monkeypatch):
    monkeypatch.setattr(orders, "MAX_ORDERS", 1)
    with pytest.raises(uas.InputError, match="over 1 rows"):
        read(CLEAN)
    monkeypatch.setattr(reading, "MAX_FILE_MB", 0)
    with pytest.raises(uas.InputError, match="the limit is 0 MB"):
        read(CLEAN)


@pytest.mark.parametrize("name", ["a.xlsx", "a.gpkg", "a.shp", "a.geojson", "a.zip", "a.csv"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut", json.dumps([1]).encode(), b"\0\0\0"])
def test_a_broken_file_is_named(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(uas.InputError, match=name):
        values(tmp_path / name)


def test_public_site_lists_build(data):
    paths = sorted((data / "data/geo/sites/by_source").iterdir())
    assert paths
    for path in paths:
        assert uas.build_scenario(sites=path, radius_mi=10).orders


@pytest.mark.filterwarnings("ignore::uasdelivery.InputWarning")
@pytest.mark.parametrize(
    ("name", "kind", "outcome"),
    [
        ("guajira_clients.csv", "orders", 14),
        ("bogota_clients_lon_first.csv", "orders", 90),
        ("mfstsp_seattle.csv", "orders", "row 2: parcelWtLbs = '-1.000000'.*delete a row"),
        ("bogota_schools.xlsx", "sites", "--column lat=cond_end_x --column lon=cond_end_y"),
        ("header_only.xlsx", "sites", "a header but no rows"),
    ],
)
def test_users_lists_build_or_say_how(data, name, kind, outcome):
    source = {kind: data / "data/geo/user_lists" / name}
    if isinstance(outcome, int):
        assert len(uas.build_scenario(**source).orders) == outcome
    else:
        with pytest.raises(uas.InputError, match=outcome):
            uas.build_scenario(**source)


def test_a_refused_list_leaves_the_garbage_collector_running(read):
    with pytest.raises(uas.InputError, match="is not a number"):
        read(CLEAN.replace("2.5", "heavy"))
    assert gc.isenabled()
