"""What changes in a scenario during its day, and what that changes in its plan."""

import datetime
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.orders import read_orders
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.formats.own.scenario_spec import read_wind
from uasdelivery.model.errors import InputError, located, suggest
from uasdelivery.model.hours import after_opening, read_clock
from uasdelivery.model.order import Order
from uasdelivery.model.plan import Plan, numbered_trips
from uasdelivery.model.scenario import EarlierWind, Scenario
from uasdelivery.model.wind import Wind
from uasdelivery.views.words import counted, time_of_day, time_span

if TYPE_CHECKING:
    from pandas import DataFrame

_NOTICED_MIN = 1.0
_COLUMNS = ("order", "change", "drone_before", "drone", "start_before", "start")


@dataclass(frozen=True)
class Replan:
    """The whole day's new `plan`, and the one `before` the change, `at_min` after opening."""

    plan: Plan
    before: Plan = field(repr=False)
    at_min: float

    @property
    def changes(self) -> "DataFrame":
        """One row for each order that is added, cancelled, unserved, moved or retimed."""
        import pandas as pd

        table = pd.DataFrame(self._changes(), columns=_COLUMNS)
        return table.astype({"drone_before": "Int64", "drone": "Int64"})

    @property
    def kept_pct(self) -> float:
        """The share of the remaining orders of drones that still fly which stay on their drones."""
        old, new = _deliveries(self.before), _deliveries(self.plan)
        wanted = {order.id for order in self.plan.scenario.orders}
        stays = [
            id in new and new[id][0] == drone
            for id, (drone, launch, _) in old.items()
            if id in wanted
            and launch >= self.at_min
            and self.plan.journeys[drone - 1].grounded_min is None
        ]
        return 100 * sum(stays) / len(stays) if stays else 100.0

    @property
    def summary(self) -> str:
        """The changes in a sentence."""
        kinds = [row[1] for row in self._changes()]
        parts = [f"{kinds.count(kind):,} {kind}" for kind in dict.fromkeys(sorted(map(str, kinds)))]
        added = len(self.plan.journeys) - len(self.before.journeys)
        more = f" It takes {counted(added, 'more drone')}." * (added > 0)
        when = time_of_day(self.plan.scenario, self.at_min)
        if not parts:
            return f"From {when}, no order changes."
        return (
            f"From {when}, {counted(len(kinds), 'order')} change{'s' * (len(kinds) == 1)}: "
            f"{', '.join(parts)}. "
            f"{math.floor(self.kept_pct)}% of the working drones' remaining orders stay with "
            f"them.{more}"
        )

    def _changes(self) -> Iterator[tuple[object, ...]]:
        old, new, scenario = _deliveries(self.before), _deliveries(self.plan), self.plan.scenario
        had, has = ({order.id for order in p.scenario.orders} for p in (self.before, self.plan))
        for id in dict.fromkeys(o.id for p in (self.before, self.plan) for o in p.scenario.orders):
            was, now = old.get(id), new.get(id)
            kinds = {
                "cancelled": id not in has,
                "unserved": not now and (was or id not in had),
                "added": now and not was,
                "moved": was and now and was[0] != now[0],
                "retimed": was and now and abs(was[2] - now[2]) >= _NOTICED_MIN,
            }
            if kind := next((kind for kind, applies in kinds.items() if applies), None):
                times = (own and time_of_day(scenario, own[2]) for own in (was, now))
                yield id, kind, was and was[0], now and now[0], *times


def _deliveries(plan: Plan) -> dict[str, tuple[int, float, float]]:
    """Return each served order's drone, its trip's launch, and the start of its service."""
    return {
        stop.order: (drone, trip.depart_min, stop.start_min)
        for drone, _, trip in numbered_trips(plan)
        for stop in trip.stops
    }


def read_time(at: str | datetime.time | float, scenario: Scenario) -> float:
    """Return a clock time, or a number of minutes, as minutes after the scenario's opening."""
    if isinstance(at, int | float):
        minutes = float(at)
    else:
        with located("--at"):
            minutes = after_opening(read_clock(str(at)), scenario.hours)
    if not 0 <= minutes <= scenario.hours.length_min:
        hours = time_span(scenario, 0, scenario.hours.length_min)
        raise InputError(f"--at {at} is not in the opening hours. Give a time from {hours}.")
    return minutes


def changed_scenario(
    scenario: Scenario,
    now: float,
    gone: Collection[str],
    add: TableSource | Sequence[Order] | None,
    cancel: Sequence[str],
    wind: Wind | str | None,
) -> Scenario:
    """Return the scenario as it stands at a time, when the orders that are `gone` have left."""
    known = {order.id for order in scenario.orders}
    for id in cancel:
        if id not in known:
            raise InputError(f"There is no order {id!r} to cancel. {suggest(id, known):.200}")
        if id in gone:
            raise InputError(f"The order {id!r} has left already, so it cannot be cancelled.")
    new = [o.replace(release_min=max(o.release_min or 0, now)) for o in _new_orders(scenario, add)]
    if taken := [order.id for order in new if order.id in known - set(cancel)]:
        raise InputError(f"There is an order {taken[0]!r} already. Give the new one its own id.")
    changed = scenario.replace(orders=[*(o for o in scenario.orders if o.id not in cancel), *new])
    if wind is None or (wind := read_wind(wind, "--wind")) == scenario.wind:
        return changed
    earlier = EarlierWind(until_min=now, wind=scenario.wind)
    return changed.replace(wind=wind, earlier_winds=[*scenario.earlier_winds, earlier])


def _new_orders(scenario: Scenario, add: TableSource | Sequence[Order] | None) -> Sequence[Order]:
    if add is None or isinstance(add, list | tuple | Order):
        return scenario.replace(orders=[add] if isinstance(add, Order) else add or ()).orders
    return read_orders(
        add, scenario.hours, Layout(), units=scenario.units, depots=scenario.depots
    ).orders
