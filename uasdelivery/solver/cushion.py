"""Make a finished plan bear delays. Its trips, its miles and its number of drones stay the same.

Drones trade the rest of their days where that leaves room before a tight trip. Each trip then
launches early enough for its windows, and those with time to spare keep apart from the others.
"""

import heapq
import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.model.delays import Delays
from uasdelivery.solver.launches import Job, Jobs, latest_launches
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.timing import Flown, Timer

_SAMPLES, _SWEEPS, _PARTNERS, _AHEAD = 128, 3, 16, 3
_MOST_TRIPS, _MOST_TRIES = 3000, 3000
# A trip that has this long before a deadline, and this share of its time so far, is safe.
_SAFE_MIN, _SAFE_SHARE = 4.0, 0.15
_APART_MIN = 1.0


def cushioned(problem: Problem, flown: Flown) -> Flown:
    """Return the same trips, with other launches and perhaps on other drones of their fleets."""
    jobs = Jobs(problem)
    days = [list(map(jobs.of, flights)) for flights in flown]
    by_fleet = defaultdict(list)
    for day in days:
        by_fleet[day[0].fleet.depot, day[0].fleet.kind].append(day)
    if sum(map(len, days)) <= _MOST_TRIPS:
        for own in by_fleet.values():
            _Trading(problem, own, _MOST_TRIES * len(own) // len(days)).run()
    timers = {
        key: Timer(problem, own[0][0].fleet, np.array([s for d in own for j in d for s in j.stops]))
        for key, own in by_fleet.items()
    }
    return [
        [
            timers[j.fleet.depot, j.fleet.kind].fly(j.stops, at)
            for j, at in zip(day, own, strict=True)
        ]
        for day, own in zip(days, _launches(problem, jobs, days), strict=True)
    ]


def _launches(problem: Problem, jobs: Jobs, days: list[list[Job]]) -> list[list[float]]:
    """Launch trips in turn, the most urgent first, each a little after its depot's last."""
    safe = [_safe_launches(jobs, day) for day in days]
    trips = Counter(job.fleet.depot for day in days for job in day)
    apart = {depot: min(_APART_MIN, problem.closing / count / 2) for depot, count in trips.items()}
    previous, launches = dict.fromkeys(trips, -math.inf), [list[float]() for _ in days]

    def turn(drone: int, free: float) -> tuple[float, float, int]:
        job, by = days[drone][len(launches[drone])], safe[drone][len(launches[drone])]
        return max(min(job.calm, by), job.earliest, free), by, drone

    queue = sorted(turn(drone, -math.inf) for drone in range(len(days)))
    while queue:
        soonest, by, drone = heapq.heappop(queue)
        job = days[drone][len(launches[drone])]
        depot = job.fleet.depot
        launch = max(min(previous[depot] + apart[depot], by), soonest)
        previous[depot] = max(previous[depot], launch)
        launches[drone].append(launch)
        if len(launches[drone]) < len(days[drone]):
            heapq.heappush(queue, turn(drone, job.free(launch)))
    return launches


def _safe_launches(jobs: Jobs, day: Sequence[Job]) -> list[float]:
    """Return by when each trip should launch, for everyday delays to make no order late."""
    safe, possible = [math.inf], latest_launches(day)
    for job in reversed(day):
        offsets = zip(job.stops, job.offsets, strict=True)
        own = min(jobs.due[stop] - (1 + _SAFE_SHARE) * offset for stop, offset in offsets)
        safe.append(min(own - _SAFE_MIN, safe[-1] - job.busy - job.rest))
    return list(map(min, safe[:0:-1], possible))


class _Trading:
    """Swaps the tails of one fleet's days, judging each swap by some draws of everyday delays."""

    def __init__(self, problem: Problem, days: list[list[Job]], tries: int) -> None:
        self._days, self._tries, self._rng = days, tries, np.random.default_rng(0)
        service = problem.service(days[0][0].fleet)
        self._draws = {j.stops[0]: self._draw(j, problem, service) for day in days for j in day}
        self._states = [self._state(day) for day in days]

    def run(self) -> None:
        for _ in range(_SWEEPS):
            risks = [
                (-late, drone, at)
                for drone, (_, _, lates, _) in enumerate(self._states)
                for at, late in enumerate(lates)
                if at and late
            ]
            if not sum(self._improve(drone, at) for _, drone, at in sorted(risks)):
                return

    def _draw(self, job: Job, problem: Problem, service: Floats) -> tuple[Floats, Floats, Floats]:
        """Return by draw the last launch that is in time for each stop, the wake and the length."""
        delays, stops, rng = Delays(), list(job.stops), self._rng
        legs = np.diff([0, *job.offsets, job.busy]) - [0, *service[stops]]
        steps = legs[:, None] * rng.lognormal(0, delays.flight, (len(legs), _SAMPLES))
        steps[1:] += service[stops, None] * rng.lognormal(0, delays.service, (len(stops), _SAMPLES))
        offsets = steps.cumsum(axis=0)
        opens, last = (
            np.take(ends, stops)[:, None] - offsets[:-1] for ends in (problem.ready, problem.due)
        )
        wakes = np.maximum.accumulate(opens)
        last[1:][wakes[:-1] > last[1:]] = -np.inf  # A wait at an earlier stop makes it late anyway.
        return (
            last,
            wakes[-1],
            offsets[-1] + job.rest * rng.lognormal(0, delays.turnaround, _SAMPLES),
        )

    def _fly(
        self, day: Sequence[Job], free: float, drawn: Floats
    ) -> tuple[list[float], list[Floats], list[int]]:
        """Return when a drone is free before each trip and after, as planned and as drawn.

        Return too how many deliveries of each trip are late, over all the draws.
        """
        frees, draws, lates = [free], [drawn], []
        for job in day:
            last, wake, length = self._draws[job.stops[0]]
            planned = max(job.earliest, frees[-1])
            launch = np.maximum(draws[-1], planned)
            lates.append(int(np.count_nonzero(launch > last)))
            frees.append(job.free(planned))
            draws.append(np.maximum(launch, wake) + length)
        return frees, draws, lates

    def _state(self, day: list[Job]) -> tuple[list[float], list[Floats], list[int], list[float]]:
        flown = self._fly(day, -math.inf, np.full(_SAMPLES, -np.inf))
        return *flown, [*latest_launches(day), math.inf]

    def _improve(self, a: int, i: int) -> bool:
        """Give drone `a`'s trips from the `i`th on to the drone with which that helps most."""
        days, best = self._days, (0, a, i)
        if i >= len(days[a]) or self._tries <= 0:
            return False
        frees_a, draws_a, lates_a, latest_a = self._states[a]
        for b in self._rng.permutation(len(days))[:_PARTNERS].tolist():
            frees_b, draws_b, lates_b, latest_b = self._states[b]
            for j in range(bisect_left(latest_b, frees_a[i]), len(days[b]) + 1) if b != a else ():
                if frees_b[j] > latest_a[i]:
                    break
                self._tries -= 1
                change = sum(self._fly(days[b][j : j + _AHEAD], frees_a[i], draws_a[i])[2])
                change += sum(self._fly(days[a][i : i + _AHEAD], frees_b[j], draws_b[j])[2])
                change -= sum(lates_a[i : i + _AHEAD]) + sum(lates_b[j : j + _AHEAD])
                best = min(best, (change, b, j)) if change < 0 else best
        change, b, j = best
        if change:
            days[a][i:], days[b][j:] = days[b][j:], days[a][i:]
            self._states[a], self._states[b] = self._state(days[a]), self._state(days[b])
        return change < 0
