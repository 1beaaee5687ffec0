"""Lay a problem out as the records of a search."""

import math

import numpy as np

from uasdelivery.model.units import KG_PER_LB
from uasdelivery.solver.options import Objective, Options
from uasdelivery.solver.problem import Fleet, Problem
from uasdelivery.solver.screen import Able
from uasdelivery.solver.search import state
from uasdelivery.solver.search.neighbours import nearest_orders
from uasdelivery.solver.search.state import PRICE_BINS, Records, State

# Up to this many places a table of legs fits the processor's cache; beyond, Pythagoras is quicker.
_TABLE_LIMIT = 500
# Among plans of equal cost, prefer the shorter: a mile counts for this share of the other prices.
_TIE_BREAK = 1e-7


def make_states(problem: Problem, able: Able, options: Options) -> list[State]:
    """Return an empty search for each thread. They share the problem's data and differ in luck."""
    n, first = problem.size, problem.fleets[0]
    rich = len(problem.fleets) > 1 or bool(problem.wind or first.drone.battery)
    rich = rich or any(problem.airways) or options.objective == "cost"
    orders = np.zeros(len(problem.xy), state.ORDER)
    orders["x"], orders["y"] = problem.xy.T
    for name in ("weight", "ready", "due", "release", "worth"):
        orders[name][:n] = getattr(problem, name)
    own_service = np.nan_to_num(problem.own_service, nan=-1)
    orders["service"][:n] = own_service if rich else problem.service(first)
    orders["release"] = orders["release"].clip(0 if rich else first.opening)
    table, ways = np.empty((0, 0)), np.empty((0, 0, 0, 2))
    if rich:
        ways = _ways(problem, orders)
    elif n <= _TABLE_LIMIT or not problem.frame.is_flat(problem.xy):
        table = np.array([problem.frame.miles(point, problem.xy) for point in problem.xy])
    rules = np.concatenate([_rules(problem, fleet, options.objective) for fleet in problem.fleets])
    draw = np.array([_draw(fleet) for fleet in problem.fleets])
    shared = (
        (True,) * rich,
        rules,
        draw,
        able.copy(),
        orders,
        table,
        ways,
        nearest_orders(problem),
    )
    slots = 3 * n + 2
    return [
        State(
            *shared,
            status=np.zeros(1, state.STATUS),
            random=luck.generate_state(1, np.uint64) | np.uint64(1),
            visits=np.zeros(n + 1, state.VISIT),
            trips=np.zeros(slots, state.TRIP),
            kept_visits=np.zeros(n + 1, state.VISIT),
            kept_trips=np.zeros(slots, state.TRIP),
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
            flying=np.zeros(len(rules), np.int64),
            best=np.zeros(3 * n + 1, np.int64),
        )
        for luck in np.random.SeedSequence(options.seed).spawn(options.threads)
    ]


def _ways(problem: Problem, orders: Records) -> Records:
    """Number the distinct sites, and return the table of legs between them if one is wanted."""
    _, sites, orders["site"] = np.unique(problem.xy, axis=0, return_index=True, return_inverse=True)
    if len(sites) > _TABLE_LIMIT and problem.straight:
        return np.empty((0, 0, 0, 2))
    kinds = [fleet for fleet in problem.fleets if fleet.depot == 0]
    return np.array([[np.column_stack(problem.legs(k, a, sites)) for a in sites] for k in kinds])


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
        "hover": drone.max_hover_min,
        "turnaround": drone.turnaround_min,
        "opening": fleet.opening,
        "closing": fleet.closing,
        "span": problem.closing + max(f.drone.turnaround_min for f in problem.fleets),
        "service": drone.service_min,
        "wind_x": wind[0],
        "wind_y": wind[1],
        "depot_count": fleet.depot_count,
        "kind_count": fleet.kind_count,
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


def _draw(fleet: Fleet) -> Records:
    draw = np.zeros(3, state.DRAW)
    if battery := fleet.drone.battery:
        hop = battery.vertical_minutes(fleet.drone.altitude_ft)
        phases = {state.CRUISE: {"cruise": 1.0}, state.HOVER: {"hover": 1.0}, state.HOP: hop}
        for row, minutes in phases.items():
            for term in ("induced", "linear", "base"):
                watts = (getattr(battery.power(p), f"{term}_w") * m for p, m in minutes.items())
                draw[term][row] = math.fsum(watts) / 60
    return draw
