"""KML: a coloured folder per drone, with its trips and stops; then depots and unserved orders."""

import html
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from uasdelivery.formats.exports.readable import lines
from uasdelivery.formats.exports.tables import depot_table, notes, unserved_table, xml_safe
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.tables import records
from uasdelivery.palette import drone_colour

_ICONS = "https://maps.google.com/mapfiles/kml/shapes"


def render(plan: Plan) -> str:
    scenario = plan.scenario
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _feature(root, "Document", scenario.name, notes(plan))
    _style(document, "depot", "ffffffff", "heliport", labelled=True)
    _style(document, "unserved", "ff0000ff", "forbidden", labelled=True)
    drones = range(1, len(plan.journeys) + 1)
    for drone in drones:
        _style(document, f"drone{drone}", _colour(drone), "placemark_circle", labelled=False)
    folders = {drone: _feature(document, "Folder", f"Drone {drone}") for drone in drones}
    for row in records(plan.routes):
        name, drone = f"Trip {row['trip']}", row["drone"]
        _placemark(folders[drone], name, f"drone{drone}", scenario, row)
    for row in plan.stops.to_dict("records"):
        name, drone = f"{row['trip']}.{row['stop']} {row['site'] or row['order']}", row["drone"]
        _placemark(folders[drone], name, f"drone{drone}", scenario, row)
    depots = _feature(document, "Folder", "Depots")
    for row in depot_table(scenario).to_dict("records"):
        _placemark(depots, row["depot"], "depot", scenario, row)
    if plan.unserved:
        unserved = _feature(document, "Folder", "Unserved")
        for row in unserved_table(plan).to_dict("records"):
            _placemark(unserved, row["order"], "unserved", scenario, row)
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _colour(drone: int) -> str:
    """Return the map's colour in KML's order: opacity, blue, green, red."""
    return "ff" + bytes.fromhex(drone_colour(drone)[1:])[::-1].hex()


def _add(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = xml_safe(text)
    return element


def _feature(parent: Element, tag: str, name: str, text: Iterable[str] = ()) -> Element:
    """Viewers show a description as HTML, so its text is escaped once more than XML needs."""
    description = "<br>".join(map(html.escape, text))
    return _add(parent, tag, name=name, **({"description": description} if description else {}))


def _style(document: Element, id: str, colour: str, icon: str, *, labelled: bool) -> None:
    style = SubElement(document, "Style", id=id)
    _add(_add(style, "IconStyle", color=colour), "Icon", href=f"{_ICONS}/{icon}.png")
    _add(style, "LabelStyle", scale=str(int(labelled)))
    _add(style, "LineStyle", color=colour, width="3")
    _add(style, "BalloonStyle", text="$[description]")  # The default shows the name as HTML.


def _placemark(
    folder: Element, name: str, style: str, scenario: Scenario, row: dict[str, Any]
) -> None:
    facts = {key: value for key, value in row.items() if key not in ("lat", "lon", "geometry")}
    mark = _feature(folder, "Placemark", name, lines(scenario, facts))
    SubElement(mark, "styleUrl").text = f"#{style}"
    if "geometry" in row:
        _add(mark, "LineString", tessellate="1", coordinates=_path(row["geometry"].coords))
    else:
        _add(mark, "Point", coordinates=_path([(row["lon"], row["lat"])]))


def _path(points: Iterable[tuple[float, ...]]) -> str:
    """KML keeps longitudes within 180 degrees, and takes the short way over the date line."""
    return " ".join(f"{(lon + 180) % 360 - 180:.7f},{lat:.7f}" for lon, lat, *_ in points)
