"""Columns as people read them: with headings, in the scenario's units, and with clock times."""

from collections.abc import Mapping
from typing import Any

from uasdelivery.formats.exports.columns import clock
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.views.frames import MOMENTS

_LABELS = {"wh": "Wh", "pct": "%"}


def is_clock(scenario: Scenario, column: str) -> bool:
    """Tell whether a column holds times of day. A benchmark has no clock, only minutes."""
    return not scenario.planar and column in {f"{name}_min" for name in MOMENTS}


def heading(scenario: Scenario, column: str) -> str:
    """Return "Weight (kg)" for `weight_lb`, and "Arrive" for `arrive_min`."""
    stem, _, ending = column.rpartition("_")
    if unit := UNITS[scenario.units].of(column):
        column = f"{stem} ({unit.label})"
    elif ending in _LABELS:
        return f"{heading(scenario, stem)} ({_LABELS[ending]})"
    elif ending == "min":
        column = stem if is_clock(scenario, column) else f"{stem} (min)"
    return column.replace("_", " ").capitalize()


def converted(scenario: Scenario, column: str, value: Any) -> Any:
    """Return a value in the unit that its heading names."""
    return value * unit.factor if (unit := UNITS[scenario.units].of(column)) else value


def lines(scenario: Scenario, row: Mapping[str, Any]) -> list[str]:
    """Return a row as lines such as "Weight (kg): 1.36"."""
    return [f"{heading(scenario, key)}: {_text(scenario, key, row[key])}" for key in row]


def _text(scenario: Scenario, column: str, value: Any) -> str:
    if is_clock(scenario, column):
        return clock(scenario.hours, value)
    value = converted(scenario, column, value)
    return f"{value:,.2f}" if isinstance(value, float) else str(value)
