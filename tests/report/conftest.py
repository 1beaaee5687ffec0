import shutil

import pytest

import uasdelivery as uas
from uasdelivery.model.recipe import Recipe, Source

AWKWARD = '`a` ${x} {{ 7*7 }} {# {% </script><b>b</b> \\n $\\nope$ "q" &amp;'


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Open a file with the network blocked; a script error fails the test."""
    page, errors = browser.new_page(), []
    page.requested = []
    page.route("http*://**/*", lambda r: (page.requested.append(r.request.url), r.abort()))
    page.on("pageerror", lambda error: errors.append(error))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert errors == []


@pytest.fixture(scope="session")
def awkward():
    """Two drones across the date line and one order too heavy, all with awkward names."""
    orders = [
        uas.Order(
            id=AWKWARD + id,
            site=AWKWARD,
            location=uas.LatLon(lat, lon),
            weight_lb=weight,
            ready_min=60,
            due_min=65,
        )
        for id, lat, lon, weight in [
            ("1", -16.75, -179.95, 8),
            ("2", -16.85, 179.9, 7),
            ("3", -16.72, 179.93, 99),
        ]
    ]
    scenario = uas.Scenario(
        name=AWKWARD,
        depots=[uas.Depot(name=AWKWARD, location=uas.LatLon(-16.8, 179.99))],
        orders=orders,
        source=Source(description=AWKWARD, attribution=AWKWARD, generated_sites=True),
        recipe=Recipe(demand=uas.Demand()),
    )
    return uas.solve(scenario, "parallel")
