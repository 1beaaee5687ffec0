"""What the search knows and changes, as arrays of named records."""

from typing import Any, NamedTuple

import numpy as np

NONE = -1
# Rounding noise that a comparison of times or weights forgives.
SLACK = 1e-8
# Total overrun below this is the rounding noise of a running sum.
NO_OVERRUN = 1e-6
PRICE_BINS = 96

Records = Any  # a structured array, which numba reads as `array[i].field`


def _record(integers: str, floats: str) -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# An order's fixed data. The depots follow the last order. `site` is its row in a table of legs,
# and a negative `service` leaves that time to the drone.
ORDER = _record("site", "x y weight ready due service release worth")

# An order's place in its trip. Windows are shifted back to the launch as if the drone never
# hovered: launching before `wake` means hovering, and launching after `last` means being late.
# `_to` covers the stops up to this one; `_from` covers this one, the rest and closing time.
# `leave` is minutes from launch to leaving, and `leg_mi` the way here.
VISIT = _record("trip prev next", "leave leg_mi wake_to last_to wake_from last_from")

# A trip is a job of `busy` minutes (flying and service) that launches from `release` to `last`
# and is back no earlier than `wake + busy`. In its journey, the drone is `free` again at the
# earliest after it, and must launch it by `latest` for the later trips to fit. A lenient search
# lets the drone be free `overrun` minutes too late for the trip, at a price. `rest` is the
# turnaround after it, and `value` what it adds to the objective; `cost` is that value as the search
# weighs it, with the price of its time. A journey's head has the `value` of using the drone at all.
TRIP = _record(
    "first size prev next fleet",
    "miles home_mi load busy rest release wake last value cost free latest overrun",
)

# A fleet: the drones of one `kind` at the depot whose place is `home`. The `per_` fields are the
# objective's rates, and `span` is the time that the price bins cover.
RULES = _record(
    "max_stops home kind",
    "pace payload endurance hover turnaround opening closing span service wind_x wind_y "
    "depot_count kind_count per_day per_trip per_mi per_wh usable_wh mass_kg recharge_min_per_wh",
)

# Watt-hours at an all-up mass: for a minute of CRUISE or HOVER, or for one climb and descent (HOP).
DRAW = _record("", "induced linear base")
CRUISE, HOVER, HOP = range(3)

# The running totals and settings of one search. `drones` journeys are open. While `lenient`, an
# order's chance of seeding a step rises with its penalty, from `easy` to `hard`.
STATUS = _record(
    "drones cursor pooled changed_visits changed_trips removed roster attempt lenient",
    "miles value lost best_lost best_miles best_value weight growth overrun easy hard",
)


class State(NamedTuple):
    """One search.

    With n orders, `trips` holds n journey heads, then the end that all journeys share, then
    room for trips. Each change is noted, so that it can be kept or undone against the copies.

    `rich` is empty for the paper's case: one fleet, open and still air, no battery or prices.
    A tuple's length is part of its type, so that case is compiled without the code for the others.
    """

    rich: tuple[bool, ...]
    rules: Records  # of each fleet
    draw: Records  # by fleet and phase
    able: Records  # by order and fleet: whether the one can be flown by the other at all
    orders: Records
    table: Records  # miles between places, or empty if they follow from x and y
    ways: Records  # the same if `rich`: miles and minutes by kind of drone, site and site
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
    flying: Records  # the journeys in use in each fleet, while there are limits to keep
    best: Records  # the best solution so far, as a tour
