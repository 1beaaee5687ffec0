"""What a worker knows and changes, as arrays of named records."""

from typing import Any, NamedTuple

from uasdelivery.solver.records import Records, record

# In place of an order's trip: NONE while it is in the pool, ELSEWHERE if another worker has it.
NONE, ELSEWHERE = -1, -2

# An order's fixed data. The depots follow the last order. `site` is its row in a table of legs,
# and a negative `service` leaves that time to the drone. A `solitary` order shares no trip.
ORDER = record("site solitary", "x y weight ready due service release worth")

# A leg between two sites.
WAY = record("", "miles minutes")

# A place in miles from the earth's centre, and whether the flat map distorts the legs to it.
GLOBE = record("far", "x y z")

# An order's place in its trip. Windows are shifted back to the launch as if the drone never
# hovered: launching before `wake` means hovering, and launching after `last` means being late.
# `_to` covers the stops up to this one; `_from` covers this one, the rest and closing time.
# `leave` is minutes from launch to leaving, and `leg_mi` the way here.
VISIT = record("trip prev next", "leave leg_mi wake_to last_to wake_from last_from")

# A trip is a job of `busy` minutes (flying and service) that launches by `last`, not before
# `release`, and is back no earlier than `wake + busy`. `rest` is the turnaround after it, and
# `value` what it adds to the objective. Its drone's time is priced from `launch` to `until`.
# Of its miles, `landings_mi` are for the sake of stations.
# In its journey, the drone is `free` again at the earliest after it, and must launch it by `latest`
# for the later trips to fit. A lenient search lets the drone be free `overrun` minutes too late.
# A journey runs from a head, which has no `prev`, to an end, which has no `next`. The head's
# `value` is that of using the drone at all.
TRIP = record(
    "first size prev next fleet",
    "miles home_mi landings_mi load busy rest release wake last value launch until free "
    "latest overrun",
)

# A trip of a solution. It holds a drone for `length` minutes from its `launch`, which may lie from
# `earliest` to `last`.
TIMED_TRIP = record("size fleet journey", "launch earliest last length miles value")

# A place for an order between two stops, with what it would add and the trip's likely totals.
GUESS = record("trip before after", "extra cost miles")

# A stretch of one drone's day that a worker may fill.
SHIFT = record("fleet", "start end")

# A fleet: the drones of one `kind` at the depot whose place is `home`. The `per_` fields are the
# objective's rates, and `bin_min` is the width of the bins in which time is priced.
RULES = record(
    "max_stops home kind",
    "pace payload endurance cruise hover turnaround opening closing bin_min bins_a_min service "
    "wind_x wind_y depot_count kind_count own_count "
    "per_day per_trip per_mi per_wh usable_wh mass_kg "
    "recharge_min_per_wh",
)

# What a worker's journeys stand for. With WHOLE_DAYS each is a drone, which has a price and may
# change its fleet. With PART_DAYS other workers fill the rest of each drone's day. With NO_DRONES
# trips are in no journey, and pay only for crowding the fleet at their launch times.
WHOLE_DAYS, PART_DAYS, NO_DRONES = range(3)

# The running totals and settings of one worker, which has `drones` journeys to fill. `weight` is
# that of the objective, and `stiffness` what one more busy drone adds to the price of a minute.
# With `saves_best` it saves its best solution, and otherwise its last. With `keeps_trips` it only
# moves launches. Fields that are named after the state's arrays count their entries in use.
STATUS = record(
    "mode drones cursor pooled changed_visits changed_trips removed roster attempt lenient "
    "late slots seeds next_seed saved saves_best keeps_trips",
    "value lost best_lost best_value weight growth stiffness",
)


class State(NamedTuple):
    """One worker's search.

    `trips` holds the journeys' heads, then their ends, then room for trips. Each change is noted,
    so that it can be kept or undone against the copies.

    `general` is empty for the paper's case: one fleet, open and still air, no battery or prices.
    A tuple's length is part of its type, so that case is compiled without the code for the others.
    In the same way, `network` is empty unless there are stations.
    """

    general: tuple[bool, ...]
    network: tuple[Any, ...]
    rules: Records  # of each fleet
    draw: Records  # by fleet and phase
    can_fly: Records  # by order and fleet: whether the one can be flown by the other at all
    orders: Records
    globe: Records  # of each place, or empty if the flat map serves for all and there is no wind
    table: Records  # miles between places, or empty if they follow from x and y
    ways: Records  # the same if `general`: legs by kind of drone, site and site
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
    late: Records  # trips that overrun
    penalty: Records  # for leaving each order in the pool
    price: Records  # of a drone's time, by fleet, from opening to the edge of each bin
    pressure: Records  # with NO_DRONES: the price of a minute by fleet and bin, where positive
    shifted: Records  # the drones that the changes add, by fleet and bin
    overrun_price: Records  # of a minute of overrun in each bin, while `lenient`
    seeds: Records  # the orders at which steps start, in turn
    removed: Records  # orders waiting to be inserted
    sort_keys: Records
    guesses: Records  # with stations: the places that look best for an order, in that order
    roster: Records  # the journeys in which to look for room
    seen: Records  # the last attempt in which each trip was tried
    flying: Records  # the journeys in use in each fleet, while there are limits to keep
    saved_stops: Records  # a solution: the orders of each of `saved_trips` in a row
    saved_trips: Records
