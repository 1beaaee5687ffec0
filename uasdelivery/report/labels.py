"""The names to write on a map or a figure. Each is written only if there is room for it."""

from collections import Counter
from typing import NamedTuple

from uasdelivery.geo.legs import frame_of
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.closed_areas import areas
from uasdelivery.report.ground import geography_of, places, town_near
from uasdelivery.views.words import LEFT_OUT, short

_HANDFUL, _CHIEF_SITES, _MOST_OF_A_KIND = 12, 5, 80
_FIRST_PLACES = 3


class Label(NamedTuple):
    """`kind` is depot, station, left, zone, site, or a place's grade. Earlier ones go first."""

    kind: str
    text: str
    xy: tuple[float, float]


def plan_labels(plan: Plan) -> list[Label]:
    """Return the names of depots, stations, left-out sites, zones, sites and places."""
    scenario, towns = plan.scenario, place_labels(plan.scenario)
    depots = [Label("depot", short(d.name, 26), d.location.xy) for d in scenario.depots]
    depots += [Label("station", short(s.name, 26), s.location.xy) for s in scenario.stations]
    left_out = [
        Label("left", f"{short(site.name or 'Site')}: {LEFT_OUT[site.cause]}", site.location.xy)
        for site in scenario.left_out[:_MOST_OF_A_KIND]
    ]
    first, rest = towns[:_FIRST_PLACES], towns[_FIRST_PLACES:]
    return [*depots, *left_out, *first, *_zones(plan), *_sites(scenario), *rest]


def place_labels(scenario: Scenario) -> list[Label]:
    """Return the backdrop's names, the weightiest first. The depot's own town leads, as a city."""
    home = town_near(scenario, scenario.depots[0].location)
    return [
        Label(
            "city" if place is home else place.grade or "village",
            short(place.name, 30),
            place.shape.coords[0][:2],
        )
        for place in sorted(places(geography_of(scenario)), key=lambda place: place is not home)
    ]


def most_shown(labels: list[Label]) -> dict[str, int]:
    """Return how many labels of some kinds may be in view at once."""
    sites = sum(label.kind == "site" for label in labels)
    return {
        "site": sites if sites <= _HANDFUL else _CHIEF_SITES,
        "station": 30,
        "zone": 8,
        "left": 6,
    }


def _sites(scenario: Scenario) -> list[Label]:
    """The busiest come first. Among many sites, those with one order are not chief ones."""
    counts = Counter((order.site, order.location.xy) for order in scenario.orders)
    return [
        Label("site", short(name, 26), xy)
        for (name, xy), orders in counts.most_common(_MOST_OF_A_KIND)
        if name and (orders > 1 or len(counts) <= _HANDFUL)
    ]


def _zones(plan: Plan) -> list[Label]:
    outlines = [outline for area in areas(plan) for outline in area.outlines]
    largest = {
        zone.name: shape
        for zone, shape in sorted(outlines, key=lambda outline: outline[1].area)
        if zone.name and not shape.is_empty
    }
    names = sorted(largest, key=lambda name: -largest[name].area)[:_MOST_OF_A_KIND]
    if not names:
        return []
    inside = [largest[name].representative_point().coords[0] for name in names]
    points = frame_of(plan.scenario).unproject(inside).tolist()
    return [Label("zone", short(n, 26), (x, y)) for n, (x, y) in zip(names, points, strict=True)]
