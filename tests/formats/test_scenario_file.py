import pytest

import uasdelivery as uas

SPEC = "format = 1\n[[depots]]\nlat = 10.0\nlon = 20.0\n"
ORDERS = "id,site,lat,lon,weight_lb,ready,due\no1,Café,10.01,20.02,2.5,09:00,13:30\n"


@pytest.fixture
def load(tmp_path):
    def load(spec=SPEC, orders=ORDERS, encoding="utf-8"):
        (tmp_path / "scenario.toml").write_bytes(spec.encode(encoding))
        (tmp_path / "orders.csv").write_bytes(orders.encode(encoding))
        return uas.load_scenario(tmp_path)

    return load


def test_keys_left_out_take_the_papers_values(load):
    scenario = load()
    assert scenario.drones == (uas.Drone(),)
    assert scenario.orders == (
        uas.Order(
            id="o1", site="Café", location=(10.01, 20.02), weight_lb=2.5, ready_min=60, due_min=330
        ),
    )


@pytest.mark.parametrize(
    "variant",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16"},
        {"orders": ORDERS.replace(",", ";")},
        {"orders": "Monday\n\n" + ORDERS.replace("\n", "\r\n\r\n")},
        {"orders": ORDERS.replace("lat,lon,weight_lb", "Latitude, LNG, Weight (lb)")},
        {"orders": ORDERS.replace("13:30", "1:30 PM")},
    ],
)
def test_ordinary_variants_read_the_same(load, variant):
    assert load(**variant) == load()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spec": SPEC + "[[drones]]\nendurance = 3"}, "Did you mean 'endurance_min'"),
        ({"spec": SPEC + "[[drones]]\nspeed_mph = 0"}, "speed_mph = 0"),
        ({"spec": SPEC + "[[drones]]\npaylod_kg = 3"}, "Did you mean 'payload_kg'"),
        ({"spec": SPEC + "[[drones]]\npayload_kg = 3\npayload_lb = 3"}, "keep one"),
        ({"spec": SPEC + "lat = 11"}, "line 5: 'lat = 11' is not valid"),
        ({"spec": SPEC + "[hours]\nopen = 'dawn'"}, "'dawn' is not a time"),
        ({"spec": SPEC + "oops"}, "not valid TOML"),
        ({"spec": SPEC.replace("= 1\n", "= 9\n")}, "upgrade"),
        ({"spec": SPEC + "[orders]\nfile = 'gone.csv'"}, "Cannot read .*gone.csv"),
        ({"orders": ORDERS.replace("10.01", "95")}, "orders.csv, row 2: lat = '95'"),
        ({"orders": ORDERS.replace("2.5", "nan")}, "row 2: weight_lb = 'nan'"),
        ({"orders": ORDERS.replace("13:30", "08:30")}, "row 2: due = '08:30' is before"),
        ({"orders": ORDERS + ORDERS.splitlines()[1]}, "row 3: id = 'o1'"),
        ({"orders": ORDERS.replace("due", "zzz")}, "'zzz' holds times"),
        ({"orders": ORDERS.splitlines()[0]}, "no rows"),
    ],
)
def test_bad_input_is_explained(load, change, message):
    with pytest.raises(uas.InputError, match=message):
        load(**change)


def test_a_saved_scenario_loads_unchanged_and_holds_no_formula(load, tmp_path):
    scenario = load().with_drone(max_stops=1, count=3, endurance_min=float("inf"))
    first = scenario.orders[0].replace(
        site='=SUM(A1), "x"', service_min=7, release_min=5, priority=2
    )
    scenario = scenario.replace(orders=[first], recipe={"seed": 3, "demand": {}})
    uas.save_scenario(scenario, tmp_path / "copy")
    assert uas.load_scenario(tmp_path / "copy") == scenario
    assert "'=SUM" in (tmp_path / "copy/orders.csv").read_text()


@pytest.mark.filterwarnings("ignore:.*was read as")
@pytest.mark.parametrize(
    "spec",
    [
        '[Depot]\nLatitude = "10,5"\nLNG = 20\n[hours]\nOpen = 07:30:00\n[drone]\npayload-lb = "5"',
        "[[depots]]\nlat = 10,5\nlon: 20\n[hours]\nopen = 7:30 AM\n[[drones]]\npayload_lb = 05",
        "depots = {lat = 10.5, lon = 20}\nhours.open = “07:30”\ndrones.payload_kg = 2.26796185",
    ],
)
def test_a_hand_typed_spec(load, spec):
    scenario = load(spec=spec)
    assert scenario.depots[0].location == (10.5, 20)
    assert scenario.hours.open_min == 450
    assert scenario.drones[0].payload_lb == pytest.approx(5)


def test_the_order_file_may_have_a_layout_and_a_windows_path(load, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/new.csv").write_text(ORDERS.replace("weight_lb", "Heft"))
    table = '[orders]\nfile = "in\\new.csv"\n'
    with pytest.raises(uas.InputError, match=r"`columns.weight_lb = .HEADER.` under \[orders\]"):
        load(spec=SPEC + table)
    assert load(spec=SPEC + table + 'columns.weight_lb = "Heft"') == load()


def test_edits_are_never_lost(load, cli, tmp_path):
    load()
    out = tmp_path / "built"
    build = ("build", "--orders", tmp_path / "orders.csv", "--out", out)
    assert [cli(*build).exit_code for _ in range(2)] == [0, 0]
    edited = (out / "scenario.toml").read_text().replace("50", "40", 1)
    (out / "scenario.toml").write_text(edited)
    refusal = cli(*build)
    assert (refusal.exit_code, (out / "scenario.toml").read_text()) == (2, edited)
    assert "--force" in refusal.output
    assert cli(*build, "--force").exit_code == 0
    assert (out / "scenario.toml.bak").read_text() == edited
    assert uas.load_scenario(out).drones == (uas.Drone(),)


SOLOMON = """TINY

VEHICLE
NUMBER CAPACITY
 5 50

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
 0 10 10 0 0 200 0
 1 13 14 7 20 30 10
"""


def test_a_solomon_unit_is_a_mile_and_a_minute(tmp_path):
    (tmp_path / "tiny.txt").write_text(SOLOMON)
    plan = uas.solve(uas.load_scenario(tmp_path / "tiny.txt"), "parallel")
    trip = plan.journeys[0].trips[0]
    assert (trip.depart_min, trip.return_min, trip.distance_mi) == (15, 35, 10)
    uas.save_plan(plan, tmp_path / "plan.json")
    assert uas.load_plan(tmp_path / "plan.json") == plan


def test_a_short_solomon_line_is_named(tmp_path):
    (tmp_path / "tiny.txt").write_text(SOLOMON + " 2 1 1\n")
    with pytest.raises(uas.InputError, match="line 11: '2 1 1' must be 7 numbers"):
        uas.load_scenario(tmp_path / "tiny.txt")
