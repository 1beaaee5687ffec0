"""Lay a problem out as the records of a search."""

import math

import numpy as np
from numpy.typing import NDArray

from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.flyable import CanFly
from uasdelivery.solver.options import Objective, Options
from uasdelivery.solver.power import draw_of
from uasdelivery.solver.problem import Fleet, Problem
from uasdelivery.solver.records import SLACK, Records
from uasdelivery.solver.search.kernels import state
from uasdelivery.solver.search.kernels.state import State
from uasdelivery.solver.stations.network import make_network

# Up to this many places a table of legs fits the processor's cache; beyond, Pythagoras is quicker.
_TABLE_LIMIT = 500
# With stations the table is worth its memory for longer, as a trip is measured many times over.
_STATIONS_TABLE_LIMIT = 3000
_GUESSES = 8  # Choosing landings is slow, so no more places than this are tested for an order.
_ROWS_AT_ONCE = 64
# Among plans of equal cost, prefer the shorter: a mile counts for this share of the other prices.
_TIE_BREAK = 1e-7
# Time is priced in bins, of which this many span a usual trip with one stop.
_BINS_A_TRIP, _FEWEST_BINS, _MOST_BINS = 8, 48, 480
_SEEDS_AN_ORDER, _FEWEST_SEEDS = 4, 4096


def make_states(
    problem: Problem,
    can_fly: CanFly,
    options: Options,
    neighbours: NDArray[np.int32],
    shifts: int = 0,
) -> list[State]:
    """Return an empty search for each thread. They share the problem's data, but not a seed.

    There is room for two shifts an order, and for `shifts` more.
    """
    n, first = problem.size, problem.fleets[0]
    general = len(problem.fleets) > 1 or bool(problem.wind or first.drone.battery)
    general = general or any(problem.airways) or options.objective == "cost"
    general = general or bool(problem.stations or first.drone.round_trip_mi)
    general = general or bool(problem.frame.distorts(problem.xy).any())
    orders = np.zeros(len(problem.xy), state.ORDER)
    orders["x"], orders["y"] = problem.xy.T
    for name in ("weight", "ready", "due", "release", "worth"):
        orders[name][:n] = getattr(problem, name)
    own_service = np.nan_to_num(problem.own_service, nan=-1)
    orders["service"][:n] = own_service if general else problem.service(first)
    orders["release"] = orders["release"].clip(0 if general else first.opening)
    drones = [fleet.drone for fleet in problem.fleets if fleet.drone.max_stops != 1]
    payload = max((drone.payload_lb for drone in drones), default=-math.inf)
    orders["solitary"][:n] = problem.weight + problem.weight.min() > payload + SLACK
    table, ways = np.empty((0, 0)), np.empty((0, 0, 0), state.WAY)
    if general:
        ways = _ways(problem, orders)
    elif n <= _TABLE_LIMIT or problem.frame.decimals is not None:
        table = np.array([problem.frame.miles(point, problem.xy) for point in problem.xy])
    rules = make_rules(problem, options.objective)
    bins, rules["bin_min"] = _bins(problem)
    rules["bins_a_min"] = 1 / rules["bin_min"]
    draw = np.array([draw_of(fleet.drone) for fleet in problem.fleets])
    network = make_network(problem, problem.fleets) if problem.stations else None
    shared = (rules, draw, can_fly.copy(), orders, _globe(problem), table, ways)
    # A head and an end for each of at most 2n shifts, and a trip for each order. Pages of
    # memory that stay zero cost nothing.
    slots, fleets = 5 * n + 2 * (len(rules) + shifts) + 1, len(rules)
    return [
        State(
            (True,) * general,
            network.with_own_room() if network else (),
            *shared,
            neighbours=neighbours,
            status=np.zeros(1, state.STATUS),
            random=luck.generate_state(1, np.uint64) | np.uint64(1),
            visits=_visits(n),
            trips=np.zeros(slots, state.TRIP),
            kept_visits=_visits(n),
            kept_trips=np.zeros(slots, state.TRIP),
            changed_visits=np.zeros(n + 1, np.int64),
            changed_trips=np.zeros(slots, np.int64),
            visit_noted=np.zeros(n + 1, bool),
            trip_noted=np.zeros(slots, bool),
            pool=np.zeros(n, np.int64),
            slot=np.zeros(n, np.int64),
            late=np.zeros(slots, np.int64),
            penalty=np.zeros(n),
            price=np.zeros((fleets, bins + 1)),
            pressure=np.zeros((fleets, bins)),
            shifted=np.zeros((fleets, bins + 1)),
            overrun_price=np.zeros(bins),
            seeds=np.zeros(max(_SEEDS_AN_ORDER * n, _FEWEST_SEEDS), np.int64),
            removed=np.zeros(n, np.int64),
            sort_keys=np.zeros(n),
            guesses=np.zeros(_GUESSES, state.GUESS),
            roster=np.zeros(3 * n + fleets + shifts, np.int64),
            seen=np.zeros(slots, np.int64),
            flying=np.zeros(fleets, np.int64),
            saved_stops=np.zeros(n, np.int64),
            saved_trips=np.zeros(n, state.TIMED_TRIP),
        )
        for luck in np.random.SeedSequence(options.seed).spawn(options.threads)
    ]


