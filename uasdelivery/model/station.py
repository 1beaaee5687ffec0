"""A place on the way where a drone's endurance, range and charge are restored."""

import math
from typing import Any, Self

from pydantic import Field, model_validator

from uasdelivery.model.drone import Drone
from uasdelivery.model.places import Location, Place
from uasdelivery.model.record import Amount, Positive

_USUAL_SWAP_MIN = 5


class Station(Place):
    """A place to swap a battery or recharge, as in ``Station(name="Hill", lat=-2, lon=30)``.

    It loads no parcels, and has room for any number of drones.

    Attributes
    ----------
    swap_min
        The fixed time of each visit. It is 5 unless the station recharges, and then 0.
    recharge_min
        The time to recharge from empty. A visit takes the share of it that the drone has used.
    charge_w
        The charger's power, in place of `recharge_min`. The drones must have batteries.
    open_min, close_min
        Its hours, in minutes after the scenario's opening. A drone lands and leaves within them.
    cost_per_day
        Its price, which a study counts.
    """

    name: str = Field(default="Station", min_length=1)
    location: Location
    swap_min: Amount = _USUAL_SWAP_MIN
    recharge_min: Positive | None = None
    charge_w: Positive | None = None
    open_min: Amount | None = None
    close_min: Positive | None = None
    cost_per_day: Amount | None = None

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        values = super()._prepare(values)
        if isinstance(values, dict) and (values.get("recharge_min") or values.get("charge_w")):
            return {"swap_min": 0} | values
        return values

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if self.recharge_min and self.charge_w:
            raise ValueError("recharge_min and charge_w say the same thing; keep one")
        return self

    @property
    def swaps(self) -> bool:
        """True if it swaps batteries, and False if it recharges them."""
        return not (self.recharge_min or self.charge_w)

    def full_min(self, drone: Drone) -> float:
        """Return how long it takes to recharge a drone from empty; 0 if it swaps."""
        if self.charge_w and drone.battery:
            return 60 * drone.battery.capacity_wh / self.charge_w
        return self.recharge_min or 0.0

    def visit_min(self, drone: Drone, used: float) -> float:
        """Return the least time on the ground for a drone that has `used` a share of its charge."""
        return self.swap_min + used * self.full_min(drone)


def share_used(drone: Drone, minutes: float, cruise_min: float, energy_wh: float | None) -> float:
    """Return the share that a stage uses of the battery, or else the range, or the endurance."""
    if drone.battery:
        return (energy_wh or 0.0) / drone.battery.capacity_wh
    if math.isfinite(drone.cruise_min):
        return cruise_min / drone.cruise_min
    return minutes / drone.endurance_min
