"""A log of many dates is studied as it happened, or fitted and scaled."""

import pandas as pd
import pytest

import uasdelivery as uas
from tests.studies.test_study import QUICK


@pytest.fixture
def log(tmp_path):
    """Generated: day n of 16 has n heavy orders that are due at once. Ids start again each day."""
    rows = [
        f"{id},2026-03-{day:02} 10:00,{39 + id / 1000},-76.5,6"
        for day in range(1, 17)
        for id in range(day)
    ]
    (path := tmp_path / "log.csv").write_text("\n".join(["id,placed,lat,lon,weight_lb", *rows]))
    return path


def build(cli, log, *flags):
    more = "--depot", "38.98,-76.52", "--within-min", 10, "--backdrop", "none"
    return cli("build", "--orders", log, *more, *flags, "--out", log.with_name("days"))


def test_each_day_is_flown_as_it_happened(cli, log, caplog):
    assert "To study every day, add --date all" in " ".join(build(cli, log).output.split())
    assert build(cli, log, "--date", "all").exit_code == 0
    day = uas.load_scenario(log.with_name("days"))
    assert (len(day.orders), len(day.history)) == (16, 16)
    caplog.set_level("INFO")
    found = uas.study(day, **QUICK)
    assert found.results["drones"].tolist() == list(range(1, 17))
    assert str(found.results["date"][2]) == "2026-03-03"
    assert found.recommendation.startswith("15 drones covered 7 of 8 other days")
    assert "short of the 95%" in caplog.text
    assert "The log drifts" in caplog.text


def test_a_log_can_be_scaled_and_its_fit_is_shown(cli, log, tmp_path):
    build(cli, log, "--date", "all")
    flags = "--vary scale=1,2 --days 14 --confirm-days 2 --method parallel --processes 1"
    assert (
        cli("study", log.with_name("days"), *flags.split(), "--out", tmp_path / "s").exit_code == 0
    )
    orders = pd.read_csv(tmp_path / "s/results.csv").groupby("scale")["orders"].mean()
    assert orders[2] == pytest.approx(2 * orders[1], abs=1)
    assert "The recipe beside your orders" in (tmp_path / "s/report.html").read_text("utf-8")


def test_the_history_of_a_night_shift_is_saved_whole(tmp_path):
    times = ["01 23:30", "02 00:40", "02 22:10", "03 01:15", "04 00:05"]
    table = pd.DataFrame({"placed": [f"2026-03-{t}" for t in times], "lat": 39, "lon": -76.5})
    day = uas.build_scenario(
        orders=table,
        depot="38.98,-76.52",
        hours=uas.Hours(open="22:00", close="03:00"),
        layout=uas.Layout(date="all", weight_lb=1, within_min=30),
        backdrop="none",
    )
    uas.save_scenario(day, tmp_path)
    for scenario in (day, uas.load_scenario(tmp_path)):
        released = {p.date.day: [o.release_min for o in p.orders] for p in scenario.history}
        assert released == {1: [90, 160], 2: [10, 195], 3: [125]}


def test_a_users_own_history_file_is_not_lost(cli, log):
    (folder := log.with_name("days")).mkdir()
    (folder / "history.csv").write_text("mine")
    build(cli, log, "--date", "all")
    assert (folder / "history.csv.bak").read_text() == "mine"
