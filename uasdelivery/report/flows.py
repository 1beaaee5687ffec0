"""Traffic between areas, for a day with too many trips to draw one by one."""

import warnings
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.geo.legs import frame_of
from uasdelivery.model.plan import Plan, numbered_trips

Point = tuple[float, float]

_MOST_TRIPS, _AREAS, _SAMPLE = 80, 28, 800


class Flow(NamedTuple):
    """The `flights` between two areas, or an area and a depot or a station, in either direction."""

    flights: int
    path: list[Point]


def is_large(plan: Plan) -> bool:
    """Tell whether a plan's routes would hide each other."""
    return plan.summary.trips > _MOST_TRIPS


@lru_cache(maxsize=1)  # The map and the figure both ask.
def flows(plan: Plan) -> list[Flow]:
    """Return the traffic, the lightest first. Flights within one area are in none of it.

    A line joins the areas' middle sites. Among zones that line might cross one, so there it is
    the path of the flight that comes closest to it.
    """
    hubs = _hubs(plan) | {own.location.xy: own.location.xy for own in plan.scenario.stations}
    legs: dict[tuple[Point, Point], list[list[Point]]] = defaultdict(list)
    for drone, _, trip in numbered_trips(plan):
        home = plan.depot_of(plan.journeys[drone - 1]).location.xy
        stops = [plan.place_of(call).location.xy for call in trip.calls]
        ends = pairwise([(home, home), *((at, hubs[at]) for at in stops), (home, home)])
        for ((a, hub_a), (b, hub_b)), bends in zip(
            ends, trip.via or [()] * (len(stops) + 1), strict=True
        ):
            if hub_a < hub_b:
                legs[hub_a, hub_b].append([a, *bends, b])
            elif hub_b < hub_a:
                legs[hub_b, hub_a].append([b, *reversed(bends), a])
    zoned = plan.scenario.airspace
    found = [
        Flow(len(paths), _closest(paths, ends) if zoned else list(ends))
        for ends, paths in legs.items()
    ]
    return sorted(found)


def _closest(paths: list[list[Point]], ends: tuple[Point, Point]) -> list[Point]:
    return paths[np.abs(np.subtract([(p[0], p[-1]) for p in paths], ends)).sum((1, 2)).argmin()]


def _hubs(plan: Plan) -> dict[Point, Point]:
    """Return, for each site that is served, the middle site of its area."""
    stops = (stop for _, _, trip in numbered_trips(plan) for stop in trip.stops)
    sites = list(dict.fromkeys(plan.order(stop.order).location.xy for stop in stops))
    if len(sites) <= _AREAS:
        return dict(zip(sites, sites, strict=True))
    points = frame_of(plan.scenario).project_xy(sites)
    apart = np.linalg.norm(points[:, None] - _centres(points), axis=2)
    middles = apart.argmin(axis=0)
    return {site: sites[middles[area]] for site, area in zip(sites, apart.argmin(1), strict=True)}


def _centres(points: Floats) -> Floats:
    from scipy.cluster.vq import kmeans2

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An area may come out empty, which does no harm.
        return kmeans2(points[:: len(points) // _SAMPLE + 1], _AREAS, minit="++", seed=0)[0]
