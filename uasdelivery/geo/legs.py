"""The lengths of the legs that a trip flies."""

from collections.abc import Sequence

import numpy as np

from uasdelivery.geo.frame import Frame
from uasdelivery.model.scenario import Scenario


class Legs:
    """Measures trips through a scenario's orders."""

    def __init__(self, scenario: Scenario) -> None:
        self._frame = Frame(scenario.depots[0].location, scenario.leg_decimals)
        points = self._frame.project([order.location for order in scenario.orders])
        self._points = {o.id: point for o, point in zip(scenario.orders, points, strict=True)}

    def miles(self, ids: Sequence[str]) -> list[float]:
        """Return each leg from the depot through these orders and back, skipping unknown ids."""
        depot = np.zeros(2)
        path = np.array([depot, *(self._points[id] for id in ids if id in self._points), depot])
        return self._frame.miles(path[:-1], path[1:]).tolist()
