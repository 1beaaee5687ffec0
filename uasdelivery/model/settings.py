"""Change a scenario by the keys that `--set` and `--vary` take."""

from collections.abc import Mapping
from typing import Any

from uasdelivery.model.operation import Operation
from uasdelivery.model.scenario import Scenario

OTHER_KEYS = (*Operation.model_fields, "currency")  # Any other key is a drone's.


def with_settings(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Return a copy with some keys of its drones, its operation or its currency changed."""
    drone = {key: value for key, value in changes.items() if key not in OTHER_KEYS}
    operation = {key: value for key, value in changes.items() if key in Operation.model_fields}
    return scenario.with_drone(**drone).replace(
        operation=scenario.operation.replace(**operation),
        currency=changes.get("currency", scenario.currency) or "",
    )
