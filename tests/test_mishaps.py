"""No traceback and no lasting harm from a console, a disk, a cache or an absurd number."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import font_manager

import uasdelivery as uas
from tests.factories import order, plane
from tests.terminal import complaints
from uasdelivery.model.units import UNITS
from uasdelivery.report.figures import fonts, images

SOLVE = ("solve", "annapolis", "--method", "parallel", "--first", "9")
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
KERNEL = """
from uasdelivery.solver.jit import is_cached, kernel

@kernel
def double(number):
    return 2 * number

print(is_cached(double), double(21))
"""


def run(*arguments, before="", **variables):
    program = f"{before}\nfrom uasdelivery.cli import main\nmain()"
    command = [sys.executable, "-B", "-c", program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)


def test_an_unforeseen_error_gets_one_line_and_a_log(tmp_path):
    broken = "import uasdelivery.cli.options as options; options.in_units = lambda *_: 1 / 0"
    result = run(*SOLVE, "--out", tmp_path, before=broken, UASDELIVERY_CACHE=str(tmp_path))
    (line,), (log,) = complaints(result), (tmp_path / "logs").iterdir()
    assert (result.returncode, str(log) in line) == (70, True)
    assert "Traceback" in log.read_text()


def test_a_console_that_lacks_a_names_letters(tmp_path):
    (tmp_path / "sites.csv").write_text("lat,lon\n50.45,30.52")
    build = ("build", "--sites", tmp_path / "sites.csv", "--out", tmp_path / "day")
    result = run(*build, "--name", "Київ", PYTHONIOENCODING="cp437")
    assert (result.returncode, "????: 1 site" in result.stdout) == (0, True)
    assert uas.load_scenario(tmp_path / "day").name == "Київ"


@pytest.mark.skipif(os.name == "nt", reason="the disk is filled by a POSIX limit")
@pytest.mark.parametrize("kind", ["gpkg", "xlsx", "kml"])
def test_a_full_disk(cli, tmp_path, kind):
    cli(*SOLVE, "--out", tmp_path)
    result = run("export", tmp_path, "--to", kind, before=FULL_DISK)
    (line,) = complaints(result)
    assert (result.returncode, line.startswith("Error: Cannot write")) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.json", "stops.csv"]


@pytest.mark.skipif(os.name == "nt", reason="the disk is filled by a POSIX limit")
def test_the_kernel_cache_survives_a_full_disk_damage_and_a_reinstall(tmp_path):
    (source := tmp_path / "doubling.py").write_text(KERNEL)

    def was_cached(before=""):
        result = subprocess.run(
            [sys.executable, "-B", "-c", f"{before}\nimport doubling"],
            capture_output=True,
            text=True,
            env=os.environ | {"UASDELIVERY_CACHE": str(tmp_path)},
            cwd=tmp_path,
        )
        assert result.stdout.endswith(" 42\n"), result.stderr
        return result.stdout.startswith("True")

    assert [was_cached(FULL_DISK), was_cached()] == [False, False]
    (saved,) = tmp_path.glob("kernels*/*")
    saved.write_bytes(saved.read_bytes()[:-200])
    assert not was_cached()
    os.utime(source, (1, 1))
    assert was_cached()


@pytest.mark.parametrize(
    "arguments",
    [
        ("--set", "service_min=1e300"),
        ("--set", "speed_mph=1e-300"),
        ("--set", f"count={10**30}"),
        ("--wind", f"W {10**30} mph"),
    ],
)
def test_an_absurd_number_is_refused(cli, tmp_path, arguments):
    result = cli(*SOLVE, *arguments, "--out", tmp_path)
    assert (result.exit_code, len(result.output.splitlines())) == (2, 1)


def test_a_huge_sweep_is_refused_before_it_is_laid_out():
    keys = ("speed_mph", "payload_lb", "endurance_min", "service_min", "turnaround_min")
    with pytest.raises(uas.InputError, match="24,300,000 settings"):
        uas.study(uas.load_scenario("annapolis"), vary=dict.fromkeys(keys, range(1, 31)))


def test_the_outputs_of_an_earlier_plan_are_named_as_stale(cli, tmp_path):
    cli(*SOLVE, "--export", "kml", "--out", tmp_path)
    assert "stale" not in cli(*SOLVE, "--out", tmp_path).output
    assert "plan.kml in" in cli(*SOLVE, "--set", "speed_mph=60", "--out", tmp_path).output


def test_words_may_have_any_letter_case():
    day = plane(order("a", 1)).replace(units=" Metric")
    assert (day.units, uas.solve(day, "Parallel").method) == ("metric", "parallel")


def test_energy_that_cannot_be_trusted_is_named():
    day = plane(order("a", 1), cost_per_kwh=0.2)
    with pytest.raises(uas.InputError, match="cost_per_kwh and no battery"):
        uas.solve(day, objective="cost")
    with pytest.warns(uas.InputWarning, match="leaves out the energy"):
        uas.solve(day, "parallel")
    with pytest.warns(uas.InputWarning, match=r"far outside.*\(10 lb against 3.3 lb\)"):
        uas.solve(day.with_drone(battery="cheng2020"), "parallel")
    assert not uas.Drone(battery="m100", speed_mph=25, payload_lb=1).doubts(UNITS["imperial"])


def test_figures_take_any_font_that_has_a_letter_or_warn_once(monkeypatch, recwarn):
    bundled = Path(font_manager.findfont("DejaVu Sans")).parent
    own = [font for font in fonts._installed() if Path(font.fname).parent == bundled]
    monkeypatch.setattr(fonts, "_installed", lambda: own)
    for cached in (fonts._font_with, fonts._warn_of_missing_letters):
        cached.cache_clear()
    day = plane(order("a", 1), order("b", 40))
    depots = [
        day.depots[0].replace(name="倉"),
        uas.Depot(name="ℊ", location=day.orders[1].location),
    ]
    images(uas.solve(day.replace(depots=depots), "parallel"), "png", ["routes", "journeys"])
    assert sum("No installed font" in str(warning.message) for warning in recwarn) == 1
    assert fonts._font_with("ℊ").startswith("STIX")
