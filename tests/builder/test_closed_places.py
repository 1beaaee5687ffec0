"""Depots and generated orders stay clear of zones."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import uasdelivery as uas
from uasdelivery.geo import airways
from uasdelivery.geo.frame import Frame
from uasdelivery.model.airspace import Airspace, Zone

FRAME = Frame(uas.LatLon(40, -105))


def zone(name, *boxes, **limits):
    rings = [FRAME.unproject(shapely.box(*box).exterior.coords).tolist() for box in boxes]
    return Zone(name=name, rings=rings, **limits)


def table(*points):
    sites = pd.DataFrame(FRAME.unproject(points), columns=["lon", "lat"])
    return sites.assign(name=[f"S{n}" for n in range(len(sites))])


def build(points, *zones, depot="40,-105", **options):
    airspace = Airspace(zones=zones)
    return uas.build_scenario(sites=table(*points), depot=depot, airspace=airspace, **options)


def site_names(day):
    return {order.site for order in day.orders}


MOAT = zone("Moat", (1, -2, 5, 2), (2, -1, 4, 1))


@pytest.mark.parametrize("drone", [uas.Drone(), uas.Drone(battery="m100", payload_lb=5)])
def test_sites_are_left_out_by_cause(drone):
    wall = zone("Wall", (-0.6, -40, -0.5, 40))
    with pytest.warns(uas.InputWarning) as caught:
        day = build([(0, 0.2), (1.5, 0), (2.1, 0), (-1, 0)], MOAT, wall, drone=drone)
    assert site_names(day) == {"S0"}
    assert str(caught[0].message) == (
        "Closed airspace leaves out 3 of the sites: 1 inside a zone (such as 'S1': 'Moat'); "
        "1 cut off by zones (such as 'S2': 'Moat'); "
        "1 out of range by the detour (such as 'S3': 'Wall')."
    )


def test_a_type_that_flies_under_a_ceiling_keeps_the_site():
    types = [uas.Drone(altitude_ft=300), uas.Drone(altitude_ft=100)]
    day = build([(2, 0)], zone("Cell", (1, -1, 3, 1), floor_ft=100), drone=types)
    assert site_names(day) == {"S0"}


@pytest.mark.parametrize(("point", "depot"), [((1.5, 0), None), ((3, 0), "40,-105")])
def test_no_site_is_left(point, depot):
    with pytest.raises(uas.InputError, match=r"'Moat'.*--exclude-zone"):
        build([point], MOAT, depot=depot)


def test_the_central_depot_is_neither_in_a_zone_nor_in_its_hole():
    with pytest.warns(uas.InputWarning, match="leaves out 3"):
        day = build([(0, 0), (1.5, 0), (3, 0), (4.5, 0), (5.5, 0)], MOAT, depot=None)
    assert FRAME.project([day.depots[0].location])[0] == pytest.approx([5.5, 0], abs=1e-4)


def test_few_of_many_sites_take_few_detours(monkeypatch):
    points = np.random.default_rng(0).uniform(-6, 6, (6000, 2))
    with pytest.raises(uas.InputError, match="--n-sites"):
        build(points, MOAT)
    monkeypatch.setattr(airways, "MAX_SITES", 400)
    with pytest.warns(uas.InputWarning, match="cut off"):
        assert len(site_names(build(points, MOAT, n_sites=100))) == 100


def test_own_orders_inside_a_zone_are_kept():
    orders = table((0, 1), (1.5, 0)).assign(weight_lb=1, ready="09:00", due="10:00")
    with pytest.warns(uas.InputWarning, match="1 of 2 orders lie inside.*'Moat'"):
        day = uas.build_scenario(orders=orders, depot="40,-105", airspace=Airspace(zones=[MOAT]))
    assert len(day.orders) == 2


@pytest.fixture
def command(cli, tmp_path, out):
    geometry = {"type": "Polygon", "coordinates": zone("Park", (-1, -1, 1, 1)).rings}
    feature = {"type": "Feature", "properties": {"name": "Park"}, "geometry": geometry}
    collection = {"type": "FeatureCollection", "features": [feature]}
    (tmp_path / "park.geojson").write_text(json.dumps(collection))
    table((3, 0), (-3, 0)).to_csv(tmp_path / "sites.csv", index=False)
    files = ["--sites", tmp_path / "sites.csv", "--airspace", tmp_path / "park.geojson"]
    return lambda *more: cli("build", *files, "--out", out, *more)


def test_a_files_zones_travel_with_the_scenario(command, out):
    assert command("--buffer-ft", 50).exit_code == 0
    day = uas.load_scenario(out)
    assert ([z.name for z in day.airspace.zones], day.airspace.buffer_ft) == (["Park"], 50)
    assert day.recipe.airspace_files == ("park.geojson",)
    assert command("--depot", "40,-105", "--exclude-zone", "park").exit_code == 0
    assert uas.load_scenario(out).recipe.exclude_zones == ("park",)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--depot", "40,-105"], "inside closed airspace: 'Park'"),
        (["--buffer-ft", "-1"], "buffer_ft"),
        (["--buffer-ft", "nan"], "buffer_ft"),
        (["--buffer-ft", "1", "--buffer-m", "1"], "only one of"),
        (["--zone-tag", "a b"], "--zone-tag"),
        (["--airspace", "absent.geojson"], "absent.geojson"),
    ],
)
def test_bad_choices_write_nothing(command, out, arguments, message):
    result = command(*arguments)
    assert (result.exit_code, out.exists()) == (2, False)
    assert message in " ".join(result.output.split())


def test_the_bundled_zones_bend_many_trips_and_bar_no_order():
    day = uas.load_scenario("annapolis-zones")
    plan = uas.solve(day, "parallel")
    assert not plan.unserved
    assert all(zone.name.startswith("Generated") for zone in day.airspace.zones)
    trips = [trip for journey in plan.journeys for trip in journey.trips]
    assert sum(bool(trip.via) for trip in trips) > len(trips) / 3


def test_a_buffer_needs_zones():
    with pytest.raises(uas.InputError, match="need zones"):
        uas.build_scenario(sites=table((0, 0)), buffer_ft=10)


@given(st.integers(0, 10**6), st.sampled_from([None, "m100"]), st.sampled_from([None, "27008KT"]))
def test_every_generated_order_is_served(seed, battery, wind):
    rng = np.random.default_rng(seed)
    boxes = [(*xy, *xy + rng.uniform(0.2, 4, 2)) for xy in rng.uniform(-5, 3, (5, 2))]
    zones = [zone("Box", box, floor_ft=rng.choice([0, 200])) for box in boxes]
    types = [
        uas.Drone(endurance_min=18, battery=battery),
        uas.Drone(endurance_min=10, altitude_ft=150),
    ]
    options = {"depot": None, "drone": types[: 1 + seed % 2], "wind": wind, "seed": seed}
    with warnings.catch_warnings(action="ignore", category=uas.InputWarning):
        day = build(rng.uniform(-6, 6, (20, 2)), MOAT, *zones, **options)
    assert not uas.solve(day, "parallel").unserved
