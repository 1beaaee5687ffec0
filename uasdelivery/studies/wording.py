"""A study's settings and fleets in a planner's words."""

from collections.abc import Mapping
from typing import Any

from uasdelivery.model.scenario import Scenario
from uasdelivery.studies.runs import Fleet, bases
from uasdelivery.studies.settings import DEPOTS, shown
from uasdelivery.views.words import counted

_UNITS = {
    **{unit: f" {unit}" for unit in ("min", "mi", "km", "lb", "kg", "ft", "m", "mph", "kt")},
    **{"kmh": " km/h", "mps": " m/s", "wh": " Wh", "w": " W", "pct": "%"},
}
# For a key: its phrase with a value, and with none.
_PHRASES = {
    "count": ("a fleet of at most {}", "no limit on the fleet"),
    "max_stops": ("at most {} stops a trip", "no limit on stops"),
    "battery": ("the {} battery", "no battery model"),
    "preset": ("the {} aircraft", ""),
    "wind": ("a wind of {}", "no wind"),
    "n_orders": ("{} orders a day", "today's orders"),
    "scale": ("{} times today's orders", "today's orders"),
    "drones_per_pilot": ("{} drones to a pilot", ""),
    "out_of_service_pct": ("{}% of drones out of service", ""),
    "within_min": ("a promise of {} min", ""),
    DEPOTS: ("a base at {}", ""),
}


def setting_text(values: Mapping[str, Any]) -> str:
    """Return some varied keys as in "a payload of 15 lb and no limit on the fleet"."""
    return listing([_phrase(key, value) for key, value in values.items()])


def _phrase(key: str, value: Any) -> str:
    kind, dot, rest = key.partition(".")
    if dot and kind != "battery":
        return f"{_phrase(rest, value)} for {kind}"
    if key in _PHRASES:
        return _PHRASES[key][value is None].format(value).replace(" 1 stops", " 1 stop")
    *words, last = key.replace(".", "_").split("_")
    unit = _UNITS.get(last, "") if "per" not in words else ""
    name = " ".join(words if unit else [*words, last])
    name = name.replace("max ", "maximum ").replace("min ", "minimum ")
    if value is None:
        return f"no {name}"
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} of {shown(value)}{unit}"


def fleet_text(scenario: Scenario, fleet: Fleet) -> str:
    """Return "7 drones", followed by their types and depots if there is a choice of those."""
    parts = [
        " ".join(
            [
                f"{count:,}",
                *[drone.name] * bool(scenario.drones[1:]),
                *[f"at {depot.name}"] * bool(scenario.depots[1:]),
            ]
        )
        for (depot, drone), count in zip(bases(scenario), fleet, strict=True)
        if count
    ]
    return counted(sum(fleet), "drone") + (f" ({', '.join(parts)})" if fleet[1:] else "")


def listing(parts: list[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
