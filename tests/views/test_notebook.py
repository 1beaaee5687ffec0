import math
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import uasdelivery as uas
from tests.factories import order, plane


def shown(value):
    """Return the heading and the rows, as a reader sees them."""
    heading, *rows = ElementTree.fromstring(value._repr_html_()).iter("tr")
    return heading[0].text, {name.text: text.text for name, text in rows}


def test_a_scenario_shows_its_size_and_provenance():
    _, rows = shown(uas.load_scenario("annapolis").with_drone(payload_lb=math.inf, count=4))
    assert (rows["Sites"], rows["Hours"]) == ("51", "08:00 to 16:00")
    assert rows["Generated"] == "sites and orders"
    assert rows["Drone"].startswith("speed 50 mph, payload unlimited, endurance 60 min")
    assert rows["Drone"].endswith("fleet at most 4")


def test_a_plan_shows_its_answer_in_its_units_with_names_as_text():
    name = "</table><script>&amp;"
    day = plane(order("a", 5), order("b", 5, weight=99)).replace(name=name, units="metric")
    heading, rows = shown(uas.solve(day, "parallel"))
    assert heading == f"Plan: {name}, by parallel"
    assert rows == {
        "Drones": "1, proved minimal for the orders served",
        "Served": "1 of 2",
        "Unserved": "1 (payload)",
        "Trips": "1",
        "Distance": "16.1 km",
        "Utilisation": "3%",
        "Longest trip": "13.0 min",
        "Longest hover": "0.0 min",
    }


@pytest.mark.parametrize(
    ("bound", "text"),
    [
        (None, "6"),
        (6, "6, proved minimal"),
        (5, "6, not known to be the fewest: 4 are too few, and 5 may or may not do"),
        (4, "6, not known to be the fewest: 3 are too few, and 4 or 5 may or may not do"),
        (2, "6, not known to be the fewest: 1 is too few, and 2 to 5 may or may not do"),
        (1, "6, not known to be the fewest: 1 to 5 may or may not do"),
    ],
)
def test_an_open_gap_promises_no_smaller_fleet(bound, text):
    plan = uas.solve(plane(*(order(f"o{n}", 5, due=5) for n in range(6))), "parallel")
    assert shown(replace(plan, lower_bound_drones=bound))[1]["Drones"] == text
