"""Illustrative classes of aircraft. docs/how-to/aircraft.md gives the figures that they follow."""

from typing import Any

from uasdelivery.model.errors import InputError, suggest

PRESETS: dict[str, dict[str, Any]] = {
    "multirotor": {
        "name": "Multirotor (illustrative)",
        "speed_mph": 35,
        "payload_lb": 4.5,
        "round_trip_mi": 12,
        "max_stops": 1,
    },
    "hybrid": {
        "name": "Hybrid (illustrative)",
        "speed_mph": 60,
        "payload_lb": 11,
        "round_trip_mi": 45,
        "max_stops": 3,
    },
    "fixed-wing": {
        "name": "Fixed wing (illustrative)",
        "speed_mph": 65,
        "payload_lb": 4,
        "round_trip_mi": 100,
        "max_stops": 1,
    },
}


def preset_keys(name: object) -> dict[str, Any]:
    """Return the keys of a drone that a preset stands for."""
    word = "-".join(str(name).lower().replace("_", " ").split())
    if word not in PRESETS:
        raise InputError(f"There is no aircraft preset {name!r}. {suggest(word, PRESETS)}")
    return dict(PRESETS[word])
