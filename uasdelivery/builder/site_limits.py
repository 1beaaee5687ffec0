"""When each site can be served, and how heavy its orders may be."""

import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.frame import Floats
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.order import Order
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.solver.problem import ANY_DEPOT, Fleet, Problem, make_problem

Ints = NDArray[np.int64]

_LOADS_TRIED = 8


class SiteLimits(NamedTuple):
    """What one depot and type can do for each site. The other values mean nothing without room."""

    first: Ints  # whole minute of arrival
    last: Ints
    steps: Ints  # of weight above the lightest order
    room: Ints  # the most windows; 0 if it cannot be served


def site_limits(sites: Sequence[Site], scenario: Scenario, demand: Demand) -> SiteLimits:
    """Return for each site the limits of the fleet that lifts most to it, then has most time.

    `scenario` gives the depots, drones, hours and wind; its orders play no part.
    """
    if demand.min_weight_lb > (payload_lb := max(drone.payload_lb for drone in scenario.drones)):
        unit = UNITS[scenario.units].weight
        raise InputError(
            f"The lightest order ({unit.text(demand.min_weight_lb, 'g')}) is above the payload "
            f"({unit.text(payload_lb, 'g')}). Lower --demand min_weight_{unit.ending}, or raise "
            f"--set payload_{unit.ending}."
        )
    problem = problem_at(sites, scenario)
    options = np.array([fleet_limits(problem, fleet, demand) for fleet in problem.fleets])
    first, last, steps, room = options.transpose(1, 2, 0)
    best = np.lexsort((last - first, steps, room >= demand.min_windows))[:, -1]
    return SiteLimits(*options[best, :, np.arange(len(sites))].T)


def problem_at(sites: Sequence[Site], scenario: Scenario) -> Problem:
    """Return the problem of one weightless order at each site."""
    probes = [
        Order(
            id="site", location=site.location, depot=site.depot, weight_lb=0, ready_min=0, due_min=0
        )
        for site in sites
    ]
    return make_problem(scenario.model_copy(update={"orders": probes}))


def weight_steps(demand: Demand, payload_lb: float) -> int:
    """Return how many steps above the lightest order a payload allows; below 0 if not even it."""
    spread = min(demand.max_weight_lb, payload_lb) - demand.min_weight_lb
    return math.floor(round(spread / demand.weight_step_lb, 6)) if spread >= 0 else -1


def draw_weights(
    rng: np.random.Generator, steps: Ints, demand: Demand, scenario: Scenario
) -> list[float]:
    """Draw each order's weight, up to its own number of steps above the lightest."""
    payload_lb, unit = max(d.payload_lb for d in scenario.drones), UNITS[scenario.units].weight
    if demand.max_weight_lb > payload_lb:
        message = f"Weights are drawn only up to the drone's payload, {unit.text(payload_lb, 'g')}."
        warnings.warn(message, InputWarning, stacklevel=3)
    if (steps < weight_steps(demand, payload_lb)).any():
        message = "At some sites, weights are drawn only up to what a drone can carry that far."
        warnings.warn(message, InputWarning, stacklevel=3)
    low, high = demand.min_weight_lb, min(demand.max_weight_lb, payload_lb)
    weights = low + demand.weight_step_lb * rng.integers(0, steps + 1)
    return weights.round(6).clip(low, high).tolist()


def fleet_limits(problem: Problem, fleet: Fleet, demand: Demand) -> SiteLimits:
    drone, home, sites = fleet.drone, problem.home(fleet), slice(problem.size)
    # A leg that zones or wind forbid is infinite. Cut to longer than the day, it gives no NaN.
    out = problem.legs(fleet, home, sites)[1].clip(max=problem.closing + 1)
    back = problem.legs(fleet, sites, home)[1].clip(max=problem.closing + 1)
    first = np.ceil(fleet.opening + out).astype(np.int64)
    last = np.floor(fleet.closing - drone.service_min - back).clip(-1).astype(np.int64)
    steps = _steps_lifted(fleet, out, back, demand)
    flyable = (steps >= 0) & (out + back + drone.service_min <= drone.endurance_min)
    flyable &= out + back <= drone.cruise_min
    if problem.stations and not drone.is_grounded_by(problem.wind):
        for site, limits in _by_stations(problem, fleet, demand, np.flatnonzero(~flyable)):
            (first[site], last[site], steps[site], out[site]), flyable[site] = limits, True
    flyable &= (problem.tied == ANY_DEPOT) | (problem.tied == fleet.depot)
    flyable &= not drone.is_grounded_by(problem.wind)
    flyable &= demand.window != "within" or out <= demand.within_min
    room = np.clip((last - first + 1) // (demand.min_window_min + 1), 0, demand.max_windows)
    return SiteLimits(first, last, steps, room * flyable)


def _by_stations(
    problem: Problem, fleet: Fleet, demand: Demand, sites: Ints
) -> Iterator[tuple[int, tuple[int, int, int, float]]]:
    """Yield each site that stations bring in reach, with its limits and the minutes to it."""
    from uasdelivery.solver.stations.router import Router  # numba is slow to import.

    most, waiting = weight_steps(demand, fleet.drone.payload_lb), sites.tolist()
    # Only a battery minds the load.
    loads = np.linspace(most, 0, _LOADS_TRIED if fleet.drone.battery else 1).astype(int).tolist()
    for steps in dict.fromkeys(loads) if most >= 0 else ():
        weight = np.full(problem.size, demand.min_weight_lb + demand.weight_step_lb * steps)
        router = Router(problem._replace(weight=weight, due=np.full(problem.size, np.inf)), fleet)
        ways = {site: router.way([site]) for site in waiting}
        waiting = [site for site, way in ways.items() if not way]
        for site, way in ((site, way) for site, way in ways.items() if way):
            (out,) = way.offsets
            # A way that must wait for a station to open has no span of arrivals, and so no room.
            yield site, (math.ceil(way.wake + out), math.floor(way.last + out), steps, out)


def _steps_lifted(fleet: Fleet, out: Floats, back: Floats, demand: Demand) -> Ints:
    """Bisect for the heaviest order that payload and battery allow at each site; -1 is none."""
    high = np.full(len(out), weight_steps(demand, fleet.drone.payload_lb))
    if not fleet.drone.battery:
        return high
    low, spare_wh = np.full(len(out), -1), fleet.usable_wh - _legs_wh(fleet.drone, 0.0, back)
    while (low < high).any():
        middle = (low + high + 1) // 2
        load_lb = demand.min_weight_lb + demand.weight_step_lb * middle.clip(0)
        fits = _legs_wh(fleet.drone, load_lb, out) <= spare_wh
        low, high = np.where(fits, middle, low), np.where(fits, high, (middle - 1).clip(low))
    return low


def _legs_wh(drone: Drone, load_lb: Any, minutes: Floats) -> Floats:
    """Return `Battery.leg_wh` for arrays, from that of a leg of one minute."""
    assert drone.battery
    one_minute = drone.battery.leg_wh(load_lb, drone.altitude_ft, 1, 0)
    return one_minute + drone.battery.watts("cruise", load_lb) * (minutes - 1) / 60
