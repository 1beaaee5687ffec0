"""Fixed fleets: which are allowed, and which lie one step from another."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import permutations

from uasdelivery.model.places import Depot
from uasdelivery.model.scenario import Scenario
from uasdelivery.studies.runs import Fleet, bases


def changed(fleet: Fleet, base: int, by: int) -> Fleet:
    """Return a fleet with more or fewer drones at one base."""
    return tuple(count + by * (at == base) for at, count in enumerate(fleet))


def by_depot(scenario: Scenario, fleet: Fleet) -> Counter[Depot]:
    """Return the drones at each depot that has any."""
    counts = Counter[Depot]()
    for (depot, _), count in zip(bases(scenario), fleet, strict=True):
        counts[depot] += count
    return +counts


def crowded(scenario: Scenario, fleet: Fleet) -> list[int]:
    """Return the bases with drones that count towards a limit which the fleet passes."""
    pairs, at_depot = bases(scenario), by_depot(scenario, fleet)
    of_type = Counter[str]()
    for (_, drone), count in zip(pairs, fleet, strict=True):
        of_type[drone.name] += count
    return [
        at
        for at, (depot, drone) in enumerate(pairs)
        if fleet[at] > depot.most_of(drone)
        or (fleet[at] and at_depot[depot] > (depot.count or math.inf))
        or (fleet[at] and of_type[drone.name] > (drone.count or math.inf))
    ]


def depot_price(scenario: Scenario, depot: Depot) -> float | None:
    """Return what a depot costs a day, if that is known."""
    own = depot.cost_per_day
    return scenario.operation.depot_cost_per_day if own is None else own


def outlay(scenario: Scenario, fleet: Fleet) -> tuple[float, int, int]:
    """Return what to keep low: a day's cost before any flying, then the drones, then the depots."""
    operation, depots = scenario.operation, by_depot(scenario, fleet)
    cost = sum(
        n * (drone.cost_per_day or 0) for (_, drone), n in zip(bases(scenario), fleet, strict=True)
    )
    for depot, drones in depots.items():
        cost += depot_price(scenario, depot) or 0
        cost += operation.pilots(drones) * (operation.pilot_cost_per_day or 0)
    return round(cost, 6), sum(fleet), len(depots)


def exchanges(scenario: Scenario, fleet: Fleet) -> list[Fleet]:
    """Return the cheaper fleets that close a depot or change one drone's type, cheapest first."""
    allowed = {other for other in _exchanges(scenario, fleet) if not crowded(scenario, other)}
    ranked = sorted((outlay(scenario, other), other) for other in allowed)
    return [other for price, other in ranked if price < outlay(scenario, fleet)]


def _exchanges(scenario: Scenario, fleet: Fleet) -> Iterator[Fleet]:
    types = len(scenario.drones)
    starts = range(0, len(fleet), types)
    for start in starts:
        for old, new in permutations(range(start, start + types), 2):
            if fleet[old]:
                yield changed(changed(fleet, old, -1), new, 1)
    for old, new in permutations(starts, 2):
        moved = fleet
        for kind in range(types):
            moved = changed(
                changed(moved, old + kind, -fleet[old + kind]), new + kind, fleet[old + kind]
            )
        if moved != fleet:
            commonest = max(range(new, new + types), key=moved.__getitem__)
            yield from (changed(moved, commonest, more) for more in range(3))
