"""Generated homes: in OpenStreetMap's buildings, or in proportion to a population."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from uasdelivery.backdrop.layers import read_backdrop
from uasdelivery.formats.lists.population import Population
from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.frame import METRES_PER_MILE, Floats, Frame
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.places import LatLon, Location
from uasdelivery.osm.features import Feature

_HOUSES = ("house", "detached", "semidetached_house", "bungalow", "farm", "static_caravan")
_BLOCKS = {"apartments": 4, "dormitory": 3, "residential": 2, "terrace": 2, "yes": 1}  # and floors
HOME_TAGS = tuple(f"building={kind}" for kind in (*_HOUSES, *_BLOCKS))

_OTHER_USES = ("amenity", "shop", "office", "tourism", "leisure", "man_made", "power", "craft")
_HOME_M2, _SHED_M2, _HALL_M2 = 100, 40, 1500
_SHORE_M = 30  # Homes keep this far from water, whose outline is simplified.
_TRIES, _NEIGHBOURS, _WIDEST_SPREAD_MI = 25, 4, 1.5
_NAME = "Generated home"


def building_homes(features: Sequence[Feature]) -> list[Site]:
    """Return a site in each building that people may live in, with its dwellings as its share."""
    shapes = np.array([feature.geometry for feature in features], dtype=object)
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(6).T
    areas = shapely.area(shapes) * 111_320**2 * np.cos(np.radians(lat))
    dwellings = map(_dwellings, (feature.tags for feature in features), areas.tolist())
    found = sorted(zip(lat.tolist(), lon.tolist(), dwellings, strict=True))
    return [Site(_NAME, LatLon(y, x), share=share) for y, x, share in found if share]


def _dwellings(tags: Mapping[str, str], area_m2: float) -> int:
    """A building of no stated kind counts unless it has another use, or is a shed or a hall."""
    if (kind := tags.get("building", "")) not in _BLOCKS:
        return int(kind in _HOUSES)
    if flats := re.fullmatch(r"[1-9]\d{0,3}", tags.get("building:flats", "")):
        return int(flats[0])
    if kind == "yes" and (tags.keys() & _OTHER_USES or not _SHED_M2 <= area_m2 <= _HALL_M2):
        return 0
    levels = re.match(r"[1-9]\d?\b", tags.get("building:levels", ""))
    return max(int(area_m2 * (int(levels[0]) if levels else _BLOCKS[kind]) / _HOME_M2), 1)


class Scatter:
    """Draws places in proportion to a population, within a radius of some depots."""

    def __init__(self, people: Population, depots: Sequence[Location], radius_mi: float) -> None:
        self._people, self._depots, self._radius_mi = people, depots, radius_mi
        if not people.people.any():
            raise InputError("The population file holds no people there. Check its column or area.")
        lon, lat = people.centres[people.people.argmax()]
        self._frame = Frame(depots[0] if depots else LatLon(lat, lon))
        self._spread_mi = self._spreads()
        near = self._miles(people.centres) <= radius_mi + 3 * self._spread_mi
        self._weights = people.people * near
        if not self._weights.any():
            raise InputError(
                "Nobody in the population file lives within the radius of the depot. Check the "
                "depot (latitude comes first), or raise --radius-mi."
            )

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Floats, Any]:
        """Return up to `count` rows of longitude and latitude, and the cell of each."""
        cells = rng.choice(len(self._weights), 4 * count, p=self._weights / self._weights.sum())
        points = self._inside(rng, cells)
        kept = np.flatnonzero(self._miles(points) <= self._radius_mi)[:count]
        if not len(kept):
            raise InputError("Too few people live within the radius. Raise --radius-mi.")
        return points[kept], cells[kept]

    def on_land(
        self, rng: np.random.Generator, points: Floats, cells: Any, backdrops: Sequence[Backdrop]
    ) -> list[Site]:
        """Draw each place that is in the water again in its own cell, so that none loses people."""
        water, points = self._water(backdrops), points.copy()
        wet = shapely.contains_xy(water, *self._frame.project_xy(points).T)
        for _ in range(_TRIES):
            if wet.any():
                points[wet] = self._inside(rng, cells[wet])
                wet[wet] = shapely.contains_xy(water, *self._frame.project_xy(points[wet]).T)
        return [Site(_NAME, LatLon(lat, lon)) for lon, lat in points[~wet].round(6).tolist()]

    def _water(self, backdrops: Sequence[Backdrop]) -> Any:
        """Each backdrop is believed where it has data, and the next one elsewhere."""
        if not backdrops:
            warnings.warn(
                "No water is known here, so some homes may be in it. Add --backdrop osm, or "
                "install uasdelivery with its geography extra.",
                InputWarning,
                stacklevel=4,
            )
        shapes, known = list[Any](), shapely.Polygon()
        for features, box, _ in map(read_backdrop, backdrops):
            own = [shapely.make_valid(f.shape) - known for f in features if f.kind == "water"]
            shapes, known = shapes + own, known | shapely.box(*box) if own and box else known
        flat = shapely.transform(np.array(shapes, dtype=object), self._frame.project_xy)
        water = shapely.union_all(shapely.buffer(flat, _SHORE_M / METRES_PER_MILE, quad_segs=2))
        shapely.prepare(water)
        return water

    def _miles(self, points: Floats) -> Floats:
        miles = [np.hypot(*Frame(depot).project_xy(points).T) for depot in self._depots]
        return np.min(miles, axis=0) if miles else np.zeros(len(points))

    def _spreads(self) -> Floats:
        """Return how far each cell's people live from its centre. A point's neighbours tell."""
        from scipy.spatial import KDTree

        centres, _, areas, sides = self._people
        if sides is not None:
            return 69 * np.abs(sides).max(axis=(1, 2))
        flat, count = self._frame.project_xy(centres), min(_NEIGHBOURS, len(centres))
        apart = KDTree(flat).query(flat, [*range(2, count + 1)] or [2])[0].mean(axis=1)
        spread = np.clip(0.35 * apart, 0.01, _WIDEST_SPREAD_MI)
        if areas is None:
            return spread
        west, south, east, north = shapely.bounds(areas).T
        return np.where(np.isnan(west), spread, 69 * np.hypot(east - west, north - south) / 3)

    def _inside(self, rng: np.random.Generator, cells: Any) -> Floats:
        centres, _, areas, sides = self._people
        if sides is not None:
            steps = rng.uniform(-0.5, 0.5, (len(cells), 2, 1)) * sides[cells]
            points = centres[cells] + steps.sum(axis=1)
            return np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
        offsets = rng.normal(size=(len(cells), 2)) * self._spread_mi[cells, None]
        points = self._frame.unproject(self._frame.project_xy(centres[cells]) + offsets)
        if areas is not None:
            own = ~shapely.is_missing(areas[cells])
            points[own] = _in_polygons(rng, areas[cells[own]], centres[cells[own]])
        return points


def _in_polygons(rng: np.random.Generator, polygons: Any, fallbacks: Floats) -> Floats:
    points, waiting = fallbacks.copy(), np.arange(len(polygons))
    for _ in range(8 * _TRIES):
        if not len(waiting):
            break
        bounds = shapely.bounds(polygons[waiting])
        tried = rng.uniform(bounds[:, :2], bounds[:, 2:])
        hit = shapely.contains_xy(polygons[waiting], *tried.T)
        points[waiting[hit]], waiting = tried[hit], waiting[~hit]
    return points


def usual_count(n_orders: int) -> int:
    """Return how many homes to keep, so that few of a day's orders share one."""
    return min(max(1000, 1000 * math.ceil(n_orders / 200)), 4000)
