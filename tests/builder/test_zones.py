"""Zones from OpenStreetMap, downloaded or from an extract."""

import math
import warnings
from xml.etree.ElementTree import Element, ElementTree, SubElement

import pytest
import shapely

import uasdelivery as uas
from uasdelivery.geo.frame import Frame

FRAME = Frame(uas.LatLon(40, -105))
PRISON = {"amenity": "prison", "name": "Jail"}
BOX = [(1, -1), (3, -1), (3, 1), (1, 1)]
HOLE = [(1.5, -0.5), (2.5, -0.5), (2.5, 0.5), (1.5, 0.5)]


def node(id, x, y, **tags):
    [(lon, lat)] = FRAME.unproject([x, y]).round(7).tolist()
    return [{"type": "node", "id": id, "lat": lat, "lon": lon, "tags": tags}]


def way(id, corners, missing=(), closed=True, **tags):
    refs = [id * 100 + n for n in range(len(corners))]
    nodes = [node(refs[n], *xy)[0] for n, xy in enumerate(corners) if n not in missing]
    return [{"type": "way", "id": id, "nodes": refs + refs[:closed], "tags": tags}, *nodes]


def relation(*ways, **tags):
    members = [{"type": "way", "ref": ref, "role": ""} for ref in ways]
    return [{"type": "relation", "id": 1, "members": members, "tags": tags}]


def write_osm(path, elements):
    root = Element("osm", version="0.6")
    for element in elements:
        keys = {key: str(element[key]) for key in ("id", "lat", "lon") if key in element}
        item = SubElement(root, element["type"], keys)
        for ref in element.get("nodes", []):
            SubElement(item, "nd", ref=str(ref))
        for member in element.get("members", []):
            SubElement(item, "member", {key: str(value) for key, value in member.items()})
        for key, value in element["tags"].items():
            SubElement(item, "tag", k=key, v=value)
    ElementTree(root).write(path)


@pytest.fixture(params=["overpass", "extract"])
def build(request, server, tmp_path):
    def build(elements, zone_tags=True, **options):
        elements = [*elements, *node(9, -4, 0, amenity="fuel")]
        server.replies["interpreter"] = (200, {"elements": elements})
        if request.param == "extract":
            options["osm_file"] = tmp_path / "map.osm"
            write_osm(options["osm_file"], elements)
        return uas.build_scenario(depot="40,-105", zone_tags=zone_tags, **options)

    return build


def square_miles(day):
    rings = [list(map(FRAME.project_xy, zone.rings)) for zone in day.airspace.zones]
    return sum(shapely.Polygon(outer, holes).area for outer, *holes in rings)


@pytest.mark.parametrize(
    ("elements", "names", "area"),
    [
        (way(1, BOX, **PRISON), ["Jail"], 4),
        (way(1, BOX, **PRISON) + node(1, 2, 0, amenity="prison"), ["Jail"], 4),
        (way(1, BOX) + way(2, HOLE) + relation(1, 2, **PRISON), ["Jail"], 3),
        (way(1, BOX, landuse="military"), ["Military land (way 1)"], 4),
        (way(1, BOX, **PRISON) + node(1, 40, 0, amenity="prison"), ["Jail"], 4),
    ],
)
def test_outlines_are_kept_as_mapped(build, elements, names, area):
    day = build(elements)
    assert [zone.name for zone in day.airspace.zones] == names
    assert square_miles(day) == pytest.approx(area, rel=1e-4)
    assert len(day.airspace.notes) == 1


