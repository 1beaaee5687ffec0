"""Time `--help`, reading, savings and the report: python benchmarks/speed.py SCENARIO..."""

import gc
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import uasdelivery as uas


def median_seconds(work: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(work, gc.enable, number=1, repeat=5))


def time_reading(n: int = 50_000) -> None:
    """Read generated orders, in metric units and with a decimal comma in the CSV file."""
    rng = np.random.default_rng(0)
    ready = pd.Timestamp("2026-03-02 08:00") + pd.to_timedelta(rng.integers(0, 450, n), "min")
    table = pd.DataFrame({"Order": range(n), "From": ready, "To": ready + pd.Timedelta("30min")})
    table[["Latitude", "Longitude", "Weight (kg)"]] = rng.uniform(
        (39, -76, 1), (39.2, -75.8, 2), (n, 3)
    )
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "orders.csv"), sep=";", decimal=",", index=False)
        table.to_excel(Path(folder, "orders.xlsx"), index=False)
        for path in sorted(Path(folder).iterdir()):
            seconds = median_seconds(partial(uas.build_scenario, orders=path, depot=(39, -76)))
            print(f"{n:,} orders from {path.suffix}: {seconds:.2f} s")


def time_report(plan: uas.Plan) -> None:
    """Write the report once, then open it in Chromium and pick a trip, with no network."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        written = timeit.timeit(partial(uas.save_report, plan, path, tiles=None), number=1)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def use() -> None:
            page.goto(path.as_uri())
            page.frame_locator("iframe").locator(".uas-bar").first.click()

        print(
            f"{plan.scenario.name} report: {path.stat().st_size / 1e6:.1f} MB, written in "
            f"{written:.1f} s, usable in {median_seconds(use):.1f} s"
        )


def main() -> None:
    command = [sys.executable, "-m", "uasdelivery", "--help"]
    seconds = median_seconds(partial(subprocess.run, command, capture_output=True, check=True))
    print(f"--help: {seconds:.2f} s")
    scenarios = [uas.load_scenario(source) for source in sys.argv[1:]]
    for scenario in scenarios:
        for method in ("parallel", "sequential"):
            seconds = median_seconds(partial(uas.solve, scenario, method))
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{scenario.name} {method}: {seconds:.3f} s, peak so far {peak_mb:.0f} MB")
    for scenario in scenarios:
        time_report(uas.solve(scenario, time_limit=5))
    time_reading()


if __name__ == "__main__":
    main()
