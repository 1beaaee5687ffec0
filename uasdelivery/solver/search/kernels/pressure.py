"""The price of a drone's time, and how it follows the number of busy drones."""

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.state import SLACK, Records, State

# Added to each overrun. Without it, the search settles among overruns of a few seconds.
_OVERRUN_FEE_MIN = 0.5


@step
def _position(s: State, time: float) -> float:
    """Return a time in units of bins, just inside the last one at most."""
    return min(max(time, 0.0) * s.rules[0].bins_a_min, len(s.overrun_price) - 1e-9)


@step
def time_cost(s: State, fleet: int, launch: float, until: float) -> float:
    """Return the price of holding a drone for a while."""
    if s.price[fleet, len(s.overrun_price)] == 0:
        return 0.0
    return _price_until(s, fleet, until) - _price_until(s, fleet, launch)


@step
def _price_until(s: State, fleet: int, time: float) -> float:
    position = _position(s, time)
    edge = int(position)
    before = s.price[fleet, edge]
    return before + (position - edge) * (s.price[fleet, edge + 1] - before)


@step
def trip_cost(s: State, trip: Records) -> float:
    held = time_cost(s, trip.fleet, trip.launch, trip.until) if trip.size else 0.0
    return s.status[0].weight * trip.value + held


@step
def overrun_cost(s: State, minutes: float, time: float) -> float:
    charged = minutes + _OVERRUN_FEE_MIN if minutes > SLACK else minutes
    return charged * s.overrun_price[int(_position(s, time))]


@step
def settle(s: State, allowance: float) -> bool:
    """Move the prices for the changed trips, unless their crowding costs more than `allowance`.

    Each trip was priced as if it left the prices alone. Crowding is what that leaves out.
    """
    status, bins = s.status[0], len(s.overrun_price)
    first, last = bins, 0
    for index in range(status.changed_trips):
        new, old = s.trips[s.changed_trips[index]], s.kept_trips[s.changed_trips[index]]
        if new.launch != old.launch or new.until != old.until or new.fleet != old.fleet:
            for trip, sign in ((new, 1.0), (old, -1.0)):
                if trip.size:
                    first = min(first, _add_drone(s, trip.fleet, trip.launch, sign))
                    last = max(last, _add_drone(s, trip.fleet, trip.until, -sign) + 2)
    crowding = 0.0
    for fleet in range(len(s.rules)):
        added = 0.0
        for at in range(first, min(last, bins)):
            s.shifted[fleet, at] = added = added + s.shifted[fleet, at]
            before, rise = s.pressure[fleet, at], status.stiffness * added
            rate = max(before, 0.0)
            crowding += max(before + rise, 0.0) ** 2 - rate * (rate + 2 * rise)
    affordable = crowding * s.rules[0].bin_min <= 2 * status.stiffness * allowance
    for fleet in range(len(s.rules)):
        for at in range(first, last):
            if affordable and at < bins:
                s.pressure[fleet, at] += status.stiffness * s.shifted[fleet, at]
            s.shifted[fleet, at] = 0.0
        total = s.price[fleet, first]
        for at in range(first, bins if affordable else 0):
            total += max(s.pressure[fleet, at], 0.0) * s.rules[0].bin_min
            s.price[fleet, at + 1] = total
    return affordable


@step
def _add_drone(s: State, fleet: int, time: float, sign: float) -> int:
    """Note in `shifted`, as steps between bins, one drone more or less from `time` on."""
    position = _position(s, time)
    at = int(position)
    s.shifted[fleet, at] += sign * (at + 1 - position)
    s.shifted[fleet, at + 1] += sign * (position - at)
    return at
