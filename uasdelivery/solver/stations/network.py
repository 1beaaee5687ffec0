"""A problem's stations as arrays, with room to work out one trip's landings."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uasdelivery.model.station import share_used
from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.power import draw_of
from uasdelivery.solver.problem import Fleet, Problem
from uasdelivery.solver.records import Records, record

# A fleet's limits on one stage. A stage uses a share of a charge for each of its minutes, its
# minutes of cruise and its watt-hours. A fleet takes the `shortest` way, or else the quickest.
# It is `timed` if the hour at which a stage launches can matter, and a `thorough` one always tries
# every station.
_LIMITS = record(
    "kind home shortest timed thorough",
    "hover endurance cruise usable_wh mass_kg opening closing longest_leg "
    "share_a_min share_a_cruise share_a_wh",
)
_STATION = record("place", "swap_min full_min opening closing")
# Between a place and a station. Along a place's row, `nearest` lists the stations by nearness.
_WAY = record("nearest", "to_mi to_min from_mi from_min")

# A stop of the trip, with the leg to it and the `load` on that leg; the depot comes last. With no
# landing from here on, the drone must arrive by `latest`, and the way home still costs `rest`.
_STOP = record("place", "miles minutes ready due service weight release load latest rest")

# A way to fly the trip so far. Its present stage leaves a `station` before the stop `first`, once
# the drone is `free`. It has taken `clock` minutes if it never hovers; launching before `wake`
# means hovering, and after `last` being late.
# The stages before it are the `parent`'s. They take `offset` minutes and `spent` energy, and are a
# job with a `trip_wake` and a `trip_last`. The last of them has the fields that start `prior_`.
_LABEL = record(
    "parent station first sibling beaten",
    "cost miles free clock cruise energy wake last offset spent trip_wake trip_last "
    "prior_earliest prior_length prior_ground prior_energy",
)
_LONE = record("known", "miles energy last_wh busy wake last")
_MOST_LABELS = 30_000
_FEW_STATIONS = 10


class Network(NamedTuple):
    """`limits` and `draw` are by fleet, and `stations` and `ways` by the fleet's `kind`."""

    limits: Records
    draw: Records
    stations: Records
    ways: Records  # by kind, place and station
    stops: Records
    labels: Records
    live: Records  # the labels that are still in the air
    chosen: Records  # the stations that are tried between two stops
    lone: Records  # by order and fleet: the way of a trip with no other stop, once it is known
    newest: Records  # of each station, the last label that has landed there since the last stop

    def with_own_room(self) -> "Network":
        """Return the same network for another thread."""
        room = ("stops", "labels", "live", "chosen", "lone", "newest")
        return self._replace(**{name: np.zeros_like(getattr(self, name)) for name in room})


def make_network(problem: Problem, fleets: Sequence[Fleet]) -> Network:
    """Return the network of some of a problem's fleets."""
    kinds, count = {fleet.kind: fleet for fleet in fleets}, len(problem.stations)
    places, own = np.arange(len(problem.xy))[:, None], problem.station_places
    stations = np.zeros((len(kinds), count), _STATION)
    ways = np.zeros((len(kinds), len(places), count), _WAY)
    for row, table, fleet in zip(stations, ways, kinds.values(), strict=True):
        row["place"], row["swap_min"] = own, [station.swap_min for station in problem.stations]
        row["full_min"] = [station.full_min(fleet.drone) for station in problem.stations]
        row["opening"] = [station.open_min or -math.inf for station in problem.stations]
        row["closing"] = [station.close_min or math.inf for station in problem.stations]
        table["to_mi"], table["to_min"] = problem.legs(fleet, places, own[None])
        table["from_mi"], table["from_min"] = problem.legs(fleet, own[None], places)
        table["nearest"] = table["to_min"].argsort(axis=1, kind="stable")
    return Network(
        limits=np.concatenate([_limits(problem, f, list(kinds).index(f.kind)) for f in fleets]),
        draw=np.array([draw_of(fleet.drone) for fleet in fleets]),
        stations=stations,
        ways=ways,
        stops=np.zeros(problem.size + 1, _STOP),
        labels=np.zeros(_MOST_LABELS, _LABEL),
        live=np.zeros(_MOST_LABELS, np.int64),
        chosen=np.zeros(count, np.int64),
        lone=np.zeros((problem.size, len(fleets)), _LONE),
        newest=np.zeros(count, np.int64),
    )


def _limits(problem: Problem, fleet: Fleet, kind: int) -> Records:
    drone, stations = fleet.drone, problem.stations
    has_hours = any(station.open_min or station.close_min for station in stations)
    differ = len({(station.swap_min, station.full_min(drone)) for station in stations}) > 1
    values = {
        "kind": kind,
        "home": problem.home(fleet),
        # Time saved on a trip is of no use to a drone that can fly no other.
        "shortest": problem.flies_once(fleet),
        "timed": has_hours
        or bool(drone.battery)
        or math.isfinite(min(drone.endurance_min, drone.max_hover_min)),
        "thorough": has_hours or differ or len(stations) <= _FEW_STATIONS,
        "hover": drone.max_hover_min,
        "endurance": drone.endurance_min,
        "cruise": drone.cruise_min,
        "usable_wh": fleet.usable_wh,
        "mass_kg": drone.battery.mass_lb * KG_PER_LB if drone.battery else 0,
        "opening": fleet.opening,
        "closing": fleet.closing,
        "longest_leg": drone.longest_leg_min(0),
        "share_a_min": share_used(drone, 1, 0, 0),
        "share_a_cruise": share_used(drone, 0, 1, 0),
        "share_a_wh": share_used(drone, 0, 0, 1),
    }
    limits = np.zeros(1, _LIMITS)
    for name, value in values.items():
        limits[name] = value
    return limits
