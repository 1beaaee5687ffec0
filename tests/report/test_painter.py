import time

import pytest

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.report.figures import PLOTS, drawn_of, images
from uasdelivery.report.painter import helped_painter

pytestmark = pytest.mark.pixels


@pytest.fixture
def plan():
    drawn_of.cache_clear()
    return uas.solve(plane(order("a", 5), order("b", 1, 3)), "parallel")


def test_the_second_process_draws_the_same_files(plan):
    with helped_painter("png") as painter:
        process = painter._process
        painter.begin(plan)
        own = images(plan, "png", ["routes"])["routes"]
        while process.poll() is None and "routes" not in painter._received:
            time.sleep(0.01)
        assert painter._received["routes"] == own
    assert process.poll() is not None


@pytest.mark.parametrize(
    ("name", "value"),
    [("sys.executable", "no such python"), ("uasdelivery.report.painter._PROGRAM", "print(1)")],
)
def test_all_figures_are_drawn_without_it(plan, monkeypatch, name, value):
    monkeypatch.setattr(name, value)
    monkeypatch.setattr("uasdelivery.report.figures.image", lambda *_: b"drawn here")
    with helped_painter("svg") as painter:
        painter.begin(plan)
        assert painter.finish(plan) == dict.fromkeys(PLOTS, b"drawn here")
    drawn_of.cache_clear()
