"""A type of drone: its limits, its battery and its costs."""

import math
from typing import Any, Self

from pydantic import Field

from uasdelivery.model.battery import Battery
from uasdelivery.model.errors import InputError
from uasdelivery.model.record import Amount, Count, Limit, Positive, Record, added, validated
from uasdelivery.model.units import Units, model_key
from uasdelivery.model.wind import Wind

_FAR_BEYOND = 1.25


class Drone(Record):
    """A type of drone. The defaults are the paper's; ``math.inf`` lifts a limit.

    Attributes
    ----------
    speed_mph
        Through the air.
    payload_lb
        The most that one trip may carry.
    endurance_min
        The longest trip, launch to return, with hover and service.
    max_hover_min
        The longest wait for a window to open, at any one stop.
    service_min
        Landing, delivery and take-off at each stop.
    turnaround_min
        Reloading and a battery swap, between a drone's trips.
    max_stops
        The most orders on one trip; 1 is single-package operation, None is no limit.
    count
        The most drones of this type that may fly; None takes as many as the orders need.
    cost_per_day, cost_per_trip, cost_per_mi, cost_per_kwh
        Prices in any one currency. The first is for each drone that flies at all.
    battery
        The energy rule, which holds beside the endurance. A preset's name will do.
    max_wind_mph
        The strongest wind in which it may fly.
    slack_min
        Room for delays. Each order is reached this long before it is due, or as its window opens
        if that is shorter, and this much is added to the turnaround between trips.
    """

    name: str = "Standard"
    speed_mph: Positive = 50
    payload_lb: Limit = Field(default=10, gt=0)
    endurance_min: Limit = Field(default=60, gt=0)
    max_hover_min: Limit = Field(default=5, ge=0)
    service_min: Amount = 3
    turnaround_min: Amount = 15
    altitude_ft: Amount = 300
    max_stops: Count | None = None
    count: Count | None = None
    cost_per_day: Amount | None = None
    cost_per_trip: Amount | None = None
    cost_per_mi: Amount | None = None
    cost_per_kwh: Amount | None = None
    battery: Battery | None = None
    max_wind_mph: Amount | None = added(None)
    slack_min: Amount = added(0)

    def is_grounded_by(self, wind: Wind | None) -> bool:
        """Tell whether a wind is above the drone's limit, or too strong for it to make headway."""
        limit = math.inf if self.max_wind_mph is None else self.max_wind_mph
        return wind is not None and (wind.speed_mph > limit or wind.speed_mph >= self.speed_mph)

    @property
    def range_mi(self) -> float:
        """The farthest site that the drone can serve and return from, unladen and in still air."""
        minutes = max(self.endurance_min - self.service_min, 0)
        if battery := self.battery:
            one, two = (battery.leg_wh(0, self.altitude_ft, cruise, 0) for cruise in (1, 2))
            minutes = min(minutes, 2 * max(1 + (battery.usable_wh / 2 - one) / (two - one), 0))
        return math.inf if math.isinf(minutes) else minutes * self.speed_mph / 120

    @property
    def priced(self) -> bool:
        """True if any cost is given."""
        prices = (self.cost_per_day, self.cost_per_trip, self.cost_per_mi, self.cost_per_kwh)
        return any(price is not None for price in prices)

    def doubts(self, units: Units) -> list[str]:
        """Return what a planner should know before trusting this type's figures."""
        found = []
        if self.cost_per_kwh and not self.battery:
            found.append("has a cost_per_kwh but no battery, so its cost leaves out the energy")
        known = self.battery.measured_up_to if self.battery else {}
        beyond = [
            f"{unit.text(getattr(self, key), '.3g')} against {unit.text(most, '.2g')}"
            for key, most in known.items()
            if (unit := units.of(key)) and getattr(self, key) > _FAR_BEYOND * most
        ]
        if beyond and self.battery:
            found.append(
                f"is far outside what its battery preset {self.battery.preset!r} was measured for "
                f"({'; '.join(beyond)}), so its energy is a guess. Lower that, or give the "
                "battery your own figures"
            )
        return [f"The drone {self.name!r} {doubt}." for doubt in found]

    def trip_cost(self, miles: float, energy_wh: float | None) -> float:
        """Return the cost of one trip, without that of the day."""
        energy = (self.cost_per_kwh or 0) * (energy_wh or 0) / 1000
        return (self.cost_per_trip or 0) + (self.cost_per_mi or 0) * miles + energy

    def turnaround_after(self, energy_wh: float | None) -> float:
        """Return the minutes on the ground after a trip. Loading goes on during a recharge."""
        if self.battery and self.battery.charging == "recharge":
            return max(self.turnaround_min, self.battery.charge_min(energy_wh or 0.0))
        return self.turnaround_min

    def with_keys(self, changes: dict[str, Any]) -> Self:
        """Like `replace`, but a key may reach into the battery, as in ``battery.hover.base_w``."""
        values = self.model_dump(exclude_none=True)
        for path in sorted(changes, key=lambda path: (path.count("."), "preset" not in path)):
            *parents, key = ["battery"] if path == "battery.preset" else path.split(".")
            table = values
            for parent in parents:
                if parent == "battery" and table.get(parent) is not None:
                    table[parent] = _battery_values(table[parent])
                table[parent] = table.get(parent) or {}
                if not isinstance(table := table[parent], dict):
                    raise InputError(f"{parent} has no key {key!r}. Set {parent} itself.")
            table.pop(model_key(key)[0], None)
            table[key] = changes[path]
        return validated(type(self), values, f"Drone {self.name!r}")


def _battery_values(battery: Any) -> Any:
    if isinstance(battery, dict):
        return battery
    return validated(Battery, battery, "battery").model_dump(exclude_none=True)
