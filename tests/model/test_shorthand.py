"""Python takes what the files take."""

import datetime

import pytest

import uasdelivery as uas

DEPOT = uas.Depot(name="Dock", lat=38.98, lon=-76.52)


def parcel(**values):
    return uas.Order(**{"id": "a", "lat": 38.99, "lon": -76.5, "weight_lb": 2} | values)


@pytest.mark.parametrize(
    ("hours", "times", "minutes"),
    [
        ({}, {"ready": "11:00", "due": "11:30"}, (180, 210)),
        ({"open": "10:00", "close": "12:00"}, {"ready": datetime.time(11)}, (60, 120)),
        ({"open": "22:00", "close": "04:00"}, {"ready": "23:30", "due": "00:30"}, (90, 150)),
        ({"open": "06:00", "close": "20:00"}, {}, (0, 840)),
    ],
)
def test_clock_times_count_from_the_scenarios_opening(hours, times, minutes):
    day = uas.Scenario(hours=uas.Hours(**hours), depots=[DEPOT], orders=[parcel(**times)])
    assert (day.orders[0].ready_min, day.orders[0].due_min) == minutes


@pytest.mark.parametrize(
    ("values", "named"),
    [({"lat": 95}, "lat"), ({"weight_lb": -1}, "weight_lb"), ({"ready": "soon"}, "ready")],
)
def test_a_bad_value_gets_our_own_error(values, named):
    with pytest.raises(uas.InputError, match=named) as raised:
        parcel(**values)
    assert "pydantic" not in str(raised.value)


def test_a_plans_tables_have_clock_times():
    day = uas.Scenario(depots=[DEPOT], orders=[parcel(ready="11:00", due="11:30")])
    stop = uas.solve(day, "parallel").stops.iloc[0]
    assert (stop.ready, stop.due, stop.start) == ("11:00:00", "11:30:00", "11:00:00")


def test_the_distances_are_those_that_are_flown():
    day = uas.load_scenario("annapolis-zones")
    table, straight = day.distances(), day.replace(airspace=None).distances()
    farthest = (table - straight).loc["Depot"].idxmax()
    alone = day.replace(orders=[next(o for o in day.orders if o.site == farthest)])
    assert table.loc["Depot", farthest] > straight.loc["Depot", farthest] + 0.5
    flown = uas.solve(alone, "parallel").summary.distance_mi
    assert flown == pytest.approx(2 * table.loc[farthest, "Depot"])
