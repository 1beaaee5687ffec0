"""Files written by earlier releases, from generated orders, open whole."""

import json
from pathlib import Path

import pytest

import uasdelivery as uas


@pytest.mark.parametrize("folder", sorted((Path(__file__).parent / "released").iterdir()))
def test_earlier_files_open_and_pass_the_checker(folder):
    scenario, plan = uas.load_scenario(folder), uas.load_plan(folder)
    written = json.loads((folder / "plan.json").read_text())
    assert plan.scenario == scenario
    assert uas.check(plan) == []
    assert {key: getattr(plan.summary, key) for key in written["summary"]} == written["summary"]
