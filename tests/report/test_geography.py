"""What a stranger can tell from a map: where it is, and where the traffic goes."""

import io

import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image

import uasdelivery as uas
from tests.factories import order, plane
from tests.report.pages import save_map
from uasdelivery.geo.legs import frame_of
from uasdelivery.report import flows
from uasdelivery.report.closed_areas import areas
from uasdelivery.views import colours


@pytest.fixture(scope="module")
def annapolis():
    return uas.solve(uas.load_scenario("annapolis"), "parallel")


@pytest.fixture(scope="module")
def macon():
    return uas.solve(uas.load_scenario("macon"), "parallel")


@pytest.fixture(scope="module")
def clinics(tmp_path_factory):
    """Generated clinics, 30 to 60 mi north of a depot whose drone reaches 46 mi."""
    path = tmp_path_factory.mktemp("clinics") / "clinics.csv"
    rows = [
        f"Clinic {miles},{35 + miles / 69},{miles / 200 - 100}" for miles in (10, 25, 40, 52, 60)
    ]
    path.write_text("\n".join(["name,lat,lon", *rows]))
    drone = uas.Drone(speed_mph=63, endurance_min=90)
    with pytest.warns(uas.InputWarning, match="Left out 2 of 5"):
        day = uas.build_scenario(sites=path, depot="35,-100", drone=drone, backdrop="none")
    uas.save_scenario(day, path.parent / "day")
    return uas.solve(uas.load_scenario(path.parent / "day"), "parallel")


def names(page):
    return page.locator(".uas-label:visible").all_inner_texts()


def shown_trips(page):
    script = "paths => paths.filter(p => getComputedStyle(p).visibility === 'visible').length"
    return page.eval_on_selector_all("path.uas-trip", script)


def test_the_demo_shows_the_bay_with_no_network(annapolis, visit, tmp_path):
    save_map(annapolis, tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    bay = page.evaluate("uas.view.map.latLngToContainerPoint([38.95, -76.4])")
    pixel = Image.open(io.BytesIO(page.screenshot())).getpixel((bay["x"], bay["y"]))
    assert "#" + bytes(pixel[:3]).hex() == colours.GROUND["water"]
    assert "Annapolis" in names(page)
    assert "GSHHG" in page.inner_text(".leaflet-control-attribution")
    assert page.requested == []


def test_tiles_that_fail_are_reported(annapolis, visit, tmp_path):
    save_map(annapolis, tmp_path / "map.html", "Esri.WorldGrayCanvas")
    page = visit(tmp_path / "map.html")
    assert "did not load" in page.inner_text(".uas-notice")
    assert "Annapolis" in names(page)


def test_a_figure_has_the_backdrop_and_names_that_do_not_overlap(annapolis):
    ax = uas.figures.plot_routes(annapolis, Figure().add_subplot())
    ax.figure.draw_without_rendering()
    credit, *texts = (text for text in ax.texts if text.get_visible())
    boxes = [text.get_window_extent() for text in texts]
    assert "GSHHG" in credit.get_text()
    assert "water" in {artist.get_gid() for artist in ax.get_children()}
    assert "Annapolis" in [text.get_text() for text in texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert ax.get_xlim()[1] < 15  # The backdrop reaches much farther.


def test_a_large_day_opens_on_flows(macon, visit, tmp_path):
    save_map(macon, tmp_path / "map.html")
    page, trips = visit(tmp_path / "map.html"), macon.stops.groupby(["drone", "trip"]).site.agg(set)
    assert (page.locator("path.uas-flow").count(), shown_trips(page)) == (
        len(flows.flows(macon)),
        0,
    )
    assert page.evaluate("uas.view.map.getSize().y / innerHeight") > 0.8
    page.evaluate("uas.view.selection.pick(uas.view.plan.drones[0])")
    assert shown_trips(page) == len(macon.journeys[0].trips)
    page.get_by_role("searchbox").fill("Generated site 12")
    page.get_by_role("searchbox").press("Enter")
    assert shown_trips(page) == sum("Generated site 12" in sites for sites in trips)
    page.evaluate("uas.view.map.closePopup(), uas.view.seek(200)")
    assert shown_trips(page) == len(macon.trips.query("depart_min <= 200 < return_min"))
    page.get_by_label("Every route").check()
    assert shown_trips(page) == len(trips)


def test_flows_count_the_flights_both_ways():
    day = plane(order("a", 5), order("b", 5), order("c", 0, 3), max_stops=1)
    assert flows.flows(uas.solve(day, "parallel")) == [(2, [(0, 0), (0, 3)]), (4, [(0, 0), (5, 0)])]


def test_flows_keep_out_of_closed_zones():
    plan = uas.solve(uas.load_scenario("annapolis-zones"), "parallel")
    closed = shapely.union_all([area.core for area in areas(plan) if area.closed])
    lines = [frame_of(plan.scenario).project_xy(flow.path) for flow in flows.flows(plan)]
    assert not shapely.intersects(list(map(shapely.LineString, lines)), closed).any()


def test_no_drone_has_a_colour_that_means_something_else():
    drones = {colours.drone_colour(number, 8) for number in range(1, 9)}
    others = {colours.BLUE, colours.ALERT, colours.NO_LANDING, *colours.CLOSED_TO_SOME}
    assert len(drones) == 8
    assert drones.isdisjoint({*others, *colours.ACTIVITIES.values()})
    assert {colours.drone_colour(number, 9) for number in range(1, 10)} == {colours.BLUE}


def test_sites_that_were_left_out_are_counted_and_drawn(clinics, visit, tmp_path):
    uas.save_report(clinics, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1").endswith("but at only 3 of 5 sites")
    cells = page.locator("#left-out td").all_inner_texts()
    assert (cells[::3], cells[2::3]) == (["Clinic 52", "Clinic 60"], ["Out of range"] * 2)
    drawn = {"Clinic 10", "Clinic 25", "Clinic 40"} | {
        f"Clinic {n}: out of range" for n in (52, 60)
    }
    assert drawn <= set(names(page.frames[-1]))


def test_a_handful_of_sites_have_no_density(clinics, annapolis):
    def title(plan):
        return uas.figures.plot_site_density(plan, Figure().add_subplot()).get_title("left")

    assert (title(clinics), title(annapolis)) == ("Sites", "Density of sites")


def test_a_scenario_has_a_map_before_it_is_solved(annapolis, visit, tmp_path):
    uas.scenario_map(annapolis.scenario).save(tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    assert "161 orders at 51 sites" in page.inner_text(".uas-legend")
    assert (page.locator("path.uas-site").count(), page.locator(".uas-unserved").count()) == (51, 0)
    with pytest.raises(uas.InputError, match="use scenario_map"):
        uas.journey_map(annapolis.scenario)


def test_one_drone_can_be_plotted(macon):
    ax = uas.figures.plot_routes(macon, Figure().add_subplot(), drone=2)
    routes = next(lines for lines in ax.collections if lines.get_gid() is None)
    assert len(routes.get_segments()) == len(macon.journeys[1].trips)
    with pytest.raises(uas.InputError, match="no drone 0"):
        uas.figures.plot_routes(macon, drone=0)
