"""The price of a drone's time, and how it follows the number of busy drones."""

from uasdelivery.solver.jit import step
from uasdelivery.solver.records import SLACK, Records
from uasdelivery.solver.search.kernels.state import State

# Added to each overrun. Without it, the search settles among overruns of a few seconds.
_OVERRUN_FEE_MIN = 0.5


@step
def _position(state: State, time: float) -> float:
    """Return a time in units of bins, just inside the last one at most."""
    return min(max(time, 0.0) * state.rules[0].bins_a_min, len(state.overrun_price) - 1e-9)


@step
def time_cost(state: State, fleet: int, launch: float, until: float) -> float:
    """Return the price of holding a drone for a while."""
    if state.price[fleet, len(state.overrun_price)] == 0:
        return 0.0
    return _price_until(state, fleet, until) - _price_until(state, fleet, launch)


@step
def _price_until(state: State, fleet: int, time: float) -> float:
    position = _position(state, time)
    edge = int(position)
    before = state.price[fleet, edge]
    return before + (position - edge) * (state.price[fleet, edge + 1] - before)


@step
def trip_cost(state: State, trip: Records) -> float:
    held = time_cost(state, trip.fleet, trip.launch, trip.until) if trip.size else 0.0
    return state.status[0].weight * trip.value + held


@step
def overrun_cost(state: State, minutes: float, time: float) -> float:
    charged = minutes + _OVERRUN_FEE_MIN if minutes > SLACK else minutes
    return charged * state.overrun_price[int(_position(state, time))]


@step
def settle(state: State, allowance: float) -> bool:
    """Move the prices for the changed trips, unless their crowding costs more than `allowance`.

    Each trip was priced as if it left the prices alone. Crowding is what that leaves out.
    """
    status, bins = state.status[0], len(state.overrun_price)
    first, last = bins, 0
    for index in range(status.changed_trips):
        new, old = (
            state.trips[state.changed_trips[index]],
            state.kept_trips[state.changed_trips[index]],
        )
        if new.launch != old.launch or new.until != old.until or new.fleet != old.fleet:
            for trip, sign in ((new, 1.0), (old, -1.0)):
                if trip.size:
                    first = min(first, _add_drone(state, trip.fleet, trip.launch, sign))
                    last = max(last, _add_drone(state, trip.fleet, trip.until, -sign) + 2)
    crowding = 0.0
    for fleet in range(len(state.rules)):
        added = 0.0
        for at in range(first, min(last, bins)):
            state.shifted[fleet, at] = added = added + state.shifted[fleet, at]
            before, rise = state.pressure[fleet, at], status.stiffness * added
            rate = max(before, 0.0)
            crowding += max(before + rise, 0.0) ** 2 - rate * (rate + 2 * rise)
    affordable = crowding * state.rules[0].bin_min <= 2 * status.stiffness * allowance
    for fleet in range(len(state.rules)):
        for at in range(first, last):
            if affordable and at < bins:
                state.pressure[fleet, at] += status.stiffness * state.shifted[fleet, at]
            state.shifted[fleet, at] = 0.0
        total = state.price[fleet, first]
        for at in range(first, bins if affordable else 0):
            total += max(state.pressure[fleet, at], 0.0) * state.rules[0].bin_min
            state.price[fleet, at + 1] = total
    return affordable


@step
def _add_drone(state: State, fleet: int, time: float, sign: float) -> int:
    """Note in `shifted`, as steps between bins, one drone more or less from `time` on."""
    position = _position(state, time)
    at = int(position)
    state.shifted[fleet, at] += sign * (at + 1 - position)
    state.shifted[fleet, at + 1] += sign * (position - at)
    return at
