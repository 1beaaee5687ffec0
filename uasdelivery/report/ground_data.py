"""The backdrop, names and credits that every map has, as the JSON that assets/ground.js draws."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from uasdelivery.model.scenario import Scenario
from uasdelivery.report import ground
from uasdelivery.report.labels import Label, most_shown
from uasdelivery.views.colours import GROUND, ROADS
from uasdelivery.views.words import credit_link


def ground_data(scenario: Scenario, labels: list[Label]) -> dict[str, Any]:
    """Return the layers from the bottom up. A layer's parts are lines, or polygons' rings."""
    geography, credits = ground.geography_of(scenario), ground.credits(scenario)
    box = geography.box if geography else None
    points = map_points(scenario, [label.xy for label in labels])
    return {
        "box": box and [[box[1], box[0]], [box[3], box[2]]],
        "colours": GROUND,
        "layers": [_layer(*layer) for layer in (ground.shapes(geography) if geography else ())],
        "labels": [
            {"kind": label.kind, "text": label.text, "at": at}
            for label, at in zip(labels, points, strict=True)
        ],
        "mostLabels": most_shown(labels),
        "credits": [{"text": text, "link": credit_link(text)} for text in credits],
    }


def _layer(name: str, parts: list[Any]) -> dict[str, Any]:
    def line(part: Any) -> list[list[float]]:
        return shapely.get_coordinates(part)[:, ::-1].tolist()

    if name in GROUND:
        polygons = [list(map(line, shapely.get_rings(part))) for part in parts]
        return {"name": name, "colour": GROUND[name], "polygons": polygons}
    colour, width = ROADS.get(name, (GROUND["water"], 1.6))
    return {"name": name, "colour": colour, "width": width, "lines": list(map(line, parts))}


def map_points(scenario: Scenario, xy: ArrayLike) -> list[list[float]]:
    """Keep longitudes on the depot's side of the date line, so that a city is one piece."""
    east, north = np.asarray(xy, dtype=float).reshape(-1, 2).T
    if not scenario.planar:
        centre = scenario.depots[0].location.xy[0]
        east = centre + (east - centre + 180) % 360 - 180
    return np.column_stack([north, east]).round(6).tolist()
