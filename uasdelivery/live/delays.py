"""Fly trips again and again, with each leg, stop and turnaround taking more or less time."""

from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.model.delays import Delays
from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Landing, Plan, Trip
from uasdelivery.model.station import share_used

_ROUNDING_MIN = 1e-6


class Outcome(NamedTuple):
    """One trip's times, with a column for each run. `arrivals` and `late` have a row a stop."""

    launch: Floats
    arrivals: Floats
    late: Floats  # minutes; 0 if on time
    free: Floats
    longest: Floats  # the minutes of its longest stage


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
    since, longest = launch, np.zeros_like(launch)
    for call in trip.calls:
        now = now + drawn(call.arrive_min - planned, delays.flight)
        if isinstance(call, Landing):
            # A drone that is behind time leaves as soon as it is full.
            swap, charging = _visit_min(plan, drone, trip, call)
            longest, planned = np.maximum(longest, now - since), call.leave_min
            since = now = np.maximum(now + drawn(swap, delays.turnaround) + charging, planned)
            continue
        order = plan.order(call.order)
        service = drone.service_min if order.service_min is None else order.service_min
        arrivals.append(now)
        late.append(np.where(now > order.due_min + _ROUNDING_MIN, now - order.due_min, 0))
        now = np.maximum(now, order.ready_min) + drawn(service, delays.service)
        planned = call.start_min + service
    back = now + drawn(trip.return_min - planned, delays.flight)
    # A recharge takes as long as it takes; it is the work of people that varies.
    charging = (
        drone.replace(turnaround_min=0).turnaround_after(trip.last_wh) if drone.battery else 0
    )
    rest = np.maximum(drawn(drone.turnaround_min, delays.turnaround), charging)
    shape, longest = (-1, len(launch)), np.maximum(longest, back - since)
    return Outcome(
        launch, np.reshape(arrivals, shape), np.reshape(late, shape), back + rest, longest
    )


def _visit_min(plan: Plan, drone: Drone, trip: Trip, landing: Landing) -> tuple[float, float]:
    """Return the fixed time of a visit to a station, and that of its recharge."""
    station, stage = plan.station(landing.station), trip.stages[trip.landings.index(landing)]
    used = share_used(drone, stage.duration_min, plan.cruise_min(drone, stage), stage.energy_wh)
    return station.swap_min, used * station.full_min(drone)


def late_pct(plan: Plan, runs: int = 100) -> float:
    """Return the share of a plan's deliveries that everyday delays make late."""
    late = [outcome.late for outcome in delayed_trips(plan, Delays(), runs, 0)]
    return 100 * float(np.mean(np.concatenate(late) > 0)) if late else 0.0
