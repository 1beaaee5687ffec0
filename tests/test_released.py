"""Files written by earlier releases, from generated orders, open whole."""

import json
import shutil
from pathlib import Path

import pytest

import uasdelivery as uas
from uasdelivery.views.reasons import unserved_reasons

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/*/plan.json")), ids=lambda p: p.parent.name
)
def test_earlier_files_open_and_pass_the_checker(path):
    folder = path.parent
    scenario, plan = uas.load_scenario(folder), uas.load_plan(folder)
    written = json.loads((folder / "plan.json").read_text())
    assert plan.scenario == scenario
    assert uas.check(plan) == []
    assert {key: getattr(plan.summary, key) for key in written["summary"]} == written["summary"]


def test_a_built_scenario_keeps_its_zones_and_recipe_and_may_be_saved_over(tmp_path):
    folder = shutil.copytree(RELEASED / "format-1/built-with-zones", tmp_path / "day")
    day = uas.load_scenario(folder)
    assert [zone.name for zone in day.airspace.zones] == ["Generated zone"]
    assert (day.recipe.n_orders, day.recipe.radius_mi) == (6, pytest.approx(12 / 1.609344))
    assert any(trip.via for journey in uas.load_plan(folder).journeys for trip in journey.trips)
    uas.save_scenario(day, folder)
    assert not list(folder.glob("*.bak"))
    assert "speed_kmh = 80\n" in (folder / "scenario.toml").read_text()
    assert uas.load_scenario(folder) == day


def test_a_plan_keeps_its_depots_and_types_and_gives_its_reasons_in_metric():
    plan = uas.load_plan(RELEASED / "format-1/depots-and-types")
    assert {(j.depot, j.drone_type) for j in plan.journeys} == {
        ("North", "Heavy"),
        ("Town", "Heavy"),
    }
    assert "weighs 39.46 kg more than the payload of 5.443 kg" in unserved_reasons(plan)["o1"]


def test_a_study_resumes_even_in_a_release_with_another_number(tmp_path, monkeypatch):
    monkeypatch.setattr("uasdelivery.studies.store.version", lambda _: "9.9")
    folder, seen = shutil.copytree(RELEASED / "format-1/study", tmp_path / "study"), []
    before = (folder / "results.csv").read_text().splitlines()
    uas.study(
        uas.load_scenario(RELEASED / "format-1/built-with-zones"),
        days=3,
        vary={"payload_kg": [3, 5]},
        iterations=200,
        processes=1,
        out=folder,
        progress=lambda done, _: seen.append(done),
    )
    assert seen == [4, 5, 6]
    assert set(before) < set((folder / "results.csv").read_text().splitlines())
