"""Hand a trip to the code that chooses its landings at stations."""

import math
from collections.abc import Callable
from typing import Any

from uasdelivery.solver.jit import F, step, step_if
from uasdelivery.solver.search.kernels.fleets import depot
from uasdelivery.solver.search.kernels.legs import leg, service
from uasdelivery.solver.search.kernels.state import State
from uasdelivery.solver.stations.labels import RESULT, find_landings

# A way's miles, energy, energy since its last landing, and its job's `busy`, `wake` and `last`.
Way = tuple[float, float, float, float, float, float]
_NO_WAY = (math.inf, 0.0, 0.0, 0.0, 0.0, 0.0)
_ROUNDING_MI, _FIRST_GROWTH, _LAST_GROWTH = 1e-4, 0.025, 0.05


def station_step(otherwise: Any) -> Callable[[F], F]:
    """Mark a step that only days with stations need, and that otherwise returns `otherwise`."""
    return step_if(lambda state: len(state.field_types["network"]) > 0, otherwise)


@step
def has_stations(state: State) -> bool:
    """This is known when compiling."""
    return len(state.network) > 0


@station_step(_NO_WAY)
def best_way(
    state: State, fleet: int, first: int, new: int, after: int, likely_mi: float, most_mi: float
) -> Way:
    """Return the way to fly the stops from `first` on, with `new` just ahead of `after`.

    `new` may be the depot, for none. The miles are infinite if there is no way. A fleet that takes
    the shortest tries the ceiling `likely_mi` first, as a low one is quicker, and `most_mi` last.
    """
    network: Any = state.network
    rules, home, here, stop, size = state.rules[fleet], depot(state), depot(state), first, -1
    while size < 0 or here != home:
        if stop == after and new != home:
            there, new = new, home
        elif stop == home:
            there = home
        else:
            there, stop = stop, state.visits[stop].next
        size += 1
        row, order = network.stops[size], state.orders[there]
        row.miles, row.minutes = leg(state, rules, here, there)
        row.ready, row.due, row.service = order.ready, order.due, service(state, rules, order)
        row.weight, row.release, row.place, here = order.weight, order.release, there, there
    if not network.limits[fleet].shortest:
        likely_mi = most_mi = math.inf
    ceiling, growth = min(likely_mi + _ROUNDING_MI, most_mi), _FIRST_GROWTH
    while not find_landings(network, fleet, size, ceiling):
        if ceiling >= most_mi:
            return _NO_WAY
        ceiling = min(likely_mi * (1 + growth), most_mi) if growth < _LAST_GROWTH else most_mi
        growth *= 4
    way = network.labels[RESULT]
    return way.miles, way.spent, way.prior_energy, way.offset, way.trip_wake, way.trip_last


@station_step(_NO_WAY)
def lone_way(state: State, fleet: int, order: int) -> Way:
    """Return the way to fly one order by itself."""
    network: Any = state.network
    own, home = network.lone[order, fleet], depot(state)
    if not own.known:
        way = best_way(state, fleet, home, order, home, math.inf, math.inf)
        own.miles, own.energy, own.last_wh, own.busy, own.wake, own.last = way
        own.known = 1
    return own.miles, own.energy, own.last_wh, own.busy, own.wake, own.last
