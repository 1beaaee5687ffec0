"""KML: a coloured folder per drone, with its trips and stops; depots, unserved orders, zones."""

import html
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from uasdelivery.formats.exports.columns import depot_table, notes, unserved_table, xml_safe
from uasdelivery.formats.exports.readable import lines
from uasdelivery.formats.exports.zone_layer import has_zones, zone_table
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.views.colours import CLOSED, MUTED, NO_LANDING, series_colour
from uasdelivery.views.frames import records, stop_table
from uasdelivery.views.stations import landing_table

_ICONS = "https://maps.google.com/mapfiles/kml/shapes"
_ZONES = {"closed": CLOSED, "no-landing": NO_LANDING, "above": MUTED}


def render(plan: Plan) -> str:
    scenario = plan.scenario
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _feature(root, "Document", scenario.name, notes(plan))
    _style(document, "depot", "ffffffff", "heliport", labelled=True)
    _style(document, "unserved", "ff0000ff", "forbidden", labelled=True)
    if scenario.stations:
        _style(document, "station", "ffffffff", "gas_stations", labelled=True)
    drones = range(1, len(plan.journeys) + 1)
    for drone in drones:
        _style(
            document,
            f"drone{drone}",
            _colour(series_colour(drone)),
            "placemark_circle",
            labelled=False,
        )
    if has_zones(scenario):
        for id, colour in _ZONES.items():
            _style(document, id, _colour(colour), "forbidden", fill=_colour(colour, "40"))
    folders = {drone: _feature(document, "Folder", f"Drone {drone}") for drone in drones}
    for row in records(plan.routes):
        name, drone = f"Trip {row['trip']}", row["drone"]
        _placemark(folders[drone], name, f"drone{drone}", scenario, row)
    for row in stop_table(plan).to_dict("records"):
        name, drone = f"{row['trip']}.{row['stop']} {row['site'] or row['order']}", row["drone"]
        _placemark(folders[drone], name, f"drone{drone}", scenario, row)
    depots = _feature(document, "Folder", "Depots")
    for row in depot_table(scenario).to_dict("records"):
        _placemark(depots, row["depot"], "depot", scenario, row)
    if scenario.stations:
        for row in records(landing_table(plan)):
            name, drone = f"Trip {row['trip']}: {row['station']}", row["drone"]
            _placemark(folders[drone], name, f"drone{drone}", scenario, row)
        stations = _feature(document, "Folder", "Stations")
        for row in records(plan.stations):
            _placemark(stations, row["station"], "station", scenario, row)
    if plan.unserved:
        unserved = _feature(document, "Folder", "Unserved")
        for row in unserved_table(plan).to_dict("records"):
            _placemark(unserved, row["order"], "unserved", scenario, row)
    if has_zones(scenario):
        _zones(_feature(document, "Folder", "Zones"), scenario)
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _zones(folder: Element, scenario: Scenario) -> None:
    assert scenario.airspace
    heights = [drone.altitude_ft for drone in scenario.drones]
    for zone, row in zip(scenario.airspace.zones, records(zone_table(scenario)), strict=True):
        style = "no-landing" if zone.bars_landing(max(heights)) else "above"
        style = "closed" if any(map(zone.bars_cruise, heights)) else style
        _placemark(folder, zone.name, style, scenario, row)


def _colour(colour: str, opacity: str = "ff") -> str:
    """Return the map's colour in KML's order: opacity, blue, green, red."""
    return opacity + bytes.fromhex(colour[1:])[::-1].hex()


def _add(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = xml_safe(text)
    return element


def _feature(parent: Element, tag: str, name: str, text: Iterable[str] = ()) -> Element:
    """Viewers show a description as HTML, so its text is escaped once more than XML needs."""
    description = "<br>".join(map(html.escape, text))
    return _add(parent, tag, name=name, **({"description": description} if description else {}))


def _style(
    document: Element, id: str, colour: str, icon: str, *, labelled: bool = False, fill: str = ""
) -> None:
    style = SubElement(document, "Style", id=id)
    _add(_add(style, "IconStyle", color=colour), "Icon", href=f"{_ICONS}/{icon}.png")
    _add(style, "LabelStyle", scale=str(int(labelled)))
    _add(style, "LineStyle", color=colour, width="3")
    if fill:
        _add(style, "PolyStyle", color=fill)
    _add(style, "BalloonStyle", text="$[description]")  # The default shows the name as HTML.


def _placemark(
    folder: Element, name: str, style: str, scenario: Scenario, row: dict[str, Any]
) -> None:
    facts = {key: value for key, value in row.items() if key not in ("lat", "lon", "geometry")}
    mark = _feature(folder, "Placemark", name, lines(scenario, facts))
    SubElement(mark, "styleUrl").text = f"#{style}"
    if "zone" in row:
        _polygons(_add(mark, "MultiGeometry"), row["geometry"])
    elif "geometry" in row:
        _add(mark, "LineString", tessellate="1", coordinates=_path(row["geometry"].coords))
    else:
        _add(mark, "Point", coordinates=_path([(row["lon"], row["lat"])]))


def _polygons(parent: Element, shape: Any) -> None:
    for part in shape.geoms:
        polygon = _add(parent, "Polygon", tessellate="1")
        for number, ring in enumerate([part.exterior, *part.interiors]):
            boundary = _add(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
            _add(boundary, "LinearRing", coordinates=_path(ring.coords))


def _path(points: Iterable[tuple[float, ...]]) -> str:
    """KML keeps longitudes within 180 degrees, and takes the short way over the date line."""
    return " ".join(f"{(lon + 180) % 360 - 180:.7f},{lat:.7f}" for lon, lat, *_ in points)
