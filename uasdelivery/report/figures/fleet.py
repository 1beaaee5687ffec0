"""The drone whose limits the figures show."""

from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Plan

ROUNDING = 1e-6  # An amount may pass its limit by this much.


def drone_type(plan: Plan) -> Drone:
    """Return the type of drone that flies the plan."""
    return plan.scenario.drones[0]