@pytest.mark.parametrize(
    ("elements", "note", "area"),
    [
        (node(1, 2, 0, **PRISON), "radius 500 ft: 'Jail'", math.pi * (500 / 5280) ** 2),
        (node(1, 2, 0, aeroway="aerodrome"), "radius 3,000 ft", math.pi * (3000 / 5280) ** 2),
        (way(1, BOX, missing=[2], **PRISON), "convex hull", 2),
        (way(1, BOX, missing=[0, 1, 2], **PRISON), "plus 500 ft", math.pi * (500 / 5280) ** 2),
        (way(1, BOX, closed=False, **PRISON), "convex hull", 4),
        (way(1, BOX) + relation(1, 2, **PRISON), "convex hull", 4),
        (way(1, BOX, closed=False) + way(2, HOLE) + relation(1, 2, **PRISON), "convex hull", 4),
        (way(1, BOX, **PRISON) + relation(7, **PRISON), "not closed: relation 1", 4),
    ],
)
def test_every_guess_is_warned_of_and_noted(build, elements, note, area):
    with pytest.warns(uas.InputWarning, match=note):
        day = build(elements)
    assert note in day.airspace.notes[-1]
    assert square_miles(day) == pytest.approx(area, rel=0.005)


def test_chosen_tags_replace_the_usual_and_a_line_is_a_corridor(build):
    line = way(2, BOX[:3], closed=False, power="line")
    with pytest.warns(uas.InputWarning, match="100 ft on either side"):
        day = build(way(1, BOX, **PRISON) + line, zone_tags="power=line")
    assert square_miles(day) == pytest.approx(4 * 200 / 5280, rel=0.01)
    assert day.recipe.zone_tags == ("power=line",)


def test_a_zone_around_the_whole_area_is_found_and_can_be_excluded(build):
    vast = way(1, [(-30, -30), (30, -30), (30, 30), (-30, 30)], **PRISON)
    with pytest.raises(uas.InputError, match="depot 'Depot' is inside closed airspace: 'Jail'"):
        build(vast)
    assert build(vast, exclude_zones="jail").airspace.zones == ()
    with pytest.warns(uas.InputWarning, match="'Gaol' names no zone. The zones are 'Jail'"):
        build(way(1, BOX, **PRISON), exclude_zones="Gaol", refresh=True)


def test_own_sites_cost_one_cached_request_and_carry_the_credit(cli, server, tmp_path, out):
    server.replies["interpreter"] = (200, {"elements": way(1, BOX, **PRISON)})
    (sites := tmp_path / "sites.csv").write_text("name,lat,lon\nA,40,-104.93\n")
    arguments = ["--sites", sites, "--depot", "40,-105", "--osm-zones", "--buffer-m", 30.48]
    for _ in range(2):
        assert cli("build", *arguments, "--out", out).exit_code == 0
    [(_, form, _)] = server.requests
    assert "is_in(40.000000,-105.000000)" in form["data"][0]
    day = uas.load_scenario(out)
    assert day.source.attribution.startswith("Zones © OpenStreetMap contributors")
    assert "within 9 mi" in day.airspace.notes[0]
    assert day.airspace.buffer_ft == day.recipe.buffer_ft == pytest.approx(100)


def test_a_places_centre_gives_way_to_a_zone(server):
    elements = way(1, [(-1, -1), (1, -1), (1, 1), (-1, 1)], **PRISON)
    elements += node(1, 2, 0, amenity="fuel") + node(2, -5, 0, amenity="fuel")
    server.replies["interpreter"] = (200, {"elements": elements})
    server.replies["search"] = (200, [{"lat": "40", "lon": "-105", "display_name": "Town"}])
    with pytest.warns(uas.InputWarning, match="nearest site clear of it"):
        day = uas.build_scenario("Town", zone_tags=True)
    assert FRAME.project([day.depots[0].location])[0] == pytest.approx([2, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("city", "count"), [("baltimore", 4), ("heidelberg", 0), ("liechtenstein", 1), ("vancouver", 7)]
)
def test_real_extracts(data, city, count):
    with warnings.catch_warnings(action="ignore", category=uas.InputWarning):
        file = data / "data/geo/osm" / f"{city}.osm.pbf"
        day = uas.build_scenario(osm_file=file, zone_tags=True, buffer_ft=200)
    assert len(day.airspace.zones) == count
    assert not uas.solve(day, "parallel").unserved
