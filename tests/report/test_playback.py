"""Playback, the schedule and search, on both pages in a real browser."""

import pytest

import uasdelivery as uas
from tests.factories import order, plane
from tests.report.pages import save_map


@pytest.fixture(scope="module")
def plan():
    """Drone 1 leaves at 0, serves a from 10 to 13, hovers at b from 18 to 20, and flies c later."""
    orders = [
        order("a", 10, ready=10, due=10, site="Café East"),
        order("b", 10, 5, ready=20, due=21),
        order("c", 0, 6, ready=106, due=106),
        order("d", -12, ready=14, due=14),
    ]
    return uas.solve(plane(*orders), "parallel")


@pytest.fixture(scope="module", params=[save_map, uas.save_report])
def path(request, plan, tmp_path_factory):
    request.param(plan, path := tmp_path_factory.mktemp("pages") / "page.html")
    return path


@pytest.fixture
def view(path, visit):
    return visit(path).frames[-1]


def test_playback_puts_a_drone_where_the_plan_says(view):
    for minute, north_east, doing, status in [
        (4, [0, 4], "flying", "2 out, 0 of 4 served"),
        (12, [0, 10], "service", "2 out, 1 of 4 served"),
        (19, [5, 10], "hover", "2 out, 2 of 4 served"),
        (103, [3, 0], "flying", "1 out, 3 of 4 served"),
    ]:
        view.get_by_label("Time").fill(str(minute))
        at = view.evaluate("uas.view.plan.drones[0].marker.getLatLng()")
        assert [at["lat"], at["lng"]] == pytest.approx(north_east)
        assert view.get_attribute('[title="Drone 1"] span', "data-doing") == doing
        assert view.inner_text(".uas-status") == status
    assert view.locator('path.uas-site[fill="#1c2733"]').count() == 3
    view.get_by_role("button", name="Whole day").click()
    assert view.locator('.uas-drone, path.uas-site[fill="#1c2733"]').count() == 0


def test_the_clock_runs_to_closing_and_stops(view):
    view.get_by_label("Time").fill("475")
    view.get_by_label("Speed").select_option("60")
    view.get_by_label("Play").click()
    view.wait_for_function("document.querySelector('.uas-clock').value === '480'")
    assert view.get_by_label("Play").is_visible()


def test_the_schedule_and_the_map_are_linked(view):
    def picked():
        return view.evaluate(
            """uas.view.plan.drones.flatMap((drone) => drone.trips).map((trip) =>
                [trip.bar, trip.line.getElement()].filter(e => e.matches('.uas-picked')).length)"""
        )

    view.locator(".uas-bar").nth(1).click()
    assert picked() == [0, 2, 0]
    view.click(".uas-row-name >> text=Drone 1")
    assert picked() == [2, 2, 0]
    view.locator("path.uas-trip").last.dispatch_event("click")
    assert picked() == [0, 0, 2]
    assert view.inner_text(".uas-caption").startswith("Drone 2, trip 1")
    view.press("body", "Escape")
    assert picked() == [0, 0, 0]


def test_search_finds_a_site(view):
    view.get_by_role("searchbox").fill("cafe")
    view.get_by_role("searchbox").press("Enter")
    assert view.inner_text(".uas-popup h2") == "Café East"


def test_names_stay_text_in_search_and_caption(awkward, visit, tmp_path):
    save_map(awkward, tmp_path / "map.html", tiles=None)
    page, name = visit(tmp_path / "map.html"), awkward.scenario.name
    page.get_by_role("searchbox").fill(f"{name}1")
    assert page.inner_text(".uas-results b") == f"{name}1"
    page.click(".uas-results button")
    assert page.inner_text(".uas-caption").endswith(name)
    assert page.locator(".uas-bar.uas-picked").count() == 1
