"""A type of drone: its limits, its battery and its costs."""

import math
from typing import Annotated, Any, Self

from pydantic import Field

from uasdelivery.model.aircraft import PRESETS, preset_keys
from uasdelivery.model.battery import Battery
from uasdelivery.model.errors import InputError
from uasdelivery.model.record import (
    SMALLEST,
    Amount,
    Count,
    Limit,
    Positive,
    Record,
    added,
    validated,
)
from uasdelivery.model.units import Units, model_key
from uasdelivery.model.wind import Wind

_FAR_BEYOND = 1.25


class _Range(Record):
    range_mi: Annotated[Limit, Field(ge=SMALLEST)] | None


class Drone(Record):
    """A type of drone. The defaults are the paper's; ``math.inf`` lifts a limit.

    ``Drone(preset="hybrid")`` fills the keys that are left out from an illustrative class of
    aircraft: ``"multirotor"``, ``"hybrid"`` or ``"fixed-wing"``.

    Attributes
    ----------
    speed_mph
        Through the air.
    payload_lb
        The most that one trip may carry.
    endurance_min
        The longest time from a launch to the next landing at the depot or a station, with hover
        and service.
    round_trip_mi
        The range, which is given as `range_mi`: the miles on one charge, laden and in still air.
        A drone with a range has no limit on its endurance, unless that is given too.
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

    shorthands = ("range_mi", "preset")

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
    round_trip_mi: Positive | None = added(None)

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        own = _with_range(values)
        if (name := own.pop("preset", None)) is not None:
            given = {model_key(str(key))[0] for key in own}
            own = {key: value for key, value in preset_keys(name).items() if key not in given} | own
        return {"endurance_min": math.inf} | own if own.get("round_trip_mi") else own

    def is_grounded_by(self, wind: Wind | None) -> bool:
        """Tell whether a wind is above the drone's limit, or too strong for it to make headway."""
        limit = math.inf if self.max_wind_mph is None else self.max_wind_mph
        return wind is not None and (wind.speed_mph > limit or wind.speed_mph >= self.speed_mph)

    @property
    def cruise_min(self) -> float:
        """The minutes of flying that the range allows on one charge; infinite without one."""
        return 60 * (self.round_trip_mi or math.inf) / self.speed_mph

    @property
    def range_mi(self) -> float:
        """The range that was given. For a drone that was given none, it is `radius_mi`."""
        return self.round_trip_mi or self.radius_mi

    @property
    def radius_mi(self) -> float:
        """The farthest site that the drone can serve and return from, unladen and in still air."""
        minutes = min(max(self.endurance_min - self.service_min, 0), self.cruise_min)
        if battery := self.battery:
            one, two = (battery.leg_wh(0, self.altitude_ft, cruise, 0) for cruise in (1, 2))
            minutes = min(minutes, 2 * max(1 + (battery.usable_wh / 2 - one) / (two - one), 0))
        return math.inf if math.isinf(minutes) else minutes * self.speed_mph / 120

    def longest_leg_min(self, load_lb: float) -> float:
        """Return the minutes for which one charge carries a load from one station to another."""
        minutes = min(self.endurance_min, self.cruise_min)
        if battery := self.battery:
            spare_wh = battery.usable_wh - battery.leg_wh(load_lb, self.altitude_ft, 1, 0)
            minutes = min(minutes, max(1 + 60 * spare_wh / battery.watts("cruise", load_lb), 0))
        return minutes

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
        if self.round_trip_mi and self.endurance_min < self.cruise_min:
            found.append(
                f"cannot fly its range of {units.distance.text(self.round_trip_mi, '.4g')} within "
                f"its endurance of {self.endurance_min:g} min. Raise endurance_min, or leave it out"
            )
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

    def tireless(self) -> Self:
        """Return the drone with no limit on how far it flies."""
        return self.replace(endurance_min=math.inf, battery=None, round_trip_mi=None)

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
        """Like `replace`, but a key may reach into the battery, as in ``battery.hover.base_w``.

        A new range or preset lifts an endurance that is still the default.
        """
        values, changes = self.model_dump(exclude_none=True), _with_range(changes)
        if (name := changes.pop("preset", None)) is not None:
            is_unnamed = self.name in (Drone().name, *(own["name"] for own in PRESETS.values()))
            values |= preset_keys(name) | ({} if is_unnamed else {"name": self.name})
        if (name or changes.get("round_trip_mi")) and self.endurance_min == Drone().endurance_min:
            values["endurance_min"] = math.inf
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


def _with_range(values: dict[str, Any]) -> dict[str, Any]:
    """Return a copy in which `range_mi`, or its metric form, is the field that holds it."""
    stated = {key: value for key, value in values.items() if model_key(str(key))[0] == "range_mi"}
    rest = {key: value for key, value in values.items() if key not in stated}
    if stated:
        miles = validated(_Range, stated, "The drone").range_mi
        rest["round_trip_mi"] = None if miles == math.inf else miles
    return rest


def _battery_values(battery: Any) -> Any:
    if isinstance(battery, dict):
        return battery
    return validated(Battery, battery, "battery").model_dump(exclude_none=True)
