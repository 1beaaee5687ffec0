"""The zones that the map and the figures draw, in miles on the scenario's flat map."""

from collections import defaultdict
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import shapely

from uasdelivery.geo.legs import frame_of
from uasdelivery.geo.obstacles import SEAM_MI, obstacles_of
from uasdelivery.model.airspace import Zone
from uasdelivery.model.plan import Plan
from uasdelivery.views import words
from uasdelivery.views.colours import CLOSED, CLOSED_TO_SOME, NO_LANDING

_LEAST_MARGIN_MI = 25


class Area(NamedTuple):
    """Zones with one effect on the fleet: each `outline`, all as one, and with their buffer."""

    effect: str
    colour: str
    closed: bool
    outlines: list[tuple[Zone, Any]]
    core: Any
    buffered: Any


def areas(plan: Plan) -> list[Area]:
    """Group the zones near a plan that matter to some type of drone, the most binding last."""
    scenario = plan.scenario
    altitudes = [drone.altitude_ft for drone in scenario.drones]
    if not scenario.airspace or not (wide := obstacles_of(scenario, max(altitudes))):
        return []
    unbuffered = scenario.replace(airspace=scenario.airspace.replace(buffer_ft=0))
    bare = obstacles_of(unbuffered, max(altitudes))
    assert bare
    groups = defaultdict(list)
    for at in np.flatnonzero(shapely.intersects(wide.shapes, _surroundings(plan))):
        zone = wide.zones[at]
        barred = sum(map(zone.bars_cruise, altitudes))
        groups[barred, words.zone_effect(scenario, zone)].append(at)
    found, others = [], cycle(CLOSED_TO_SOME)
    for (barred, effect), members in sorted(groups.items()):
        colour = CLOSED if barred == len(altitudes) else next(others) if barred else NO_LANDING
        outlines = [(bare.zones[at], _tidy(bare.shapes[at])) for at in members]
        core, buffered = (_tidy(shapely.union_all(o.shapes[members])) for o in (bare, wide))
        found.append(Area(effect, colour, barred > 0, outlines, core, buffered))
    return found


def _surroundings(plan: Plan) -> Any:
    """Return a box around all that is flown, with as much again on every side."""
    frame = frame_of(plan.scenario)
    bends = [p for j in plan.journeys for trip in j.trips for leg in trip.via for p in leg]
    points = frame.project_xy([*(at.xy for at in plan.scenario.locations), *bends])
    margin = max(np.ptp(points, axis=0).max(), _LEAST_MARGIN_MI)
    return shapely.box(*(points.min(axis=0) - margin), *(points.max(axis=0) + margin))


def _tidy(shape: Any) -> Any:
    return shapely.simplify(shape, SEAM_MI)
