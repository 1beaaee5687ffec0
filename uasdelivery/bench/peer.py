"""PyVRP on our scenarios."""

import math
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

from uasdelivery.bench.results import Outcome
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.solve import solve

# PyVRP counts in integers: thousandths, unless the set has a rounding of its own.
_DECIMALS = 3
# The share of the time spent on the fleet, where that comes before distance.
_FLEET_SHARE = 0.75


def relaxed_rules(scenario: Scenario) -> str:
    """Name the scenario's rules that PyVRP cannot state."""
    drone = scenario.drones[0]
    limits = {
        "hover": drone.max_hover_min,
        "endurance": drone.endurance_min,
        "max_stops": drone.max_stops or math.inf,
    }
    return " or ".join(rule for rule, limit in limits.items() if math.isfinite(limit))


def solve_with_pyvrp(
    scenario: Scenario, objective: str, time_limit: float, seed: int, workers: int
) -> Outcome:
    """Search in one process per worker, each with a seed of its own, and return the best."""
    search = partial(_search, scenario, objective, time_limit)
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        outcomes = list(pool.map(search, range(seed * workers, (seed + 1) * workers)))
    by_fleet = objective == "drones"
    return min(outcomes, key=lambda o: (bool(o.failure), o.drones if by_fleet else 0, o.distance))


def _search(scenario: Scenario, objective: str, time_limit: float, seed: int) -> Outcome:
    started = time.monotonic()
    scale = 10 ** (scenario.leg_decimals or _DECIMALS)
    data, start = _problem_data(scenario, scale), None
    if objective == "drones":
        data = _with_fleet(data, max(solve(scenario, "parallel").summary.drones, 1))
        data, start = _shrink_fleet(data, started + _FLEET_SHARE * time_limit, seed)
    stop = _until(started + time_limit)
    best = pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=start).best
    failure = "" if best.is_feasible() else "no feasible plan"
    return Outcome(best.num_routes(), best.distance() / scale, time.monotonic() - started, failure)


def _shrink_fleet(
    data: pyvrp.ProblemData, deadline: float, seed: int
) -> tuple[pyvrp.ProblemData, pyvrp.Solution | None]:
    """Take a vehicle away each time that a plan is feasible; return the last fleet that had one.

    A fixed cost per vehicle does not serve: PyVRP's moves rarely empty a route of many trips.
    """
    trial, found, start = data, None, None
    while time.monotonic() < deadline:
        stop = MultipleCriteria([FirstFeasible(), _until(deadline)])
        best = pyvrp.solve(trial, stop, seed, collect_stats=False, initial_solution=start).best
        if not best.is_feasible():
            break
        data, found = trial, best
        if best.num_routes() == 1:
            break
        trial = _with_fleet(data, best.num_routes() - 1)
        start = pyvrp.Solution(trial, sorted(best.routes(), key=len)[1:])
    return data, found


def _with_fleet(data: pyvrp.ProblemData, size: int) -> pyvrp.ProblemData:
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=size)])


def _until(deadline: float) -> MaxRuntime:
    return MaxRuntime(max(deadline - time.monotonic(), 0))


def _problem_data(scenario: Scenario, scale: int) -> pyvrp.ProblemData:
    def whole(value: float) -> int:
        return round(value * scale)

    drone = scenario.drones[0]
    problem = make_problem(scenario)
    service = problem.service(problem.fleets[0])
    points = np.vstack([np.zeros(2), problem.xy[:-1]])
    miles = problem.frame.miles(points[:, None], points[None])
    closing = whole(problem.closing)
    clients = [
        pyvrp.Client(
            location=at + 1,
            delivery=[whole(problem.weight[at])],
            service_duration=whole(service[at]),
            tw_early=whole(max(problem.ready[at], 0)),
            tw_late=whole(problem.due[at]),
            release_time=whole(problem.release[at]),
        )
        for at in range(len(scenario.orders))
    ]
    depots = [pyvrp.Depot(0, tw_late=closing)]
    reloads = drone.turnaround_min < problem.closing
    if reloads and drone.turnaround_min:
        # A depot's service also precedes a first trip, so turnaround needs a depot of its own.
        depots.append(pyvrp.Depot(0, tw_late=closing, service_duration=whole(drone.turnaround_min)))
    fleet = pyvrp.VehicleType(
        num_available=drone.count or len(clients),
        capacity=[whole(min(drone.payload_lb, problem.weight.sum()))],
        tw_late=closing,
        reload_depots=[len(depots) - 1] if reloads else [],
    )
    distances: Any = np.rint(miles * scale).astype(np.int64)
    durations: Any = np.rint(miles * scale * (60 / drone.speed_mph)).astype(np.int64)
    locations = [pyvrp.Location(x, y) for x, y in points]
    return pyvrp.ProblemData(locations, clients, depots, [fleet], [distances], [durations])
