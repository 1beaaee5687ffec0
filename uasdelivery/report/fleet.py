"""What the map and the figures need to know of each trip's own type of drone."""

from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Journey, Plan, Stage, Stop, Trip

ROUNDING = 1e-6  # An amount may pass its limit by this much.


def typed_trips(plan: Plan) -> list[tuple[Drone, Trip]]:
    """Return every trip after the type of drone that flies it."""
    return [(plan.drone_of(journey), trip) for journey in plan.journeys for trip in journey.trips]


def typed_stages(plan: Plan) -> list[tuple[Drone, Stage]]:
    """Return every flight on one charge after the type of drone that flies it."""
    return [(drone, stage) for drone, trip in typed_trips(plan) for stage in trip.stages]


def leave_min(plan: Plan, journey: Journey, stop: Stop) -> float:
    """Return when service at a stop ends."""
    own = plan.order(stop.order).service_min
    return stop.start_min + (plan.drone_of(journey).service_min if own is None else own)
