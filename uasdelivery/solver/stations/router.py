"""A trip's way through the stations, for code that is not compiled."""

import logging
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uasdelivery.model.order import Order
from uasdelivery.model.places import XY, Depot
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import Station
from uasdelivery.solver.jit import is_cached
from uasdelivery.solver.problem import Fleet, Problem, make_problem
from uasdelivery.solver.stations.labels import DEPOT, RESULT, START, find_landings
from uasdelivery.solver.stations.network import make_network

log = logging.getLogger(__name__)


class Stage(NamedTuple):
    """A flight that ends at a numbered `station`, or at the depot, `after` so many stops.

    Launched at `earliest` or later, it takes `length` minutes, and then some on the `ground`.
    `offsets` are the minutes from its launch to each of its stops, if it never hovers.
    """

    station: int
    after: int
    earliest: float
    length: float
    ground: float
    energy_wh: float
    offsets: list[float]


class Way(NamedTuple):
    """A trip that launches by `last`. It is back `busy` minutes after its launch or its `wake`."""

    stages: list[Stage]
    miles: float
    busy: float
    wake: float
    last: float

    @property
    def earliest(self) -> float:
        """The first launch with no needless wait on the way."""
        return min(self.wake, self.last)

    @property
    def offsets(self) -> list[float]:
        """The minutes from launch to each stop, if the drone waits nowhere."""
        offsets, before = list[float](), 0.0
        for stage in self.stages:
            offsets += [before + offset for offset in stage.offsets]
            before += stage.length + stage.ground
        return offsets


def get_ready() -> None:
    """Compile the choice of landings, if that has yet to be done on this machine."""
    if not is_cached(find_landings):
        log.info("Compiling the choice of stations. This happens once.")
        at = XY(x=0, y=0)
        order = Order(id="any", location=at, weight_lb=0, ready_min=0, due_min=0)
        day = Scenario(depots=[Depot(location=at)], stations=[Station(location=at)], orders=[order])
        problem = make_problem(day)
        Router(problem, problem.fleets[0]).way([0])


def always_open(problem: Problem) -> Problem:
    """Return a problem without its stations' hours."""
    stations = (own.replace(open_min=None, close_min=None) for own in problem.stations)
    return problem._replace(stations=tuple(stations))


def timeless(problem: Problem) -> Problem:
    """Return a problem without its stations' hours or its orders' deadlines."""
    return always_open(problem)._replace(due=np.full(problem.size, math.inf))


class Router:
    """Finds the landings of one fleet's trips, just as the search does."""

    def __init__(self, problem: Problem, fleet: Fleet) -> None:
        self._problem, self._fleet, self._service = problem, fleet, problem.service(fleet)
        self._network = make_network(problem, [fleet])
        self._known: dict[tuple[int, ...], Way | None] = {}

    def way(self, stops: Sequence[int]) -> Way | None:
        """Return the best way to fly some stops in turn, or None if there is none."""
        if (key := tuple(stops)) not in self._known:
            self._known[key] = self._find(list(stops))
        return self._known[key]

    def _find(self, stops: list[int]) -> Way | None:
        problem, network, home = self._problem, self._network, self._problem.home(self._fleet)
        rows, places = network.stops[: len(stops) + 1], np.array([home, *stops, home])
        rows["miles"], rows["minutes"] = problem.legs(self._fleet, places[:-1], places[1:])
        rows["place"], rows["service"][:-1] = places[1:], self._service[stops]
        for name in ("ready", "due", "weight", "release"):
            rows[name][:-1] = getattr(problem, name)[stops]
        if not find_landings(network, 0, len(stops), math.inf):
            return None
        stages, number = [], RESULT
        while number != START:
            stages.append(self._stage(number))
            number = network.labels[number]["parent"]
        totals = network.labels[RESULT][["miles", "offset", "trip_wake", "trip_last"]].tolist()
        return Way(stages[::-1], *totals)

    def _stage(self, number: int) -> Stage:
        network = self._network
        end = network.labels[number]
        start = network.labels[end["parent"]]
        stops = network.stops[start["first"] : end["first"]]
        legs = stops["minutes"].copy()
        if len(stops) and start["station"] != DEPOT:
            legs[0] = network.ways[0, stops[0]["place"], start["station"]]["from_min"]
        offsets = (legs + stops["service"]).cumsum() - stops["service"]
        fields = ["prior_earliest", "prior_length", "prior_ground", "prior_energy"]
        earliest, length, ground, energy = end[fields].tolist()
        place = int(end["station"]), int(end["first"])
        return Stage(*place, earliest, length, ground, energy, offsets.tolist())
