"""Times and dates in order lists and logs, and the columns that are not read."""

import logging
import re
import shlex

import pytest

import uasdelivery as uas
from uasdelivery.model.hours import read_hours

NIGHT = ("22:00", "06:00")


@pytest.fixture
def write(tmp_path):
    def write(header, *rows, base=("lat,lon,weight_lb,", "39,-76.5,1,")):
        lines = [base[0] + header, *(base[1] + row for row in rows)]
        (path := tmp_path / "list.csv").write_text("\n".join(lines), "utf-8")
        return path

    return write


@pytest.fixture
def build(write):
    def build(*lines, hours=("08:00", "16:00"), **layout):
        options = {"hours": read_hours(*hours), "layout": uas.Layout(**layout)}
        return uas.build_scenario(orders=write(*lines), depot=(38.98, -76.52), **options)

    return build


def times(day):
    return [(order.ready_min, order.due_min, order.release_min) for order in day.orders]


@pytest.mark.parametrize(
    ("lines", "layout"),
    [
        (("tw_start_min,tw_end_min", "550,610"), {}),
        (("earliest,latest", "550,610"), {}),
        (("from (s),to (s)", "33000,36600"), {}),
        (("ready,due", "910,1010"), {}),
        (("ready_min,due_min", "70,130"), {}),
        (("ready,due", "70,130"), {"times": "minutes-after-opening"}),
        (("ready,due", "1783084200,1783087800"), {"timezone": "America/New_York"}),
        (("ready,due", "1783084200000,1783087800000"), {"timezone": "america/new york"}),
    ],
)
def test_numeric_times(build, lines, layout):
    assert times(build(*lines, **layout)) == [(70, 130, None)]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("ready,due", "900,930"), "minutes-after-midnight if 930 is 15:30.*hhmm if 930 is 09:30"),
        (("ready,due", "70,130"), "do not say what they count"),
        (("ready,due", "1783084200,1783087800"), "in UTC.*--timezone America/New_York"),
        (("window", "9-10 & 14:00-15:00"), "one window an order"),
        (("window", "9am-10am or 2pm-3pm"), "one window an order"),
        (("due", '"10:00, 14:00"'), "is not a time"),
        (("ready,due,ready2,due2", "09:00,10:00,14:00,15:00"), "one window an order.*--ignore"),
        (("gate_open_time,gate_close_time", "480,600"), "--column ready=gate_open_time"),
        (("Unload minutes", "7"), "looks like a service time.*service=Unload minutes"),
        (("Run", "2026-05-04", "2026-05-06"), "2 dates.*--column date=Run"),
        (("Day", "Monday", "Tuesday"), "'Monday', 'Tuesday'"),
        (("Delivery date", "2026-05-04 14:00"), "holds times"),
        (("date", "2026-05-04", "#REF!"), "row 3: date = '#REF!' is a spreadsheet error"),
        (("service_min", "1 5"), "is not a number"),
    ],
)
def test_what_would_change_the_plan_is_never_dropped(build, lines, message):
    with pytest.raises(uas.InputError, match=message):
        build(*lines)


def test_other_columns_are_named_and_harmless(build, caplog):
    header = "due,Amount due,Phone,Delivered at,Slot id"
    with caplog.at_level(logging.INFO):
        assert times(build(header, "10:00,12.50,2025550123,09:41,7")) == [(0, 120, None)]
    assert "did not read 'Amount due', 'Phone', 'Delivered at', 'Slot id'" in caplog.text


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("Job", "Drop", "Collection"), "row 3 as pickups"),
        (("is_pickup", "1", "0"), "row 2 as pickups"),
        (("Status", "open", "Cancelled"), "row 3 as cancelled"),
    ],
)
def test_rows_that_are_no_deliveries_are_named(build, lines, message):
    with pytest.warns(uas.InputWarning, match=message):
        build(*lines)


def test_a_release_keeps_its_date_through_saving(build, tmp_path):
    rows = [f"2026-05-04 12:00,{stamp}" for stamp in ("2026-05-03 15:00", "2026-05-06 09:00")]
    day = build("due,release", *rows)
    assert [order.release_min for order in day.orders] == [-1020, 2940]
    uas.save_scenario(day, tmp_path / "day")
    saved = uas.load_scenario(tmp_path / "day")
    assert [order.release_min for order in saved.orders] == [0, 2940]
    (left,) = uas.solve(saved, "parallel").unserved
    assert (left.order, "released at 09:00 on a later day" in left.reason) == ("row3", True)


def test_a_window_of_several_days_is_planned_on_the_day_that_all_share(build):
    day = build(
        "ready,due", "2026-05-03 09:00,2026-05-04 10:00", "2026-05-04 11:00,2026-05-06 9:00"
    )
    assert times(day) == [(-1380, 120, None), (180, 2940, None)]


