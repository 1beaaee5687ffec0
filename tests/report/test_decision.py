import pytest
from matplotlib.figure import Figure

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.report import decision
from uasdelivery.report.saving import against_the_paper


@pytest.fixture(scope="module")
def day():
    """Two parcels for one site in the bundled Annapolis, on one trip."""
    orders = [
        uas.Order(id=id, lat=38.99, lon=-76.52, weight_lb=1, ready="09:10", due="09:30")
        for id in "ab"
    ]
    return uas.load_scenario("annapolis").replace(orders=orders)


def test_the_report_opens_with_fleet_place_service_and_cost(day):
    priced = day.with_drone(cost_per_day=100, cost_per_trip=10).replace(currency="EUR")
    assert decision.opening(uas.solve(priced, "parallel")) == [
        ("What to buy", "1 drone", "proved minimal"),
        ("Where", "Annapolis", "one depot, at 38.9800, -76.5200"),
        ("What it serves", "2 orders", "a day, at 1 site, 08:00 to 16:00"),
        (
            "What it costs",
            "110 EUR a day",
            "55.00 EUR a delivery, and 40,150 EUR for 365 such days",
        ),
    ]
    assert decision.opening(uas.solve(day, "parallel"))[-1].value == "Not priced"


def test_the_footprint_follows_the_scenarios_figures(day, tmp_path):
    figures = uas.Footprint(drone_wh_per_mi=100, grid_g_per_kwh=200, electric_van_wh=50)
    uas.save_scenario(day.replace(footprint=figures), tmp_path)
    plan = uas.solve(uas.load_scenario(tmp_path), "parallel")
    wh = 100 * plan.summary.distance_mi / 2
    assert decision.vehicles(plan) == [
        ("These drones", pytest.approx(wh), pytest.approx(wh / 5)),
        ("Electric van", 50, 10),
        ("Diesel van", 392, 119),
    ]
    modelled = uas.solve(plan.scenario.with_drone(battery="m100", speed_mph=25), "parallel")
    assert decision.vehicles(modelled)[0].wh == pytest.approx(modelled.summary.energy_wh / 2)


def test_orders_are_counted_by_the_hour_of_the_clock(day):
    plan = uas.solve(day.replace(hours=uas.Hours(open="08:30", close="11:15")), "parallel")
    bars = uas.figures.plot_orders_by_hour(plan, Figure().add_subplot()).containers[0]
    assert [(bar.get_width(), bar.get_height()) for bar in bars] == [
        (30, 0),
        (60, 2),
        (60, 0),
        (15, 0),
    ]


@pytest.mark.parametrize(("due", "compared"), [(40, True), (400, False)])
def test_the_paper_is_compared_only_on_narrow_windows(due, compared):
    plan = uas.solve(plane(order("a", 5, ready=10, due=due)), "sequential")
    assert (against_the_paper(plan) is not None) == compared
