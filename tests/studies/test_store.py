"""A folder holds one study, and nothing in it is out of date."""

import pandas as pd
import pytest

import uasdelivery as uas
from tests.studies.test_study import QUICK, depot
from tests.studies.test_workers import at_run, interrupt


def test_of_two_studies_begun_in_one_folder_the_slower_is_refused(six, tmp_path):
    def rival():
        uas.study(six.with_drone(payload_lb=5), days=1, out=tmp_path, **QUICK)

    with pytest.raises(uas.InputError, match="differs in: scenario"):
        uas.study(six, days=2, out=tmp_path, progress=at_run(0, rival), **QUICK)
    assert pd.read_csv(tmp_path / "results.csv")["drones"].tolist() == [6]
    assert (tmp_path / "runs.jsonl").read_text().count('drones":') == 2  # With its bound.


def test_the_users_own_candidates_file_is_not_overwritten(six, tmp_path):
    (tmp_path / "candidates.csv").write_text("mine")
    with pytest.raises(uas.InputError, match=r"candidates\.csv is not from this study"):
        uas.study(six, days=1, candidates=[depot("near", 9)], out=tmp_path, **QUICK)
    for days in (1, 2):
        uas.study(six, days=days, out=tmp_path, **QUICK)
    assert (tmp_path / "candidates.csv").read_text() == "mine"


def test_new_runs_remove_the_summary_and_report_of_the_old(six, tmp_path):
    uas.study(six, days=2, out=tmp_path, **QUICK)
    (tmp_path / "report.html").touch()
    uas.study(six, days=2, out=tmp_path, **QUICK)
    assert (tmp_path / "report.html").exists()
    with pytest.raises(KeyboardInterrupt):
        uas.study(six, days=9, out=tmp_path, progress=at_run(3, interrupt), **QUICK)
    assert {path.name for path in tmp_path.iterdir()} == {
        "study.json",
        "runs.jsonl",
        "trials.jsonl",
        "results.csv",
    }


def test_every_table_has_kilometres_if_the_scenario_is_metric(six, tmp_path):
    day, vary = six.replace(units="metric"), {"count": [None, 4]}
    uas.study(day, days=2, vary=vary, candidates=[depot("near", 9)], out=tmp_path, **QUICK)
    summary = pd.read_csv(tmp_path / "summary.csv").query("metric == 'distance_km'")
    assert summary["estimate"].tolist() == pytest.approx([96.56064, 9.656064] * 2)
    assert summary["count"].tolist() == ["none", "none", "4", "4"]
    assert pd.read_csv(tmp_path / "candidates.csv")["mean_distance_km"].tolist() == [1.609344]


def test_a_table_with_no_rows_keeps_its_headings(six, tmp_path):
    uas.study(six.with_drone(count=1), days=1, out=tmp_path, **QUICK)
    assert "days_covered_pct" in pd.read_csv(tmp_path / "service_levels.csv")
