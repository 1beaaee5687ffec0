import pytest

import uasdelivery as uas

DEPOTS = """
[[depots]]
name = "North"
lat = 10.0
lon = 20.0
open = "09:30"
count = 2
[[depots]]
lat = 20.0
lon = 10.0
close = "3 PM"
"""
ORDERS = "id,lat,lon,weight_lb,Depot\na,10.01,20,1,NORTH\nb,20.01,10,1,\nc,20.02,10,1,depot 2\n"


@pytest.fixture
def load(tmp_path):
    def load(spec=DEPOTS, orders=ORDERS):
        (tmp_path / "scenario.toml").write_text(spec)
        (tmp_path / "orders.csv").write_text(orders)
        return uas.load_scenario(tmp_path)

    return load


def saved(scenario, folder):
    uas.save_scenario(scenario, folder / "saved")
    assert uas.load_scenario(folder / "saved") == scenario
    return (folder / "saved/scenario.toml").read_text()


def test_depots_that_mirror_each_other_keep_their_hours_and_ties(load, tmp_path):
    day = load(f'wind = "27015KT"\n{DEPOTS}[[drones]]\nbattery = "m100"\n[[drones]]\n')
    assert day.depots == (
        uas.Depot(name="North", location=(10, 20), open_min=90, count=2),
        uas.Depot(name="Depot 2", location=(20, 10), close_min=420),
    )
    assert [drone.name for drone in day.drones] == ["Type 1", "Type 2"]
    assert [order.depot for order in day.orders] == ["North", None, "Depot 2"]
    assert day.wind.speed_mph == pytest.approx(17.2617, abs=1e-4)
    assert 'battery = "m100"' in saved(day, tmp_path)


def test_depot_hours_in_a_night_shift(load, tmp_path):
    hours = '[hours]\nopen = "22:00"\nclose = "06:00"\n'
    day = load(hours + DEPOTS.replace("09:30", "01:00").replace("3 PM", "24:00"))
    assert [day.hours_of(depot) for depot in day.depots] == [(180, 480), (0, 120)]
    saved(day, tmp_path)


def test_one_depot_ignores_a_depot_column(load):
    day = load("[depot]\nlat = 10\nlon = 20\n", "lat,lon,weight_lb,depot\n10.01,20,1,Bay 7\n")
    assert day.orders[0].depot is None


@pytest.mark.parametrize(
    ("battery", "text"),
    [
        (
            {"preset": "m100", "capacity_wh": 90},
            'preset = "m100"\ncapacity_wh = 90.0\n\n[[drones]]',
        ),
        ({"preset": "m100", "climb": None}, 'climb = "none"'),
        ({"preset": "cheng2020", "hover": {}, "reserve_pct": 0}, "[drones.battery.hover]"),
        ({"capacity_wh": 9, "mass_kg": 2, "cruise": {"base_w": 5}, "hover": {}}, "base_w = 5.0"),
    ],
)
def test_batteries_come_back_exactly(load, tmp_path, battery, text):
    drones = [uas.Drone(battery=battery), uas.Drone(name="Plain")]
    assert text in saved(load().replace(drones=drones), tmp_path)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (DEPOTS.replace("3 PM", "late"), r"toml \[\[depots\]\] 'Depot 2', close: 'late'"),
        (DEPOTS.replace("09:30", "07:00"), r"toml: the depot 'North' must open.*08:00 to 16:00"),
        (DEPOTS.replace("North", "Norht"), r"row 2: Depot = 'NORTH'.*Did you mean 'Norht'"),
        (DEPOTS + "[wind]\nfrom_deg = 400\nspeed_kt = 3", r"\[wind\]: from_deg.*in degrees"),
        (DEPOTS + "[battery]\npreset = 'm100'", r"Write \[drones.battery\]"),
        (
            DEPOTS + "[[drones]]\n[[drones]]\nbattery = {preset = 'm100', capacity_wh = -1}",
            r"\[\[drones\]\] 'Type 2': battery.capacity_wh = -1.*watt-hours",
        ),
    ],
)
def test_errors_say_where(load, spec, message):
    with pytest.raises(uas.InputError, match=message):
        load(spec)
