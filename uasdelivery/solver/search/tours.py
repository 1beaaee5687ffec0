"""Move solutions in and out of a search as tours: orders in a row, with markers between trips."""

import math
from typing import NamedTuple

import numpy as np

from uasdelivery.solver.jit import kernel, step
from uasdelivery.solver.search.basics import depot, keep
from uasdelivery.solver.search.journeys import relink
from uasdelivery.solver.search.recreate import put
from uasdelivery.solver.search.state import NONE, Records, State
from uasdelivery.solver.search.trips import retime

# A journey ends with `_END_OF_JOURNEY - fleet`.
_END_OF_TRIP, _END, _END_OF_JOURNEY = -1, -2, -3


class Tour(NamedTuple):
    """One drone's fleet and trips, each a list of order numbers."""

    fleet: int
    trips: list[list[int]]

    @property
    def orders(self) -> list[int]:
        """All that it serves."""
        return [order for stops in self.trips for order in stops]


Journeys = list[Tour]


def load(s: State, journeys: Journeys, drones: int) -> None:
    """Start the search from `journeys`, with `drones` to fly and all other orders in the pool."""
    n, status = len(s.penalty), s.status[0]
    s.visits[:], s.trips[:], s.seen[:] = 0, 0, 0
    s.visits["trip"] = NONE
    # The depot as a stop, and the journeys' end as a trip, put no limit on their neighbours.
    home, end = s.visits[n], s.trips[n]
    home["wake_to"] = home["wake_from"] = -math.inf
    home["last_to"] = end["latest"] = end["free"] = math.inf
    s.trips["next"][:n] = n
    s.trips["fleet"][: len(journeys)] = [journey.fleet for journey in journeys]
    s.kept_visits[:], s.kept_trips[:] = s.visits, s.trips
    s.pool[:] = s.slot[:] = np.arange(n)
    status["drones"], status["pooled"], status["attempt"] = drones, n, 0
    status["overrun"] = status["lenient"] = s.overrun_price[:] = 0
    status["miles"], status["value"], status["lost"] = 0, 0, s.orders["worth"].sum()
    tour = []
    for journey in journeys:
        for stops in journey.trips:
            tour += [*stops, _END_OF_TRIP]
        tour.append(_END_OF_JOURNEY)
    read_tour(s, np.array(tour, np.int64))


def best_journeys(s: State) -> Journeys:
    """Return the best solution since `load`, without idle drones."""
    journeys: Journeys = []
    trips: list[list[int]] = []
    stops: list[int] = []
    for entry in s.best[: np.argmax(s.best == _END)].tolist():
        if entry <= _END_OF_JOURNEY:
            if trips:
                journeys.append(Tour(_END_OF_JOURNEY - entry, trips))
            trips = []
        elif entry == _END_OF_TRIP:
            trips, stops = [*trips, stops], []
        else:
            stops.append(entry)
    return journeys


@kernel
def read_tour(s: State, tour: Records) -> None:
    drone, left, number, before = 0, 0, NONE, depot(s)
    for entry in tour:
        if entry == _END_OF_JOURNEY:
            drone = left = drone + 1
        elif entry == _END_OF_TRIP:
            retime(s, number)
            relink(s, number)
            left, number, before = number, NONE, depot(s)
        else:
            number, before = put(s, entry, number, before, depot(s), left), entry
    keep(s)
    save_best(s)


@step
def save_best(s: State) -> None:
    status, at = s.status[0], 0
    status.best_lost, status.best_miles, status.best_value = status.lost, status.miles, status.value
    for drone in range(status.drones):
        number = s.trips[drone].next
        while number != depot(s):
            stop = s.trips[number].first
            while stop != depot(s):
                s.best[at], at, stop = stop, at + 1, s.visits[stop].next
            s.best[at], at, number = _END_OF_TRIP, at + 1, s.trips[number].next
        s.best[at], at = _END_OF_JOURNEY - s.trips[drone].fleet, at + 1
    s.best[at] = _END
