import pytest

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.bench.shapes import shaped_day
from uasdelivery.report import saving
from uasdelivery.report.effort import is_quick_to_plan


@pytest.mark.pixels
def test_the_report_gathers_answer_reasons_map_and_figures(awkward, visit, tmp_path):
    uas.save_report(awkward, tmp_path / "report.html", tiles=None)
    page, name = visit(tmp_path / "report.html"), awkward.scenario.name
    assert page.inner_text("h1") == "2 drones serve 2 of 3 orders"
    assert page.inner_text(".place") == name
    cells = [f"{name}3", name, "09:00 to 09:05", "99 lb", awkward.unserved[0].reason]
    assert page.locator("#unserved td").all_inner_texts() == cells
    assert page.frame_locator("iframe").locator(".uas-trip").count() == 2
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 9
    assert page.requested == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("orders", "answer"),
    [
        ([order("a", 0)], "1 drone serves 1 order"),
        ([order("a", 500)], "No order is served"),
        ([], "There are no orders"),
    ],
)
def test_tiny_plans_give_a_sound_page(orders, answer, visit, tmp_path):
    uas.save_report(uas.solve(plane(*orders), "parallel"), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1") == answer
    assert answer in page.frame_locator("iframe").locator(".uas-legend").inner_text()


def test_the_saving_is_measured_against_parallel_savings(visit, tmp_path):
    day = uas.load_scenario("annapolis").replace(units="metric")
    plan, paper = uas.solve(day, iterations=2000), uas.solve(day, "parallel").summary
    uas.save_report(plan, tmp_path / "report.html", tiles=None)
    page = visit(tmp_path / "report.html")
    stats = page.inner_text("main")
    assert f"{paper.drones - plan.summary.drones} fewer drones" in stats
    assert f"{paper.drones} drones and {paper.distance_mi * 1.609344:,.0f} km" in stats
    assert f"{plan.utilisation:.0%}" in stats
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    ("shape", "orders", "quick"),
    [
        ("anytime", 400, True),
        ("anytime", 3000, False),
        ("narrow", 2900, True),
        ("narrow", 3001, False),
    ],
)
def test_only_a_quick_day_is_planned_again(shape, orders, quick):
    assert is_quick_to_plan(shaped_day(shape, orders)) == quick


def test_a_slow_comparison_is_left_out(monkeypatch):
    plan = uas.solve(plane(order("a", 5, due=30)), "sequential")
    assert saving.against_the_paper(plan).value == "No saving"
    monkeypatch.setattr(saving, "is_quick_to_plan", lambda _: False)
    assert saving.against_the_paper(plan) is None
