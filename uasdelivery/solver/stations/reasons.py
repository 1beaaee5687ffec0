"""Why the stations cannot get a far order flown."""

import math
from functools import cached_property

from uasdelivery.model.units import Unit
from uasdelivery.solver.problem import Fleet, Problem
from uasdelivery.solver.stations.reach import shortfall
from uasdelivery.solver.stations.router import Router, always_open, timeless

# Each is the cause if the order can be flown without that rule and those before it.
_LATE = {
    "station": "a station that it needs is closed at the time",
    "hours": "by way of the stations, the drone would be back after closing hours",
    "window": "by way of the stations, no flight arrives before its window ends",
}


class Causes:
    """Finds what stops one fleet, by lifting its rules in turn."""

    def __init__(self, problem: Problem, fleet: Fleet, unit: Unit) -> None:
        self._problem, self._fleet, self._unit = problem, fleet, unit

    def of(self, order: int, limit: str) -> tuple[str, float, str]:
        """Return the rule, the miles that are lacking and the words, for an order past a limit."""
        if self._routers["window"].way([order]):
            rule = next(rule for rule in _LATE if self._routers[rule].way([order]))
            return rule, 0.0, _LATE[rule]
        problem, text = self._problem, self._unit.text
        place, miles, short = shortfall(problem, self._fleet, order)
        number = place - problem.station_places[0]
        start = f"the station {problem.stations[number].name!r}" if number >= 0 else "the depot"
        why = (
            f"the stations fall {text(short, ',.2f' if short < 1 else ',.1f')} short; the site is "
            f"{text(miles)} from {start}, the nearest place to recharge within reach"
        )
        return limit, short, why

    @cached_property
    def _routers(self) -> dict[str, Router]:
        problem, fleet = self._problem, self._fleet
        late = fleet._replace(closing=math.inf)
        routers = map(Router, [*[always_open(problem)] * 2, timeless(problem)], [fleet, late, late])
        return dict(zip(_LATE, routers, strict=True))
