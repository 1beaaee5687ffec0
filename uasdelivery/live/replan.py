"""Change a plan during its day, and as little of it as will do."""

import dataclasses
import datetime
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from uasdelivery.checker import require_valid
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.live.changes import Replan, changed_scenario, read_time
from uasdelivery.live.mending import Mending
from uasdelivery.live.rest_of_day import Trips
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.order import Order
from uasdelivery.model.plan import Journey, Plan, Trip, Unserved
from uasdelivery.model.record import listed
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.wind import Wind
from uasdelivery.solver.dispatch import drones_allowed
from uasdelivery.solver.flyable import no_room, who_can_fly
from uasdelivery.solver.launches import launches_near
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.search.shifts import Days, Shift
from uasdelivery.solver.solve import journey_of

_HOPEFUL = 8  # With more orders left over than this, the drones that are there will not cope.


def replan(
    plan: Plan,
    at: str | datetime.time | float,
    *,
    add: TableSource | Sequence[Order] | None = None,
    cancel: Iterable[str] | str = (),
    ground: Iterable[int] | int = (),
    wind: Wind | str | None = None,
    seed: int = 0,
) -> Replan:
    """Plan the rest of a day again. What has launched stays as it is.

    Drones keep their numbers. A further one is brought in only if they cannot cope, and the
    scenario's limits allow it.

    Parameters
    ----------
    at
        The clock time, such as ``"11:00"``; or a number of minutes after opening.
    add
        New orders: a list of `Order`, or a table like orders.csv.
    cancel
        The ids of orders that have not left yet.
    ground
        The numbers of drones that launch no more. One that is in the air finishes its trip.
    wind
        The wind from now on; ``"calm"`` for none.
    """
    if plan.waived:
        raise InputError(
            "This plan ignores some limits, so it cannot be flown. Use another method."
        )
    require_valid(plan)
    now = read_time(at, plan.scenario)
    journeys = _so_far(plan, now, listed(ground))
    gone = {stop.order for journey in journeys for trip in journey.trips for stop in trip.stops}
    scenario = changed_scenario(plan.scenario, now, gone, add, list(map(str, listed(cancel))), wind)
    left = [order for order in scenario.orders if order.id not in gone]
    held = [order.replace(release_min=max(order.release_min or 0, now)) for order in left]
    rest = scenario.model_copy(update={"orders": tuple(held), "earlier_winds": ()})
    journeys, unserved = _Remainder(plan, rest, journeys, now).planned(seed)
    if len(journeys) > len(plan.journeys):
        message = "The drones that were there could not cope, so the plan brings in more."
        warnings.warn(f"{message} To forbid that, set count.", InputWarning, stacklevel=2)
    # An order that is left out is so for the time that remains, which the scenario must show.
    lost = {entry.order for entry in unserved}
    orders = {o.id: o for o in scenario.orders} | {o.id: o for o in held if o.id in lost}
    scenario = scenario.replace(orders=list(orders.values()))
    new = Plan(scenario, "replan", tuple(journeys), tuple(unserved))
    require_valid(new)
    return Replan(new, plan, now)


def _so_far(plan: Plan, now: float, grounded: list[int]) -> list[Journey]:
    if strange := [n for n in grounded if n not in range(1, len(plan.journeys) + 1)]:
        raise InputError(
            f"There is no drone {strange[0]!r} to ground. They are numbered 1 to "
            f"{len(plan.journeys)}."
        )
    stops = [journey.grounded_min for journey in plan.journeys]
    changes = [
        *(time for time in stops if time),
        *(w.until_min for w in plan.scenario.earlier_winds),
    ]
    if now < max(changes, default=now):
        raise InputError(
            "This plan was changed at a later time than that. Replan the one before it."
        )
    return [
        dataclasses.replace(
            journey,
            trips=tuple(trip for trip in journey.trips if trip.depart_min < now),
            grounded_min=now if stop is None and number in grounded else stop,
        )
        for number, (journey, stop) in enumerate(zip(plan.journeys, stops, strict=True), 1)
    ]


