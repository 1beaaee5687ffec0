"""Metric and imperial units. The model holds miles, pounds and feet; people may use either."""

import math
from dataclasses import dataclass
from itertools import product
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

    def of(self, key: str) -> Unit | None:
        """Return the unit to show for one of the model's keys, such as `weight_lb`, if any."""
        units = {"mi": self.distance, "lb": self.weight, "ft": self.height, "mph": self.speed}
        return units.get(key.rpartition("_")[2])

    def key(self, key: str) -> str:
        """Return one of the model's keys as this reader writes it, such as `weight_kg`."""
        unit = self.of(key)
        return f"{key.rpartition('_')[0]}_{unit.ending}" if unit else key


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
            converted[ours] = None if value is None else _converted(float(value), factor)
        except (OverflowError, TypeError, ValueError):
            raise InputError(f"{key} = {value!r:.60}: it should be a number") from None
    return converted


def to_metric(values: dict[str, Any]) -> dict[str, Any]:
    """Return the model's keys, in nested tables too, as the metric keys that read back the same."""
    return dict(
        (key, to_metric(value)) if isinstance(value, dict) else _metric_item(key, value)
        for key, value in values.items()
    )


def _converted(value: float, factor: float) -> float:
    """Divide, and remove the rounding error that would make 4.5359237 kg other than 10 lb."""
    ours = value / factor
    rounded = float(f"{ours:.9g}")
    return rounded if abs(rounded - ours) <= 2 * math.ulp(ours) else ours


def _metric_item(key: str, value: Any) -> tuple[str, Any]:
    """Take the first metric unit that has a short form of the value, else any that is exact.

    A rare value has no exact metric form among the floats, and keeps its key.
    """
    stem, _, ending = key.rpartition("_")
    names = [f"{stem}_{theirs}" for theirs, (ours, _) in _ENDINGS.items() if ours == ending]
    if isinstance(value, int | float):
        for precisions in (range(1, 11), range(11, 18)):
            for name, digits in product(names, precisions):
                factor = model_key(name)[1]
                written = float(f"{value * factor:.{digits}g}")
                if _converted(written, factor) == value:
                    return name, int(written) if written.is_integer() else written
    return key, value
