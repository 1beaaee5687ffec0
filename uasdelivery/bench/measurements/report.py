"""The size of each yardstick's report, and the time to write it and to use it in Chromium."""

import shutil
import tempfile
import timeit
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from uasdelivery.bench.meters import median_seconds
from uasdelivery.bench.sets import load_set
from uasdelivery.model.errors import InputError
from uasdelivery.report.page import save_report
from uasdelivery.solver.solve import solve


def measure(data: Path | None) -> Iterator[str]:
    """Write each report once, then open it with no network and pick a trip."""
    instances, browser = load_set("yardsticks", data), shutil.which("chromium")
    if not browser or not find_spec("playwright"):
        raise InputError("This needs Chromium on the PATH. Install it, and pip install playwright.")
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        page = playwright.chromium.launch(executable_path=browser).new_page()
        for instance in instances:
            plan = solve(instance.scenario, time_limit=5)
            written = timeit.timeit(partial(save_report, plan, path, tiles=None), number=1)
            yield (
                f"{instance.name}: {path.stat().st_size / 1e6:.1f} MB, written in {written:.1f} s, "
                f"usable in {median_seconds(partial(_pick_a_trip, page, path)):.1f} s"
            )


def _pick_a_trip(page: Any, path: Path) -> None:
    page.goto(path.as_uri())
    view = page.frame_locator("iframe")
    if view.locator(".uas-toggle").get_attribute("aria-expanded") != "true":
        view.locator(".uas-toggle").click()
    view.locator(".uas-bar").first.click()
