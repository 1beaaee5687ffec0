"""Fly the very same trips with as few drones as can be found."""

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search import packing
from uasdelivery.solver.search.kernels.state import NONE, PART_DAYS
from uasdelivery.solver.search.parts import Part, whole_shifts
from uasdelivery.solver.search.solution import Ints, Solution, Trips
from uasdelivery.solver.search.team import Team

# First-fit packing tries every drone for every trip, so more are packed in groups of this many.
_GROUP_TRIPS = 12_000


def repack(team: Team, trips: Trips, *, thorough: bool = False) -> Solution:
    """Return the best of several ways to pack trips into journeys.

    A `thorough` packing also fits them in by their earliest launches, and by their last.
    """
    fleets, packed = len(team.rules), []
    dealt = packing.fewest(trips, fleets)
    for fleet in np.unique(dealt.rows["fleet"]):
        own = dealt.take(dealt.rows["fleet"] == fleet)
        turns = [-own.rows["length"]]
        if thorough and len(own.rows) <= _GROUP_TRIPS:
            turns += [own.rows["earliest"], own.rows["last"]]
        best, drones = own, packing.busiest(own, fleets)
        for turn in turns:
            rival = _first_fit(team, own, turn, drones)
            if rival and (needed := packing.busiest(rival, fleets))[fleet] < drones[fleet]:
                best, drones = rival, needed
        packed.append(best)
    return team.solution(Trips.joined(packed) if packed else trips)


def _first_fit(team: Team, trips: Trips, turn: Floats, drones: Ints) -> Trips | None:
    """Put each trip in `turn` where it first fits; None if that takes more than `drones`."""
    worker, packed = team.workers[0], []
    in_turn = np.argsort(turn, kind="stable")
    groups = -(-len(in_turn) // _GROUP_TRIPS)
    for group in range(groups):
        own = trips.take(in_turn[group::groups])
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
