"""Search the rest of a day, for drones that come free at times of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uasdelivery.solver.flyable import CanFly
from uasdelivery.solver.options import Options
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.records import SLACK
from uasdelivery.solver.search.kernels.state import PART_DAYS, SHIFT
from uasdelivery.solver.search.neighbours import nearest_orders
from uasdelivery.solver.search.parts import Part
from uasdelivery.solver.search.setup import make_states
from uasdelivery.solver.search.solution import Trips
from uasdelivery.solver.search.worker import Worker

Days = list[list[list[int]]]  # for each drone, the stops of each of its trips

# In minutes of flying to a usual order.
_PENALTY, _GROWTH, _HEAT = 60.0, 0.05, (0.3, 0.1, 0.02)


class Shift(NamedTuple):
    """A drone of a numbered fleet, which may launch from the time when it is `free`."""

    fleet: int
    free: float


def search_shifts(
    problem: Problem,
    can_fly: CanFly,
    shifts: Sequence[Shift],
    start: Days,
    iterations: int,
    seed: int,
    *,
    only_mend: bool = False,
) -> Days:
    """Serve as many orders as can be, in as little of the drones' time, from a `start` that fits.

    With `only_mend`, the search ends as soon as every order has a place.
    """
    options = Options(workers=1, seed=seed)
    (state,) = make_states(problem, can_fly, options, nearest_orders(problem), len(shifts))
    worker, rows = Worker(state), np.zeros(len(shifts), SHIFT)
    rows["fleet"], rows["start"], rows["end"] = *np.transpose(shifts), np.inf
    drones = [drone for drone, day in enumerate(start) for _ in day]
    trips = Trips.of([stops for day in start for stops in day], rows["fleet"][drones])
    trips.rows["journey"] = drones
    worker.load(Part(trips, rows, trips.others(problem.size)), PART_DAYS, saves_best=True)
    pace = float(state.rules[0]["pace"])
    unit = max(float(problem.depot_mi.mean()) * pace, 1)
    state.penalty[:] = _PENALTY * unit * problem.worth
    worker.status["weight"], worker.status["growth"] = pace, _GROWTH * unit * only_mend
    worker.charge(np.ones(len(state.overrun_price)))
    worker.seed(np.random.default_rng(seed).permutation(problem.size))
    for heat in _HEAT[-1:] * len(_HEAT) if only_mend else _HEAT:
        if worker.status["best_lost"] or not only_mend:
            worker.run(iterations // len(_HEAT) + 1, heat * unit)
    return _dealt(worker.saved, shifts)


def _dealt(trips: Trips, shifts: Sequence[Shift]) -> Days:
    """Give each trip in turn to the drone that has been free the longest. One always is."""
    free, days = [shift.free for shift in shifts], [list[list[int]]() for _ in shifts]
    rows, stops = trips.rows, np.split(trips.stops, trips.starts[1:])
    for at in np.lexsort((rows["length"], rows["launch"])).tolist():
        row = rows[at]
        own = (drone for drone, shift in enumerate(shifts) if shift.fleet == row["fleet"])
        drone = min(own, key=free.__getitem__)
        assert free[drone] <= row["launch"] + 100 * SLACK
        free[drone] = row["launch"] + row["length"]
        days[drone].append(stops[at].tolist())
    return days
