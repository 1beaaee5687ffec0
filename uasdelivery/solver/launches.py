"""When a finished trip may launch, and when that leaves its drone free again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from uasdelivery.solver.problem import EPSILON, Fleet, Problem
from uasdelivery.solver.timing import Flight


class Job(NamedTuple):
    """A trip without a launch time. It may launch from `earliest` to `last`.

    Before `calm` it would hover for longer than it must. Before `wake` it waits for some window,
    and is back no sooner. `offsets` are the minutes from launch to each stop if it never waits.
    """

    fleet: Fleet
    stops: Sequence[int]
    offsets: list[float]
    earliest: float
    calm: float
    wake: float
    last: float
    busy: float
    rest: float

    def free(self, launch: float) -> float:
        """Return when the drone is turned around."""
        return max(launch, self.wake) + self.busy + self.rest


class Jobs:
    """Makes the jobs of a problem's flights."""

    def __init__(self, problem: Problem) -> None:
        self.ready, self.due = problem.ready.tolist(), problem.due.tolist()
        self._release = problem.release.tolist()

    def of(self, flight: Flight) -> Job:
        fleet, drone, stops = flight.fleet, flight.fleet.drone, flight.stops
        if way := flight.way:
            window = way.earliest, way.earliest, way.wake, way.last
            return Job(fleet, stops, way.offsets, *window, way.busy, flight.free - flight.back)
        released = max(fleet.opening, *(self._release[stop] for stop in stops))
        offsets, waited, wake, earliest, last = [], 0.0, -math.inf, released, math.inf
        for stop, arrival, start in zip(stops, flight.arrivals, flight.starts, strict=True):
            offsets.append(offset := arrival - flight.depart - waited)
            waited, opens = waited + start - arrival, self.ready[stop] - offset
            if opens - wake > drone.max_hover_min + EPSILON:
                earliest = max(earliest, opens - drone.max_hover_min)
            wake, last = max(wake, opens), min(last, self.due[stop] - offset)
        busy = flight.back - flight.depart - waited
        last = min(last, fleet.closing - busy)
        calm = max(min(wake, last), released)
        # Hovering would use up a battery's energy, which the plan has already counted.
        earliest = calm if drone.battery else max(earliest, wake + busy - drone.endurance_min)
        rest = flight.free - flight.back
        return Job(fleet, stops, offsets, min(earliest, calm), calm, wake, last, busy, rest)


def latest_launches(jobs: Sequence[Job]) -> list[float]:
    """Return the latest that each of a drone's trips may launch, for the later ones to fit too."""
    latest = [math.inf]
    for job in reversed(jobs):
        latest.append(min(job.last, latest[-1] - job.busy - job.rest))
    return latest[:0:-1]


def launches_near(jobs: Sequence[Job], wanted: Sequence[float], free: float) -> list[float]:
    """Return the launches of a drone that is `free` from some time, each as near as can be."""
    launches = []
    for job, want, latest in zip(jobs, wanted, latest_launches(jobs), strict=True):
        launches.append(max(min(want, latest), job.earliest, free))
        free = job.free(launches[-1])
    return launches
