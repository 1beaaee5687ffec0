"""Turn geometry in degrees into zones."""

import math
from typing import Any

import shapely

from uasdelivery.formats.airspace.entry import Reading
from uasdelivery.formats.airspace.heights import FEET, split_number
from uasdelivery.geo.frame import METRES_PER_MILE, Frame
from uasdelivery.geo.obstacles import FEET_PER_MILE
from uasdelivery.model.airspace import Zone
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import LatLon

MILES = {unit: feet / FEET_PER_MILE for unit, feet in FEET.items()}
MILES |= {"km": 1000 / METRES_PER_MILE, "mi": 1, "miles": 1, "nm": 1852 / METRES_PER_MILE}

# A chord of a 128-gon cuts 0.03% inside its circle, so the polygon is drawn 0.04% outside.
_ARC_STEPS, _OUTSIDE = 32, 1.0004


def zones_of(
    shape: Any, name: str, heights: tuple[float, float], radius_mi: float | None = None
) -> list[Zone]:
    """Return a zone for each polygon in a shape, and for each point or line with a radius."""
    parts = _parts(shape)
    if not parts:
        raise InputError("it has no geometry. Draw its outline, or exclude it.")
    _require_degrees(shape)
    areas = [part for part in parts if part.geom_type == "Polygon"]
    if radius_mi:
        areas += [_around(part, radius_mi) for part in parts if part.geom_type != "Polygon"]
    # KML often puts a label's point beside a polygon, and that point closes nothing.
    elif not areas or any(part.length for part in parts if part.geom_type != "Polygon"):
        kind = next(part.geom_type for part in parts if part.geom_type != "Polygon")
        raise InputError(
            f"a {kind} has no area. Draw it as a polygon, give it a radius_m or radius_ft "
            "attribute, or exclude it."
        )
    if any(area.is_empty for area in areas):
        raise InputError("its radius is too small to draw. Give its real size, or exclude it.")
    floor, top = heights
    return [Zone(name=name, rings=_rings(area), floor_ft=floor, top_ft=top) for area in areas]


def radius_miles(text: str, reading: Reading) -> float:
    """Read a radius such as "500 m"."""
    number, words = split_number(text)
    if not words:
        reading.remarks.append("a radius may be in feet or metres, and is read as metres")
    unit = " ".join(words) or "m"
    if number is None or unit not in MILES or not 0 < number * MILES[unit] < 3000:
        raise InputError(f"its radius is {text!r:.60}. Give a length above 0, such as '500 m'.")
    return number * MILES[unit]


def _parts(shape: Any) -> list[Any]:
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in _parts(member)]
    return [shape]


def _require_degrees(shape: Any) -> None:
    points = shapely.get_coordinates(shape)
    if len(wrong := points[~(abs(points) <= (360, 90)).all(axis=1)]):
        raise InputError(
            f"({wrong[0, 0]:.10g}, {wrong[0, 1]:.10g}) is no (longitude, latitude). Put the "
            "longitude first, or export the file with its coordinate system."
        )


def _around(shape: Any, radius_mi: float) -> Any:
    lon, lat = shapely.get_coordinates(shape)[0]
    frame = Frame(LatLon(lat, math.remainder(lon, 360)))
    flat = shapely.transform(shapely.segmentize(shape, 0.01), frame.project_xy)
    steps = _ARC_STEPS * (2 if shape.length else 1)  # A line's bends get uneven steps.
    area = shapely.buffer(flat, radius_mi * _OUTSIDE, quad_segs=steps)
    return shapely.transform(area, frame.unproject)


def _rings(polygon: Any) -> Any:
    return [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(polygon)]
