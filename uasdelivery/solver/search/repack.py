"""Fly the very same trips with as few drones as can be found."""

import numpy as np

from uasdelivery.solver.search import packing
from uasdelivery.solver.search.kernels.state import NONE, PART_DAYS
from uasdelivery.solver.search.parts import Part, whole_shifts
from uasdelivery.solver.search.solution import Ints, Solution, Trips
from uasdelivery.solver.search.team import Team

# Longest-first packing tries every drone for every trip, so more are packed in groups of this many.
_GROUP_TRIPS = 12_000


def repack(team: Team, trips: Trips) -> Solution:
    """Return the best of several ways to pack trips into journeys."""
    fleets, packed = len(team.rules), []
    dealt = packing.fewest(trips, fleets)
    for fleet in np.unique(dealt.rows["fleet"]):
        own = dealt.take(dealt.rows["fleet"] == fleet)
        drones = packing.busiest(own, fleets)
        rival = _longest_first(team, own, drones)
        packed.append(
            rival if rival and packing.busiest(rival, fleets)[fleet] < drones[fleet] else own
        )
    return team.solution(Trips.joined(packed) if packed else trips)


def _longest_first(team: Team, trips: Trips, drones: Ints) -> Trips | None:
    """Put each trip where it first fits, or return None if that takes more than `drones`."""
    worker, packed = team.workers[0], []
    longest = np.argsort(-trips.rows["length"], kind="stable")
    groups = -(-len(longest) // _GROUP_TRIPS)
    for group in range(groups):
        own = trips.take(longest[group::groups])
        own.rows["journey"] = NONE
        worker.load(
            Part(own, whole_shifts(-(-drones // groups)), own.stops[:0]),
            PART_DAYS,
            saves_best=False,
        )
        if worker.status["late"]:
            return None
        packed.append(worker.saved)
    return Trips.joined(packed)
