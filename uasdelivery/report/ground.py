"""The geography under a scenario's maps and figures."""

from typing import Any

import shapely

from uasdelivery.backdrop.from_packages import from_packages
from uasdelivery.backdrop.layers import ROADS, Feature, Geography, read_backdrop, surroundings
from uasdelivery.geo.frame import Frame
from uasdelivery.model.places import Location
from uasdelivery.model.scenario import Scenario

NO_GEOGRAPHY = (
    "This scenario has no backdrop. To draw shores and towns, install uasdelivery with its "
    "geography extra."
)
_NEAR_MI = {"city": 6, "town": 3, "village": 2, "suburb": 1.5}


def geography_of(scenario: Scenario) -> Geography | None:
    """Return the scenario's own backdrop, or if that shows another place, the packages'."""
    if scenario.planar:
        return None
    if scenario.backdrop and (own := read_backdrop(scenario.backdrop)).features:
        shown = own.box or shapely.total_bounds([feature.shape for feature in own.features])
        if shapely.box(*shown).intersects(shapely.box(*surroundings(scenario))):
            return own
    installed = from_packages(scenario)
    return read_backdrop(installed) if installed else None


def credits(scenario: Scenario) -> list[str]:
    """Return the credits for the scenario's data and for its backdrop, each only once."""
    own, geography = scenario.source.attribution, geography_of(scenario)
    other = geography.credit if geography and geography.credit not in own else ""
    return list(filter(None, (own, other)))


def shapes(geography: Geography) -> list[tuple[str, list[Any]]]:
    """Return the layers from the bottom up: park, water, river, and each grade of road."""
    layers: dict[str, list[Any]] = {name: [] for name in ("park", "water", "river", *ROADS)}
    for feature in geography.features:
        if name := _layer(feature):
            layers[name].extend(shapely.get_parts(feature.shape))
    return [(name, parts) for name, parts in layers.items() if parts]


def _layer(feature: Feature) -> str | None:
    shape = feature.shape.geom_type.removeprefix("Multi")
    if shape == "Polygon":
        return feature.kind if feature.kind in ("park", "water") else None
    if shape == "LineString" and feature.kind == "road":
        return feature.grade if feature.grade in ROADS else "minor"
    return "river" if shape == "LineString" and feature.kind == "water" else None


def places(geography: Geography | None) -> list[Feature]:
    """Return the named places, the weightiest first."""
    features = geography.features if geography else []
    return [f for f in features if f.kind == "place" and f.name and f.shape.geom_type == "Point"]


def town_near(scenario: Scenario, location: Location) -> Feature | None:
    """Return the town that a location is in or beside: the weightiest, if there are several."""
    towns = [place for place in places(geography_of(scenario)) if place.grade in _NEAR_MI]
    if not towns:
        return None
    east, north = Frame(location).project_xy([town.shape.coords[0][:2] for town in towns]).T
    near = (east**2 + north**2) ** 0.5 <= [_NEAR_MI[town.grade] for town in towns]
    return towns[near.argmax()] if near.any() else None