def _visits(orders: int) -> Records:
    """Return a visit for each order, and one for the depot that puts no limit on its neighbours."""
    visits = np.zeros(orders + 1, state.VISIT)
    home = visits[orders]
    home["wake_to"], home["wake_from"], home["last_to"] = -math.inf, -math.inf, math.inf
    return visits


def _bins(problem: Problem) -> tuple[int, float]:
    """Return the number and the width of the bins, which span the day and one turnaround."""
    fleet = problem.fleets[0]
    span = problem.closing + min(
        max(f.drone.turnaround_min for f in problem.fleets), problem.closing
    )
    flying = 2 * np.median(problem.depot_mi) * 60 / fleet.drone.speed_mph
    trip = flying + np.median(problem.service(fleet)) + fleet.drone.turnaround_min
    bins = int(np.clip(_BINS_A_TRIP * span / max(trip, 1e-9), _FEWEST_BINS, _MOST_BINS))
    return bins, span / bins


def _globe(problem: Problem) -> Records:
    far = problem.frame.distorts(problem.xy)
    wanted = far.any() or (problem.wind is not None and problem.frame.on_earth)
    globe = np.zeros(len(far) * wanted, state.GLOBE)
    if len(globe):
        globe["far"], (globe["x"], globe["y"], globe["z"]) = far, problem.frame.in_space(problem.xy)
    return globe


def _ways(problem: Problem, orders: Records) -> Records:
    """Number the distinct sites, and return the table of legs between them if one is wanted."""
    _, sites, orders["site"] = np.unique(problem.xy, axis=0, return_index=True, return_inverse=True)
    limit = _STATIONS_TABLE_LIMIT if problem.stations else _TABLE_LIMIT
    if len(sites) > limit and not any(problem.airways) and problem.frame.decimals is None:
        return np.empty((0, 0, 0), state.WAY)
    kinds = [fleet for fleet in problem.fleets if fleet.depot == 0]
    ways = np.empty((len(kinds), len(sites), len(sites)), state.WAY)
    for table, kind in zip(ways, kinds, strict=True):
        for first in range(0, len(sites), _ROWS_AT_ONCE):
            rows, own = table[first : first + _ROWS_AT_ONCE], sites[first : first + _ROWS_AT_ONCE]
            rows["miles"], rows["minutes"] = problem.legs(kind, own[:, None], sites[None])
    return ways


def make_rules(problem: Problem, objective: Objective) -> Records:
    """Return the RULES of each fleet."""
    return np.concatenate([_rules(problem, fleet, objective) for fleet in problem.fleets])


def _rules(problem: Problem, fleet: Fleet, objective: Objective) -> Records:
    drone, battery = fleet.drone, fleet.drone.battery
    wind = np.divide(problem.wind.velocity_mph if problem.wind else (0, 0), drone.speed_mph)
    values = {
        "max_stops": min(drone.max_stops or problem.size, problem.size),
        "home": problem.home(fleet),
        "kind": fleet.kind,
        "pace": 60 / drone.speed_mph,
        "payload": drone.payload_lb,
        "endurance": drone.endurance_min,
        "cruise": drone.cruise_min,
        "hover": drone.max_hover_min,
        "turnaround": drone.turnaround_min,
        "opening": fleet.opening,
        "closing": fleet.closing,
        "service": drone.service_min,
        "wind_x": wind[0],
        "wind_y": wind[1],
        "depot_count": fleet.depot_count,
        "kind_count": fleet.kind_count,
        "own_count": fleet.own_count,
        "usable_wh": fleet.usable_wh,
        "per_mi": objective in ("drones", "distance"),
        "per_wh": objective == "energy",
    }
    if battery:
        values["mass_kg"] = battery.mass_lb * KG_PER_LB
        values["recharge_min_per_wh"] = battery.charge_min(battery.charging == "recharge")
    if objective == "cost":
        others = max(
            f.drone.trip_cost(0, 1000) + (f.drone.cost_per_day or 0) for f in problem.fleets
        )
        values["per_day"], values["per_trip"] = drone.cost_per_day or 0, drone.cost_per_trip or 0
        values["per_mi"] = (drone.cost_per_mi or 0) + _TIE_BREAK * (others or 1)
        values["per_wh"] = (drone.cost_per_kwh or 0) / 1000
    rules = np.zeros(1, state.RULES)
    for name, value in values.items():
        rules[name] = value
    return rules
