"""Find places for some orders among the trips that drones have yet to fly, and move few others.

The search trades trips between drones freely, so it is given only one to three drones at a time.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from uasdelivery.live.rest_of_day import Trips
from uasdelivery.solver.launches import Job
from uasdelivery.solver.problem import EPSILON
from uasdelivery.solver.search.shifts import Days, Shift

_ITERATIONS, _MOST_OFFERED = 250, 40  # of one small search, and the waiting orders that it sees
_ROUNDS, _BEAM = 36, 40
_LEAST_KEPT = 0.75  # of the orders whose drones still fly
_MOVES_AN_ORDER = (2, 5, 12)  # that a further order is worth, as the rounds go on


class Mending:
    """Some drones' `days`, and the `pool` of orders that are in none.

    `owners` has the drone that each order was on, if that is one of these.
    """

    def __init__(
        self,
        trips: Trips,
        shifts: Sequence[Shift],
        start: Days,
        owners: Mapping[int, int],
        seed: int,
    ) -> None:
        self._trips, self._owners, self._rng = trips, owners, np.random.default_rng(seed)
        self.shifts, self.days = list(shifts), list(map(trips.that_fit, shifts, start))
        self.pool = set(np.flatnonzero(trips.can_fly.any(axis=1)).tolist()) - _orders(self.days)

    def one_by_one(self) -> None:
        """Offer each drone first the orders that it has lost, and then any."""
        for drone in range(len(self.days)):
            self._try([drone], [n for n in sorted(self.pool) if self._owners.get(n) == drone], 0)
        for drone in sorted(range(len(self.days)), key=lambda drone: -len(self.days[drone])):
            self._try([drone], sorted(self.pool), 0)

    def in_groups(self) -> None:
        """Let two or three drones at a time share out their orders anew, to make room."""
        for done in range(_ROUNDS if len(self.days) > 1 else 0):
            size = min(2 + done % 2, len(self.days))
            drones = self._rng.choice(len(self.days), size, replace=False).tolist()
            self._try(
                drones, sorted(self.pool), _MOVES_AN_ORDER[done * len(_MOVES_AN_ORDER) // _ROUNDS]
            )

    def add(self, shift: Shift) -> None:
        """Give a further drone as much of the pool as it can fly."""
        self.shifts.append(shift)
        first = min(order for order in self.pool if self._trips.can_fly[order, shift.fleet])
        self.pool.remove(first)
        self.days.append([[first]])
        self._try([len(self.days) - 1], sorted(self.pool), 0, effort=8)

    def _try(self, drones: list[int], offered: list[int], moves_each: int, effort: int = 1) -> None:
        shifts, old = [self.shifts[d] for d in drones], [self.days[d] for d in drones]
        able = self._trips.can_fly[:, [shift.fleet for shift in shifts]].sum(axis=1)
        shuffled = self._rng.permutation([order for order in offered if able[order]]).tolist()
        offered = shuffled[: effort * _MOST_OFFERED]
        if not offered:
            return
        had, seed = _orders(old), int(self._rng.integers(2**31))
        steps = effort * _ITERATIONS * len(drones), seed
        found = self._trips.search([*sorted(had), *offered], shifts, old, steps, firm=had)
        has, worth = _orders(found), self._trips.problem.worth
        if (gain := worth[list(has)].sum() - worth[list(had)].sum()) <= 0:
            return
        new = self._given_back(drones, found)
        moved = self._kept(drones, old) - self._kept(drones, new)
        kept = self._kept(range(len(self.days)), self.days) - moved
        is_urgent = gain > len(has) - len(had)  # Some priority was gained.
        if (
            moved <= 0
            or is_urgent
            or (moved <= moves_each * len(has - had) and kept >= _LEAST_KEPT * len(self._owners))
        ):
            self.pool = (self.pool | had) - has
            for drone, day in zip(drones, new, strict=True):
                self.days[drone] = day

    def _kept(self, drones: Sequence[int], days: Days) -> int:
        pairs = zip(drones, days, strict=True)
        return sum(self._owners.get(n) == d for d, day in pairs for stops in day for n in stops)

    def _given_back(self, drones: list[int], found: Days) -> Days:
        """Deal the trips out again in turn, so that the most orders stay on their drones."""
        shifts, timed = [self.shifts[drone] for drone in drones], list[tuple[float, int, Job]]()
        for shift, day in zip(shifts, found, strict=True):
            free = shift.free
            for job in (self._trips.timed(shift.fleet, stops) for stops in day):
                timed.append((launch := max(job.calm, free), shift.fleet, job))
                free = job.free(launch)
        timed.sort(key=lambda entry: entry[0])
        ways: dict[tuple[float, ...], tuple[int, tuple[int, ...]]] = {
            tuple(s.free for s in shifts): (0, ())
        }
        for _, fleet, job in timed:
            longer = sorted(
                (
                    moved - self._kept([drones[at]], [[list(job.stops)]]),
                    (*frees[:at], job.free(max(job.calm, free)), *frees[at + 1 :]),
                    (*picks, at),
                )
                for frees, (moved, picks) in ways.items()
                for at, free in enumerate(frees)
                if shifts[at].fleet == fleet and free <= job.last + EPSILON
            )
            ways = {frees: (moved, picks) for moved, frees, picks in reversed(longer[:_BEAM])}
        if not ways:
            return found
        dealt = list(zip(min(ways.values())[1], timed, strict=True))
        return [
            [list(job.stops) for pick, (*_, job) in dealt if pick == at]
            for at in range(len(drones))
        ]


def _orders(days: Days) -> set[int]:
    return {order for day in days for stops in day for order in stops}
