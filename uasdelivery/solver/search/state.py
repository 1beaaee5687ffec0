"""What the search knows and changes, as arrays of named records."""

from typing import Any, NamedTuple

import numpy as np

from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search.neighbours import nearest_orders

NONE = -1
# Rounding noise that a comparison of times or weights forgives.
SLACK = 1e-8
# Total overrun below this is the rounding noise of a running sum.
NO_OVERRUN = 1e-6
PRICE_BINS = 96
# Up to this many orders a table of legs fits the processor's cache; beyond, Pythagoras is quicker.
_TABLE_LIMIT = 500

Records = Any  # a structured array, which numba reads as `array[i].field`


def _record(integers: str, floats: str) -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# An order's fixed data. The depot follows the last order.
ORDER = _record("", "x y weight ready due service release worth")

# An order's place in its trip. Windows are shifted back to the launch as if the drone never
# hovered: launching before `wake` means hovering, and launching after `last` means being late.
# `_to` covers the stops up to this one; `_from` covers this one, the rest and closing time.
# `leave` is minutes from launch to leaving, and `leg_mi` the way here.
VISIT = _record("trip prev next", "leave leg_mi wake_to last_to wake_from last_from")

# A trip is a job of `busy` minutes (flying and service) that launches from `release` to `last`
# and is back no earlier than `wake + busy`. In its journey, the drone is `free` again at the
# earliest after it, and must launch it by `latest` for the later trips to fit. A lenient search
# lets the drone be free `overrun` minutes too late for the trip, at a price.
TRIP = _record(
    "first size prev next",
    "miles home_mi load busy release wake last cost free latest overrun",
)

RULES = _record("max_stops", "pace payload endurance hover turnaround closing")

# The running totals and settings of one search. `drones` journeys are open.
STATUS = _record(
    "drones cursor pooled changed_visits changed_trips removed roster attempt lenient",
    "miles lost best_lost best_miles mile_cost growth overrun",
)


class State(NamedTuple):
    """One search.

    With n orders, `trips` holds n journey heads, then the end that all journeys share, then
    room for trips. Each change is noted, so that it can be kept or undone against the copies.
    """

    rules: Records
    orders: Records
    table: Records  # miles between orders, or empty if they follow from x and y
    neighbours: Records
    status: Records
    random: Records
    visits: Records
    trips: Records
    kept_visits: Records
    kept_trips: Records
    changed_visits: Records
    changed_trips: Records
    visit_noted: Records
    trip_noted: Records
    pool: Records  # orders in no trip
    slot: Records  # where each order stands in the pool
    penalty: Records  # for leaving each order in the pool
    price: Records  # of a drone's time from opening to the edge of each bin
    overrun_price: Records  # of a minute of overrun in each bin, while `lenient`
    removed: Records  # orders waiting to be inserted
    sort_keys: Records
    roster: Records  # the journeys in which to look for room
    seen: Records  # the last attempt in which each trip was tried
    best: Records  # the best solution so far, as a tour


def make_states(problem: Problem, seed: int, count: int) -> list[State]:
    """Return `count` empty searches that share the problem's data and differ in their luck."""
    n, drone = len(problem.xy), problem.drone
    rules = np.zeros(1, RULES)
    rules["pace"], rules["closing"] = problem.pace, problem.closing
    rules["payload"], rules["endurance"] = drone.payload_lb, drone.endurance_min
    rules["hover"], rules["turnaround"] = drone.max_hover_min, drone.turnaround_min
    rules["max_stops"] = min(drone.max_stops or n, n)
    orders, points = np.zeros(n + 1, ORDER), np.vstack([problem.xy, [0.0, 0.0]])
    orders["x"], orders["y"] = points.T
    for name in ("weight", "ready", "due", "service", "release", "worth"):
        orders[name][:n] = getattr(problem, name)
    table = np.empty((0, 0))
    if n <= _TABLE_LIMIT or not problem.frame.is_flat(points):
        table = np.array([problem.frame.miles(point, points) for point in points])
    shared, slots = (rules, orders, table, nearest_orders(problem)), 3 * n + 2
    return [
        State(
            *shared,
            status=np.zeros(1, STATUS),
            random=luck.generate_state(1, np.uint64) | np.uint64(1),
            visits=np.zeros(n + 1, VISIT),
            trips=np.zeros(slots, TRIP),
            kept_visits=np.zeros(n + 1, VISIT),
            kept_trips=np.zeros(slots, TRIP),
            changed_visits=np.zeros(n + 1, np.int64),
            changed_trips=np.zeros(slots, np.int64),
            visit_noted=np.zeros(n + 1, bool),
            trip_noted=np.zeros(slots, bool),
            pool=np.zeros(n, np.int64),
            slot=np.zeros(n, np.int64),
            penalty=np.zeros(n),
            price=np.zeros(PRICE_BINS + 1),
            overrun_price=np.zeros(PRICE_BINS),
            removed=np.zeros(n, np.int64),
            sort_keys=np.zeros(n),
            roster=np.zeros(2 * n, np.int64),
            seen=np.zeros(slots, np.int64),
            best=np.zeros(3 * n + 1, np.int64),
        )
        for luck in np.random.SeedSequence(seed).spawn(count)
    ]
