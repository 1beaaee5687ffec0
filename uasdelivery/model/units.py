"""Metric and imperial units. The model holds miles, pounds and feet; people may use either."""

from dataclasses import dataclass
from typing import Any, Literal

from uasdelivery.model.errors import InputError

System = Literal["imperial", "metric"]

KM_PER_MI = 1.609344
KG_PER_LB = 0.45359237
M_PER_FT = 0.3048

# A key's metric endings: the ending that the model uses, and how many metric units make one.
_ENDINGS = {
    "km": ("mi", KM_PER_MI),
    "kg": ("lb", KG_PER_LB),
    "m": ("ft", M_PER_FT),
    "kmh": ("mph", KM_PER_MI),
    "kph": ("mph", KM_PER_MI),
    "mps": ("mph", KM_PER_MI / 3.6),
    "kt": ("mph", KM_PER_MI / 1.852),
}


@dataclass(frozen=True)
class Unit:
    """A unit to show: its `label`, its `ending` in column names, and its `factor` on ours."""

    label: str
    ending: str
    factor: float = 1.0

    def text(self, value: float, spec: str = ",.1f") -> str:
        """Return a value of the model in this unit, as in "1,145.1 km"."""
        return f"{value * self.factor:{spec}} {self.label}"


@dataclass(frozen=True)
class Units:
    """The units that a reader sees."""

    distance: Unit
    weight: Unit
    height: Unit
    speed: Unit


UNITS: dict[System, Units] = {
    "imperial": Units(Unit("mi", "mi"), Unit("lb", "lb"), Unit("ft", "ft"), Unit("mph", "mph")),
    "metric": Units(
        Unit("km", "km", KM_PER_MI),
        Unit("kg", "kg", KG_PER_LB),
        Unit("m", "m", M_PER_FT),
        Unit("km/h", "kmh", KM_PER_MI),
    ),
}


def model_key(key: str) -> tuple[str, float]:
    """Return the model's name for a key that may be metric, and what to divide its value by."""
    stem, _, ending = key.rpartition("_")
    if stem and ending in _ENDINGS:
        ours, factor = _ENDINGS[ending]
        return f"{stem}_{ours}", 1 / factor if stem.endswith("_per") else factor
    return key, 1.0


def from_metric(values: dict[str, Any], fields: Any) -> dict[str, Any]:
    """Convert keys such as `payload_kg` to those among `fields`, such as `payload_lb`."""
    converted = dict(values)
    for key, value in values.items():
        ours, factor = model_key(str(key))
        if key in fields or ours not in fields:
            continue
        if ours in converted:
            raise InputError(f"{key} and {ours} say the same thing; keep one")
        del converted[key]
        try:
            converted[ours] = None if value is None else float(value) / factor
        except (TypeError, ValueError):
            raise InputError(f"{key} = {value!r:.60}: it should be a number") from None
    return converted