class _Remainder:
    """The orders that have not left, and the drones that may fly them."""

    def __init__(self, plan: Plan, rest: Scenario, journeys: list[Journey], now: float) -> None:
        self._rest, self._journeys, self._now = rest, journeys, now
        self._problem = make_problem(rest)
        can_fly, self._unflyable = who_can_fly(rest, self._problem)
        self._trips = Trips(self._problem, can_fly)
        number = {rest.orders[n].id: n for n in np.flatnonzero(can_fly.any(axis=1)).tolist()}
        bases = [(depot.name, drone.name) for depot in rest.depots for drone in rest.drones]
        self._fleets = [
            bases.index((plan.depot_of(j).name, plan.drone_of(j).name)) for j in journeys
        ]
        self._working = [at for at, journey in enumerate(journeys) if journey.grounded_min is None]
        self._old: Days = [[] for _ in journeys]
        self._launches: dict[int, float] = {}  # of the trip that each order was on
        for day, before, after in zip(self._old, plan.journeys, journeys, strict=True):
            for trip in before.trips[len(after.trips) :]:
                day.append([number[stop.order] for stop in trip.stops if stop.order in number])
                self._launches |= dict.fromkeys(day[-1], trip.depart_min)

    def planned(self, seed: int) -> tuple[list[Journey], list[Unserved]]:
        """Try the drones that are there. If that fails, let spares stand in for grounded ones."""
        stand_ins = list[int]()
        for at in sorted(set(range(len(self._old))) - set(self._working)):
            spares = [self._fleets[other] for other in stand_ins]
            if any(self._old[at]) and self._has_room(self._fleets[at], spares):
                stand_ins.append(at)
        mending = self._mending([], seed)
        if stand_ins and len(mending.pool) > _HOPEFUL:
            mending = self._mending(stand_ins, seed)
        mending.in_groups()
        if mending.pool and stand_ins and len(mending.days) == len(self._working):
            mending = self._mending(stand_ins, seed)
            mending.in_groups()
        while (fleet := self._spare_for(mending)) is not None:
            mending.add(Shift(fleet, self._now))
        reason = no_room(self._problem)
        lost = [Unserved(self._rest.orders[n].id, reason, "count") for n in sorted(mending.pool)]
        return self._whole_days(mending), self._unflyable + lost

    def _mending(self, stand_ins: list[int], seed: int) -> Mending:
        shifts = [Shift(self._fleets[at], self._free(at)) for at in self._working]
        shifts += [Shift(self._fleets[at], self._now) for at in stand_ins]
        start = [self._old[at] for at in (*self._working, *stand_ins)]
        owners = {
            n: at
            for at, day in enumerate(start[: len(self._working)])
            for stops in day
            for n in stops
        }
        mending = Mending(self._trips, shifts, start, owners, seed)
        mending.one_by_one()
        return mending

    def _free(self, drone: int) -> float:
        kind, trips = self._problem.fleets[self._fleets[drone]].drone, self._journeys[drone].trips
        return max(
            [self._now, *(t.return_min + kind.turnaround_after(t.last_wh) for t in trips[-1:])]
        )

    def _has_room(self, fleet: int, spares: list[int]) -> bool:
        fleets = self._problem.fleets
        return (
            drones_allowed(fleets[fleet], [fleets[other] for other in (*self._fleets, *spares)]) > 0
        )

    def _spare_for(self, mending: Mending) -> int | None:
        """Return the fleet that could fly most of the pool, among those that may grow."""
        spares = [shift.fleet for shift in mending.shifts[len(self._working) :]]
        useful = Counter(np.nonzero(self._trips.can_fly[sorted(mending.pool)])[1].tolist())
        return next((f for f, _ in useful.most_common() if self._has_room(f, spares)), None)

    def _whole_days(self, mending: Mending) -> list[Journey]:
        """Add each drone's new trips to what it has flown. Spares come last."""
        journeys = list(self._journeys)
        for at, shift, day in zip_longest(self._working, mending.shifts, mending.days):
            trips, fleet = self._timed(shift, day), self._problem.fleets[shift.fleet]
            if at is None:
                depot = self._rest.depots[fleet.depot]
                journeys.append(Journey(trips, depot.name, fleet.drone.name))
            else:
                journeys[at] = dataclasses.replace(journeys[at], trips=journeys[at].trips + trips)
        return journeys

    def _timed(self, shift: Shift, day: list[list[int]]) -> tuple[Trip, ...]:
        """Launch each trip as near as can be to when it was planned before."""
        jobs, old = [self._trips.timed(shift.fleet, stops) for stops in day], self._launches
        wanted = [min((old[n] for n in job.stops if n in old), default=job.calm) for job in jobs]
        launches = launches_near(jobs, wanted, shift.free)
        flights = list(map(self._trips.timers[shift.fleet].fly, day, launches))
        return (
            journey_of(self._rest, self._problem, self._rest.orders, flights).trips if day else ()
        )
