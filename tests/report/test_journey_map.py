import folium
import pytest

import uasdelivery as uas
from tests.factories import order, plane
from tests.report.pages import save_map
from uasdelivery.report.map_data import map_data
from uasdelivery.views.colours import drone_colour


@pytest.fixture
def page(awkward, visit, tmp_path):
    save_map(awkward, tmp_path / "map.html", tiles=None)
    return visit(tmp_path / "map.html")


def test_everything_is_drawn_without_a_network(page):
    assert page.requested == []
    drawn = {"trip": 2, "arrows": 2, "site": 2, "unserved": 1, "depot": 1, "range-circle": 1}
    assert {k: page.locator(f".leaflet-map-pane .uas-{k}").count() for k in drawn} == drawn
    assert "Generated sites, not real places. Generated orders." in page.inner_text(".uas-legend")


def test_names_stay_text(page, awkward):
    name = awkward.scenario.name
    assert page.title() == f"{name}: route map"
    assert page.inner_text(".uas-legend h1") == name
    assert name in page.inner_text(".leaflet-control-attribution")
    page.hover(".leaflet-map-pane .uas-unserved")
    assert page.inner_text(".leaflet-tooltip") == name
    page.click(".leaflet-map-pane .uas-unserved")
    assert page.inner_text(".uas-popup h2") == name
    assert awkward.unserved[0].reason in page.inner_text(".uas-popup")


def test_a_trip_tells_its_times_and_load(page, awkward):
    page.evaluate("void uas.view.plan.drones[0].trips[0].line.openPopup()")
    first = awkward.order(awkward.journeys[0].trips[0].stops[0].order)
    cells = [first.id, first.site, "09:00", "0 min", f"{first.weight_lb:g} lb"]
    assert page.locator(".uas-popup td").all_inner_texts() == cells


def test_drones_switch_off_and_on(page):
    page.get_by_role("checkbox", name="Drone 1").uncheck()
    assert page.locator(".uas-trip").get_attribute("stroke") == drone_colour(2, 2)
    page.get_by_role("button", name="None").click()
    assert page.locator(".uas-trip, .uas-drones :checked").count() == 0
    page.get_by_role("button", name="All").click()
    assert page.locator(".uas-trip").count() == 2


def test_the_date_line_does_not_split_a_city(awkward):
    data = map_data(awkward)
    assert [site["at"][1] for site in data["sites"]] == [180.05, 179.9, 179.93]
    assert all(179.5 < east < 180.5 for _, east in data["ranges"][0]["path"])


def test_a_plane_has_no_basemap(visit, tmp_path):
    plan = uas.solve(plane(order("a", 900, 400), day=3000, endurance_min=float("inf")), "parallel")
    save_map(plan, tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    assert page.requested == []
    assert page.evaluate("uas.view.map.getBounds().contains([[0, 0], [400, 900]])")


def test_users_can_add_to_the_map(awkward, visit, tmp_path):
    chart = uas.journey_map(awkward, tiles=None)
    folium.Marker([-16.8, 179.95], popup="Mine").add_to(chart)
    folium.LayerControl().add_to(chart)
    chart.save(tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    page.click("img.leaflet-marker-icon")
    assert page.inner_text(".leaflet-popup-content") == "Mine"
    assert page.locator(".leaflet-control-layers-overlays label").count() == 2
    assert page.requested == []
    folium.Marker([-16.8, 179.9], icon=folium.Icon()).add_to(chart)
    assert "awesome-markers.js" in chart.get_root().render()


def test_an_unknown_basemap_is_refused(awkward):
    with pytest.raises(uas.InputError, match="basemap 'nowhere'"):
        uas.journey_map(awkward, tiles="nowhere")
