"""Whether the report can afford to plan a day again, for a comparison."""

import numpy as np

from uasdelivery.model.scenario import Scenario

# At either limit the paper's method takes about two seconds.
_MOST_ORDERS = 3_000
_MOST_PAIRS = 4_000_000


def is_quick_to_plan(scenario: Scenario) -> bool:
    """Tell by the number of orders, and of pairs with close windows, whether savings is quick."""
    if len(scenario.orders) > _MOST_ORDERS:
        return False
    hover = max(drone.max_hover_min for drone in scenario.drones)
    ready = np.sort([order.ready_min for order in scenario.orders])
    due = np.sort([order.due_min for order in scenario.orders])
    pairs = np.searchsorted(ready, due + hover, "right").sum() - np.searchsorted(due, ready).sum()
    return bool(pairs <= _MOST_PAIRS)
