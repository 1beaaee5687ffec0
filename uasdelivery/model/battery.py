"""The energy rule: what a battery holds, and the power that a loaded drone draws."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from uasdelivery.model.errors import suggest
from uasdelivery.model.record import Amount, Finite, Positive, Record
from uasdelivery.model.units import KG_PER_LB, model_key

PHASES = ("climb", "cruise", "hover", "descent")
_FT_PER_MIN_IN_MPH = 88


class Power(Record):
    """Watts drawn at an all-up mass of m kg: ``induced_w * m**1.5 + linear_w * m + base_w``."""

    induced_w: Amount = 0
    linear_w: Amount = 0
    base_w: Finite = 0

    def watts(self, mass_kg: float) -> float:
        """Return the power at an all-up mass."""
        return self.induced_w * mass_kg**1.5 + self.linear_w * mass_kg + self.base_w


def _matrice(b1: float, b0: float) -> dict[str, float]:
    return {"induced_w": b1 / math.sqrt(1.20), "base_w": b0}  # Air of 1.20 kg/m3.


# docs/fleets.md gives the sources, and the aircraft and loads for which each holds.
PRESETS: dict[str, dict[str, Any]] = {
    "cheng2020": {
        "capacity_wh": 270,
        "mass_kg": 3,
        "cruise": {"induced_w": math.sqrt(9.81**3 / (2 * 1.204 * 0.0064 * 6))},
    },
    "cheng2020-linear": {
        "capacity_wh": 270,
        "mass_kg": 3,
        "cruise": {"linear_w": 217, "base_w": 185 - 217 * 1.5},  # Their mass omits the frame.
    },
    "m100": {
        "capacity_wh": 99.9,
        "mass_kg": 3.715,
        "climb": _matrice(80.4, 13.8),
        "cruise": _matrice(68.9, 16.8),
        "descent": _matrice(71.5, -24.3),
    },
}
_MEASURED_UP_TO = {
    "cheng2020": {"payload_lb": 1.5 / KG_PER_LB},
    "cheng2020-linear": {"payload_lb": 1.5 / KG_PER_LB},
    "m100": {"speed_mph": 12 / model_key("speed_mps")[1], "payload_lb": 0.5 / KG_PER_LB},
}


class Battery(Record):
    """A battery, and the power model of the drone that carries it.

    Each leg climbs to the drone's altitude, cruises and descends, with the load still on board.

    Attributes
    ----------
    preset
        ``"cheng2020"``, ``"cheng2020-linear"`` or ``"m100"``: values for the keys left out.
    reserve_pct
        The share of `capacity_wh` that must remain on landing.
    mass_lb
        The drone with its battery and no load.
    cruise, climb, hover, descent
        The power in each phase. One that is None draws the power of `cruise`.
    charging
        ``"swap"`` fits a full pack at each turnaround. ``"recharge"`` keeps the drone on the
        ground until it is full again.
    charge_w
        The power of one charger. With swapping, it gives the packs and chargers needed.
    """

    preset: str | None = None
    capacity_wh: Positive
    reserve_pct: Annotated[float, Field(ge=0, lt=100)] = 20
    mass_lb: Positive
    cruise: Power
    climb: Power | None = None
    hover: Power | None = None
    descent: Power | None = None
    climb_mph: Positive = 2.5 / model_key("climb_mps")[1]
    descent_mph: Positive = 2.0 / model_key("descent_mps")[1]
    charging: Literal["swap", "recharge"] = "swap"
    charge_w: Positive | None = None

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        values = {"preset": values} if isinstance(values, str) else values
        if not isinstance(values, dict) or values.get("preset") is None:
            return values
        if (name := str(values["preset"]).lower()) not in PRESETS:
            raise ValueError(f"there is no preset {name!r}. {suggest(name, PRESETS)}")
        given = {model_key(str(key))[0] for key in values}
        preset = {k: v for k, v in PRESETS[name].items() if model_key(k)[0] not in given}
        return preset | values | {"preset": name}

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        for phase in PHASES:
            if (watts := self.watts(phase)) < 0 or (phase == "cruise" and not watts):
                raise ValueError(f"{phase} draws {watts:g} W with no load; raise its base_w")
        if self.charging == "recharge" and self.charge_w is None:
            raise ValueError("recharging needs charge_w, the charger's power in watts; add it")
        if 0 < self.reserve_pct < 1:
            raise ValueError(
                f"reserve_pct is in percent; for {self.reserve_pct:.0%}, write it whole"
            )
        return self

    @property
    def usable_wh(self) -> float:
        """The most that one trip may use."""
        return self.capacity_wh * (1 - self.reserve_pct / 100)

    @property
    def measured_up_to(self) -> dict[str, float]:
        """The drone's limits up to which a preset's power is known; none for the user's own."""
        preset = self.preset and Battery.model_validate(self.preset)
        return _MEASURED_UP_TO[self.preset or ""] if preset and preset.cruise == self.cruise else {}

    def power(self, phase: str) -> Power:
        """Return the power model of one of the `PHASES`."""
        return getattr(self, phase) or self.cruise

    def watts(self, phase: str, load_lb: float = 0.0) -> float:
        """Return the power in a phase, with a load on board."""
        return self.power(phase).watts((self.mass_lb + load_lb) * KG_PER_LB)

    def vertical_minutes(self, altitude_ft: float) -> dict[str, float]:
        """Return how long the climb to an altitude takes, and the descent from it."""
        rates = {"climb": self.climb_mph, "descent": self.descent_mph}
        return {phase: altitude_ft / (mph * _FT_PER_MIN_IN_MPH) for phase, mph in rates.items()}

    def leg_wh(
        self, load_lb: float, altitude_ft: float, cruise_min: float, hover_min: float
    ) -> float:
        """Return the energy of one leg and the wait at its end. A leg of no length stays down."""
        minutes = {"cruise": cruise_min, "hover": hover_min}
        if cruise_min > 0:
            minutes |= self.vertical_minutes(altitude_ft)
        return sum(self.watts(phase, load_lb) * spent for phase, spent in minutes.items()) / 60

    def trip_wh(
        self,
        altitude_ft: float,
        legs_min: list[float],
        drops_lb: list[float],
        hovers_min: list[float],
    ) -> float:
        """Return the energy of a trip from each leg's minutes, and each stop's parcel and wait."""
        load, energy = 0.0, self.leg_wh(0.0, altitude_ft, legs_min[-1], 0.0)
        for at in reversed(range(len(drops_lb))):
            load += drops_lb[at]
            energy += self.leg_wh(load, altitude_ft, legs_min[at], hovers_min[at])
        return energy

    def charge_min(self, energy_wh: float) -> float:
        """Return how long a charger takes to put energy back; 0 if there is no `charge_w`."""
        return 60 * energy_wh / self.charge_w if self.charge_w else 0.0

    def charge_pct(self, energy_wh: float) -> float:
        """Return the charge that is left once a full battery has given some energy."""
        return 100 * (1 - energy_wh / self.capacity_wh)
