"""PyVRP on our scenarios."""

import math
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import MaxRuntime

from uasdelivery.bench.results import Outcome
from uasdelivery.geo.legs import frame_of
from uasdelivery.model.scenario import Scenario

# PyVRP counts in integers: thousandths, unless the set has a rounding of its own.
_DECIMALS = 3
_GROWTH_PCT = (5, 10, 25, 50)


def relaxed_rules(scenario: Scenario) -> str:
    """Name the scenario's rules that PyVRP cannot state."""
    drone = scenario.drones[0]
    rules = {
        "hover": math.isfinite(drone.max_hover_min),
        "endurance": math.isfinite(drone.endurance_min),
        "max_stops": drone.max_stops,
        "airspace": scenario.airspace,
    }
    return " or ".join(rule for rule, applies in rules.items() if applies)


def growing_fleets(scenario: Scenario, first: int) -> list[int]:
    """Return a fleet and a few larger ones, within any that the scenario allows."""
    sizes = [max(first, 1)]
    for pct in _GROWTH_PCT:
        sizes.append(max(sizes[-1] + 1, math.ceil(first * (100 + pct) / 100)))
    return sorted({min(size, _most_drones(scenario)) for size in sizes})


def solve_with_pyvrp(
    scenario: Scenario, fleets: Sequence[int], time_limit: float, seed: int, workers: int
) -> Outcome:
    """Give each of `fleets` the whole time in turn, and return the first feasible plan.

    With no `fleets`, it has as many drones as the scenario allows. Each worker is a process with
    a seed of its own, and the best of them counts.
    """
    seeds = range(seed * workers, (seed + 1) * workers)
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        for tries, fleet in enumerate(fleets or [_most_drones(scenario)], 1):
            outcomes = pool.map(partial(_search, scenario, fleet, time_limit), seeds)
            best = min(
                outcomes, key=lambda o: (bool(o.failure), o.drones if fleets else 0, o.distance)
            )
            best = best._replace(fleets_given=tuple(fleets[:tries]))
            if not best.failure:
                break
    return best


def _most_drones(scenario: Scenario) -> int:
    depot, drone = scenario.depots[0], scenario.drones[0]
    counts = drone.count, depot.count, dict(depot.drones or ()).get(drone.name)
    return min(filter(None, counts), default=len(scenario.orders))


def _search(scenario: Scenario, fleet: int, time_limit: float, seed: int) -> Outcome:
    started = time.monotonic()
    scale = 10 ** (scenario.leg_decimals or _DECIMALS)
    data = _problem_data(scenario, fleet, scale)
    stop = MaxRuntime(max(started + time_limit - time.monotonic(), 0))
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        best = pyvrp.solve(data, stop, seed, collect_stats=False).best
    failure = "" if best.is_feasible() else "no feasible plan"
    return Outcome(best.num_routes(), best.distance() / scale, time.monotonic() - started, failure)


def _problem_data(scenario: Scenario, fleet: int, scale: int) -> pyvrp.ProblemData:
    def whole(value: float) -> int:
        return round(value * scale)

    (depot,), (drone,), orders = scenario.depots, scenario.drones, scenario.orders
    opening, closing = map(whole, scenario.hours_of(depot))
    reloads = whole(drone.turnaround_min) < closing
    turnaround = whole(drone.turnaround_min) if reloads else 0
    # Turnaround lengthens the way into a second depot, at which drones reload. As that depot's
    # service it would begin only once the next trip's orders are released.
    homes = 2 if turnaround else 1
    frame = frame_of(scenario)
    points = frame.project([depot.location] * homes + [order.location for order in orders])
    miles = frame.miles(points[:, None], points[None])
    distances: Any = np.rint(miles * scale).astype(np.int64)
    durations: Any = np.rint(miles * scale * (60 / drone.speed_mph)).astype(np.int64)
    durations[homes:, homes - 1] += turnaround
    clients = [
        pyvrp.Client(
            location=at,
            delivery=[whole(order.weight_lb)],
            service_duration=whole(
                drone.service_min if order.service_min is None else order.service_min
            ),
            tw_early=whole(max(order.ready_min, 0)),
            tw_late=whole(order.due_min),
            release_time=whole(max(order.release_min or 0, 0)),
        )
        for at, order in enumerate(orders, homes)
    ]
    depots = [pyvrp.Depot(at, tw_early=opening, tw_late=closing) for at in range(homes)]
    drones = pyvrp.VehicleType(
        num_available=fleet,
        capacity=[whole(min(drone.payload_lb, sum(order.weight_lb for order in orders)))],
        tw_early=opening,
        tw_late=closing,
        reload_depots=[homes - 1] if reloads else [],
    )
    locations = [pyvrp.Location(x, y) for x, y in points]
    return pyvrp.ProblemData(locations, clients, depots, [drones], [distances], [durations])
