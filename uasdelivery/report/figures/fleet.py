"""The drone whose limits the figures show."""

from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Drone

ROUNDING = 1e-6  # An amount may pass its limit by this much.


def drone_type(plan: Plan) -> Drone:
    """Return the type of drone that flies the plan."""
    return plan.scenario.drones[0]
