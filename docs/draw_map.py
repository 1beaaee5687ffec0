"""Draw docs/map.png, the picture in the README. It needs the `dev` extra and Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import uasdelivery as uas

if __name__ == "__main__":
    plan = uas.solve(uas.load_scenario("annapolis"), iterations=200_000)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        uas.journey_map(plan).save(path := Path(folder, "map.html"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(path.as_uri())
        page.screenshot(path=Path(__file__).with_name("map.png"))
