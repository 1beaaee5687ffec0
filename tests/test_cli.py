import json
import subprocess
import sys
import threading
from importlib.util import find_spec
from unittest.mock import Mock

import geopandas
import pandas as pd
import pytest

import uasdelivery as uas
from uasdelivery import checker
from uasdelivery.cli import console
from uasdelivery.cli.outputs import FILES, Outputs

PARALLEL = ("--method", "parallel")


@pytest.mark.pixels
def test_run_writes_files_that_agree(cli, tmp_path):
    result = cli("run", "annapolis", *PARALLEL, "--out", tmp_path)
    assert result.exit_code == 0
    assert "generated" in result.output
    plan = uas.load_plan(tmp_path / "plan.json")
    assert plan == uas.solve(uas.load_scenario("annapolis"), "parallel")
    routes = geopandas.read_file(tmp_path / "routes.geojson")
    assert routes.geom_type.tolist() == ["LineString"] * plan.summary.trips
    miles = routes.to_crs(routes.estimate_utm_crs()).length.sum() / 1609.344
    assert miles == pytest.approx(plan.summary.distance_mi, rel=1e-3)
    assert pd.read_csv(tmp_path / "stops.csv")["order"].nunique() == 161
    assert {"map.html", "report.html", "figures"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize("method", ["sequential", "parallel"])
@pytest.mark.parametrize("name", ["annapolis-161", "macon-466", "metro-4660"])
def test_an_outside_checker_passes_the_yardsticks(cli, data, tmp_path, name, method):
    scenario = data / "yardsticks" / name
    assert cli("solve", scenario, "--method", method, "--out", tmp_path).exit_code == 0
    command = [sys.executable, data / "check_plan.py", scenario, tmp_path / "plan.json"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_unserved_orders_exit_with_3(cli, tmp_path):
    result = cli("solve", "annapolis", *PARALLEL, "--set", "payload_lb=4", "--out", tmp_path)
    assert result.exit_code == 3
    assert "payload of 4 lb" in result.output
    assert json.loads((tmp_path / "plan.json").read_text())["unserved"]


def test_check_passes_a_plan_and_catches_a_false_summary(cli, tmp_path):
    cli("solve", "annapolis", *PARALLEL, "--out", tmp_path)
    path = tmp_path / "plan.json"
    assert cli("check", "annapolis", path).exit_code == 0
    plan = json.loads(path.read_text())
    plan["summary"]["drones"] -= 1
    path.write_text(json.dumps(plan))
    result = cli("check", "annapolis", path)
    assert result.exit_code == 1
    assert "the summary says drones" in result.output


def test_the_conventional_baseline_is_written_but_fails_check(cli, tmp_path):
    assert cli("solve", "annapolis", "--method", "conventional", "--out", tmp_path).exit_code == 0
    result = cli("check", "annapolis", tmp_path / "plan.json")
    assert result.exit_code == 1
    assert "hovers too long" in result.output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ["nowhere"],
            "annapolis, annapolis-mixed, annapolis-pharmacy, annapolis-zones, macon, rural-clinics",
        ),
        (["macon", "--method", "paralel"], "Did you mean 'parallel'"),
        (["macon", "--set", "speed"], "KEY=VALUE"),
        (["macon", "--set", "payload_lb=-1"], "payload_lb = '-1'"),
        (["macon", "--first", "0"], "1 or more"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, arguments, message):
    result = cli("solve", *arguments, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert message in result.output
    assert not list(tmp_path.iterdir())


def test_build_never_overwrites_its_own_input(cli, tmp_path):
    text = "id,lat,lon,weight_lb,ready,due,note\na,1,2,3,09:00,10:00,ring twice\n"
    (tmp_path / "orders.csv").write_text(text)
    result = cli("build", "--orders", tmp_path / "orders.csv", "--out", tmp_path)
    assert result.exit_code == 2
    assert (tmp_path / "orders.csv").read_text() == text


def test_help_imports_nothing_heavy():
    code = "import sys, uasdelivery.cli.commands; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "pandas", "pydantic", "matplotlib"} & set(loaded.split())


def test_a_plan_is_checked_once_before_it_is_written(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "check", check := Mock(wraps=checker.check))
    cli("solve", "annapolis", *PARALLEL, "--out", tmp_path)
    assert check.call_count == 1
    cli("export", tmp_path, "--to", "csv")
    assert check.call_count == 2


@pytest.mark.parametrize("proof", [(), ("--prove", "--prove-time-limit", 0)])
def test_an_open_gap_suggests_a_proof_unless_one_was_tried(cli, tmp_path, proof):
    output = cli("solve", "annapolis", *PARALLEL, *proof, "--out", tmp_path).output
    assert "10 drones, not known to be the fewest" in output
    assert ("may close this gap" in output) == (not proof)


def test_only_a_slow_step_is_announced(monkeypatch):
    said = threading.Event()
    monkeypatch.setattr(console, "say", say := Mock(side_effect=lambda *_, **__: said.set()))
    for patience, what in ((600, "Quick"), (0, "Slow")):
        monkeypatch.setattr(console, "_PATIENCE_S", patience)
        with console.doing(what):
            assert patience or said.wait(60)
    say.assert_called_once_with("Slow ...", err=True)


def test_what_is_preloaded_exists(tmp_path):
    for module in Outputs(tmp_path, list(FILES)).modules:
        assert find_spec(module)
