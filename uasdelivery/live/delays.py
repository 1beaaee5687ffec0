"""Fly trips again and again, with each leg, stop and turnaround taking more or less time."""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.model.delays import Delays
from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Plan, Trip

_ROUNDING_MIN = 1e-6


class Outcome(NamedTuple):
    """One trip's times, with a column for each run. `arrivals` and `late` have a row a stop."""

    launch: Floats
    arrivals: Floats
    late: Floats  # minutes; 0 if on time
    back: Floats
    free: Floats


def delayed_trips(plan: Plan, delays: Delays, runs: int, seed: int) -> list[Outcome]:
    """Return each trip's outcome. It launches as planned, or when its drone is ready if later."""
    rng, outcomes = np.random.default_rng(seed), []
    for journey in plan.journeys:
        free = np.full(runs, -np.inf)
        for trip in journey.trips:
            launch = np.maximum(free, trip.depart_min)
            outcomes.append(delayed(plan, plan.drone_of(journey), trip, launch, delays, rng))
            free = outcomes[-1].free
    return outcomes


def delayed(
    plan: Plan, drone: Drone, trip: Trip, launch: Floats, delays: Delays, rng: np.random.Generator
) -> Outcome:
    """Fly one of the plan's trips from some launch times. Its legs are as long as the plan says."""

    def drawn(minutes: float, sigma: float) -> Floats:
        return minutes * rng.lognormal(0, sigma, len(launch))

    now, planned, arrivals, late = launch, trip.depart_min, [], []
    for stop in trip.stops:
        order = plan.order(stop.order)
        service = drone.service_min if order.service_min is None else order.service_min
        arrivals.append(now + drawn(stop.arrive_min - planned, delays.flight))
        late.append(
            np.where(arrivals[-1] > order.due_min + _ROUNDING_MIN, arrivals[-1] - order.due_min, 0)
        )
        now = np.maximum(arrivals[-1], order.ready_min) + drawn(service, delays.service)
        planned = stop.start_min + service
    back = now + drawn(trip.return_min - planned, delays.flight)
    # A recharge takes as long as it takes; it is the work of people that varies.
    charging = (
        drone.replace(turnaround_min=0).turnaround_after(trip.energy_wh) if drone.battery else 0
    )
    rest = np.maximum(drawn(drone.turnaround_min, delays.turnaround), charging)
    shape = (-1, len(launch))
    return Outcome(launch, np.reshape(arrivals, shape), np.reshape(late, shape), back, back + rest)


def late_pct(plan: Plan, runs: int = 100) -> float:
    """Return the share of a plan's deliveries that everyday delays make late."""
    late = [outcome.late for outcome in delayed_trips(plan, Delays(), runs, 0)]
    return 100 * float(np.mean(np.concatenate(late) > 0)) if late else 0.0
