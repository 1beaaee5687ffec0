import gzip

import pytest
import shapely

import uasdelivery as uas
from uasdelivery.osm.extract import read_extract
from uasdelivery.osm.features import feature_sites
from uasdelivery.osm.tags import PAPER_TAGS, is_other_carrier, parse_tags

STEP = 1e-4  # Degrees: about 11 m at the equator.
SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
FUEL = {"amenity": "fuel"}


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def node(id, x, y, **tags):
    return f'<node id="{id}" lat="{y * STEP:.7f}" lon="{x * STEP:.7f}">{tagged(tags)}</node>'


def outline(id, corners, missing=0, **tags):
    """A closed way, with its nodes after it as in an Overpass export."""
    ids = [id * 100 + n for n in range(len(corners))]
    refs = "".join(f'<nd ref="{ref}"/>' for ref in [*ids, ids[0]])
    nodes = [node(ref, *corner) for ref, corner in zip(ids, corners, strict=True)]
    return f'<way id="{id}">{refs}{tagged(tags)}</way>' + "".join(nodes[missing:])


@pytest.fixture
def sites(tmp_path):
    def read(*objects, encode=str.encode):
        path, wanted = tmp_path / "map", parse_tags(PAPER_TAGS)
        path.write_bytes(encode(f'<osm version="0.6">{"".join(objects)}</osm>'))
        found = feature_sites(read_extract(path, wanted), wanted, usps_only=False)
        return [(site.name, site.location) for site in found]

    return read


def test_a_node_and_its_outline_are_one_site_with_the_nodes_name(sites):
    found = sites(outline(1, SQUARE, **FUEL), node(1, 1, 1, **FUEL, brand="Shell"))
    assert found == [("Shell", (0.0002, 0.0002))]


@pytest.mark.parametrize(
    ("neighbour", "count"),
    [
        (node(1, 5, 2, **FUEL), 1),
        (node(1, 5, 2, **FUEL, name="SHELL"), 1),
        (node(1, 5, 2, **FUEL, name="Exxon"), 2),
        (node(1, 9, 2, **FUEL, name="Shell"), 2),
        (node(1, 2, 1, amenity="post_office"), 2),
        (node(1, 9, 2, amenity="bench"), 1),
    ],
)
def test_neighbours(sites, neighbour, count):
    assert len(sites(outline(1, SQUARE, **FUEL, name="Shell"), neighbour)) == count


def test_the_point_of_a_horseshoe_is_inside_it(sites):
    corners = [(0, 0), (9, 0), (9, 9), (8, 9), (8, 1), (1, 1), (1, 9), (0, 9)]
    [(name, (lat, lon))] = sites(outline(1, corners, **FUEL))
    assert name == "Gas station"
    assert shapely.contains_xy(shapely.Polygon(corners), lon / STEP, lat / STEP)


def test_the_point_of_a_relation_avoids_its_hole(sites):
    hole = [(1, 1), (3, 1), (3, 3), (1, 3)]
    members = '<member type="way" ref="1" role="outer"/><member type="way" ref="2" role="inner"/>'
    relation = f'<relation id="1">{members}{tagged(FUEL)}</relation>'
    [(_, (lat, lon))] = sites(outline(1, SQUARE), outline(2, hole), relation)
    assert shapely.contains_xy(shapely.Polygon(SQUARE, [hole]), lon / STEP, lat / STEP)


@pytest.mark.parametrize(
    ("broken", "outcome", "count"),
    [
        (outline(1, SQUARE, missing=1, **FUEL), "placed by what remains", 2),
        (outline(1, [(0, 0), (4, 4), (4, 0), (0, 4)], **FUEL), "placed by what remains", 2),
        (outline(1, SQUARE, missing=4, **FUEL), "left out", 1),
    ],
)
def test_broken_geometry_costs_a_warning(sites, broken, outcome, count):
    with pytest.warns(uas.InputWarning, match=f"way 1; {outcome}"):
        assert len(sites(broken, node(1, 50, 50, **FUEL))) == count


def test_negative_and_widely_spread_ids(sites):
    assert len(sites(outline(-1, SQUARE, **FUEL))) == 1
    assert len(sites(*(node(n * 10**8, 9 * n, 0, **FUEL) for n in range(1, 71)))) == 70


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
    ],
)
def test_the_format_is_told_from_the_content(sites, encode):
    assert sites(node(1, 0, 0, **FUEL, name="Café"), encode=encode) == [("Café", (0, 0))]


@pytest.mark.parametrize("content", [b"", b"lat,lon\n1,2\n", b"\x00\x00\x00\x0d\x0a\x09OSMHea"])
def test_a_file_that_is_no_extract(sites, content):
    with pytest.raises(uas.InputError, match="not a readable OSM extract"):
        sites(encode=lambda _: content)


@pytest.mark.parametrize(
    ("tags", "other"),
    [
        ({"operator": "United States Postal Service"}, False),
        ({"operator:wikidata": "Q668687"}, False),
        ({"brand": "usps"}, False),
        ({"name": "Eastport Post Office"}, False),
        ({"amenity": "fuel"}, False),
        ({"name": "The UPS Store"}, True),
        ({"name": "Mall Post Office", "brand": "FedEx"}, True),
        ({}, True),
    ],
)
def test_usps_is_told_from_other_carriers(tags, other):
    assert is_other_carrier({"amenity": "post_office"} | tags) == other


@pytest.mark.parametrize("encode", [str.encode, lambda text: gzip.compress(text.encode())])
def test_what_an_editor_deleted_is_gone(sites, encode):
    kept, gone = node(1, 0, 0, name="Kept", **FUEL), node(2, 90, 90, name="Gone", **FUEL)
    way = outline(3, [(x + 50, y) for x, y in SQUARE], name="Razed", **FUEL)
    deleted = [text.replace(" id=", ' action="delete" id=', 1) for text in (gone, way)]
    assert [name for name, _ in sites(kept, *deleted, encode=encode)] == ["Kept"]
