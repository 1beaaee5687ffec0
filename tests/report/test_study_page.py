import pandas as pd
import pytest

import uasdelivery as uas
from tests.factories import order, plane


@pytest.mark.pixels
def test_the_command_writes_runs_and_a_report_that_opens_with_the_answer(cli, visit, tmp_path):
    flags = "--days 4 --vary payload_kg=4,6 --candidates sites --shortlist 2 --method parallel"
    result = cli("study", "annapolis", *flags.split(), "--processes", 1, "--out", tmp_path)
    assert result.exit_code == 0
    results = pd.read_csv(tmp_path / "results.csv")
    assert len(results.dropna(subset=["payload_kg", "day", "drones", "distance_mi"])) == 4 * 2 * 3
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1") in result.output
    assert page.locator("#service img").count() == 1
    assert page.locator("#sensitivity img").count() >= 4
    assert "There is never any wind." in page.locator("#assumptions li").all_inner_texts()
    assert page.frame_locator("iframe").locator(".uas-rank").count() == 3


def test_names_stay_text(awkward, visit, tmp_path):
    name = awkward.scenario.name
    place = uas.Depot(name=name, location=(-16.78, -179.99))
    found = uas.study(awkward.scenario, days=2, candidates=[place], method="parallel", processes=1)
    found.save_report(tmp_path / "report.html", tiles=None)
    page = visit(tmp_path / "report.html")
    assert name in page.inner_text("h1")
    assert name in page.locator("#siting td").all_inner_texts()
    page.frame_locator("iframe").locator(".uas-rank:not(.uas-now)").hover()
    assert page.frame_locator("iframe").locator(".leaflet-tooltip b").inner_text() == name
    assert "<b>b</b>" not in found._repr_html_()
    assert page.requested == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("miles", "answer"),
    [(1, "covered 1 of 1 other day"), (500, "No order can be flown, whatever the fleet.")],
)
def test_a_study_of_one_day_gives_a_sound_page(miles, answer, visit, tmp_path):
    vary = {"max_stops": [1, None]}
    found = uas.study(plane(order("a", miles)), days=1, vary=vary, method="parallel", processes=1)
    found.save_report(tmp_path / "report.html")
    text = visit(tmp_path / "report.html").inner_text("body")
    assert answer in text
    assert "nan" not in text.split()