def test_one_date_names_a_night_shift(build):
    rows = ("2026-05-04,23:00,23:30", "2026-05-04,01:00,01:30")
    assert len(build("date,ready,due", *rows, hours=NIGHT, date="2026-05-04").orders) == 2


@pytest.mark.parametrize(
    ("lines", "date", "window", "length", "change"),
    [
        (("ready,due", "01:30,03:30"), "2026-03-28", (210, 270), 420, 60),
        (("ready,due", "2026-10-25 01:30,2026-10-25 04:00"), None, (210, 420), 540, -60),
        (("ready,due", "2026-10-25T00:30Z,2026-10-25T01:15Z"), None, (270, 315), 540, -60),
    ],
)
def test_minutes_are_real_when_the_clocks_change(
    build, tmp_path, lines, date, window, length, change
):
    day = build(*lines, hours=NIGHT, date=date, timezone="Europe/Oslo")
    assert times(day) == [(*window, None)]
    assert (day.hours.length_min, day.hours.clock_change_min) == (length, change)
    uas.save_scenario(day, tmp_path / "day")
    assert uas.load_scenario(tmp_path / "day") == day


def test_a_time_that_the_clocks_repeat_is_named(build):
    with pytest.warns(uas.InputWarning, match="row 2: the clocks skip or repeat"):
        build("due", "02:30", hours=NIGHT, date="2026-10-24", timezone="Europe/Oslo")


@pytest.mark.parametrize(
    ("lines", "layout", "expected"),
    [
        (("Created at", "2026-05-04 09:10"), {}, (0, 1440, 550)),
        (("Created at", "2026-05-04 09:10"), {"within_min": 30}, (0, 580, 550)),
        (("Promised at", "09:40"), {"within_min": 30}, (0, 580, 550)),
        (("ordered_at,promised_minutes", "09:10,45"), {}, (0, 595, 550)),
        (("placed,ready_at,expected_delivery", "23:55,00:05,00:30"), {}, (0, 1470, 1445)),
    ],
)
def test_a_log_has_only_a_time_placed_or_promised(build, lines, layout, expected):
    assert times(build(*lines, hours=("00:00", "24:00"), **layout)) == [expected]


def follow_the_hint(cli, path, out):
    first = cli("build", "--orders", path, "--out", out)
    assert first.exit_code == 2
    flags = re.search("add: (.*)", first.output)[1]
    assert cli("build", "--orders", path, "--out", out, *shlex.split(flags)).exit_code == 0
    return uas.load_scenario(out)


def test_one_message_gives_all_the_flags(cli, write, tmp_path):
    path = write(
        "shop lat,shop lng,buyer lat,buyer lng,order time,Stop duration",
        "59.90,10.70,59.92,10.75,2026-05-04T17:00:00Z,4",
        "59.90,10.70,59.93,10.76,2026-05-05T10:00:00Z,5",
        base=("", ""),
    )
    (order,) = (day := follow_the_hint(cli, path, tmp_path / "day")).orders
    assert (order.location, order.weight_lb, order.service_min) == ((59.92, 10.75), 2, 4)
    assert day.hours.clock(order.release_min) == "19:00"
    assert order.release_min < day.hours.length_min


@pytest.mark.parametrize(
    ("name", "count", "release", "due"),
    [
        ("rappi_day_3.csv", 2959, "00:25", "01:06"),
        ("rappi_day_16.csv", 538, "08:35", "08:55"),
        ("wolt_autumn_2020.csv", 299, "06:07", "06:36"),
    ],
)
def test_real_logs_build_after_one_message(cli, data, tmp_path, name, count, release, due):
    day = follow_the_hint(cli, data / "data/geo/orders" / name, tmp_path)
    first, clock = day.orders[0], day.hours.clock
    assert (len(day.orders), clock(first.release_min), clock(first.due_min)) == (
        count,
        release,
        due,
    )


def test_a_latitude_takes_its_own_partys_longitude(write):
    path = write("a_lat,a_lon,b_lat,b_lon,lb", "39.1,-76.1,39.2,-76.2,1", base=("", ""))

    def place(**columns):
        return (
            uas.build_scenario(orders=path, layout=uas.Layout(columns=columns)).orders[0].location
        )

    assert place(lat="b_lat") == (39.2, -76.2)
    with pytest.raises(uas.InputError, match="belong to different places"):
        place(lat="a_lat", lon="b_lon")


def test_one_weight_serves_all_orders_that_have_none(cli, write, tmp_path):
    path = write("lat,lon,weight_lb", "39,-76.5,", "39,-76.6,4", base=("", ""))
    for kind, weights in (("--orders", {2.5, 4}), ("--sites", {2.5})):
        assert cli("build", kind, path, "--weight-lb", 2.5, "--out", tmp_path / "d").exit_code == 0
        assert {order.weight_lb for order in uas.load_scenario(tmp_path / "d").orders} == weights
