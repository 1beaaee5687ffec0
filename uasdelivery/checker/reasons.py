"""Test the reasons that a plan gives for leaving orders out, by flying each such order alone."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from uasdelivery.checker.paths import Skies
from uasdelivery.checker.relays import Relays
from uasdelivery.checker.violation import TOLERANCE, Violation, wind_share
from uasdelivery.model.drone import Drone
from uasdelivery.model.order import Order
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Plan, Unserved
from uasdelivery.model.scenario import Scenario

# What a reason claims, by its rule or by these words in it.
_CLAIMS = {
    "payload": ("too heavy", r"too heavy|overweight|(the|exceeds) payload"),
    "endurance": ("beyond the endurance", r"too far|out of range|(the|exceeds) endurance"),
    "range": ("beyond the range", r"than the range"),
    "station": ("in need of a closed station", r"station.* is closed"),
    "battery": ("beyond the battery", r"the battery"),
    "window": ("impossible to reach in its window", r"its window|too late"),
    "hours": ("impossible to fly in the opening hours", r"after closing"),
    "airspace": ("shut in by closed airspace", r"closed airspace|no.fly"),
    "wind": ("grounded by the wind", r"no headway|too windy"),
    "count": ("left out for lack of drones", r"no room|did not fit"),
}
_ON_A_CHARGE = {"endurance", "range", "battery"}


class _Attempt(NamedTuple):
    """How one depot and type fare with one order. Near a limit, it may be either side of it."""

    may_break: set[str]
    may_fly: bool
    is_full: bool


def false_reasons(plan: Plan, skies: Skies, waived: set[str]) -> Iterator[Violation]:
    """Yield a fault for each order that is not left out for the reason given."""
    attempts = _attempts(plan, skies, waived)
    for entry in plan.unserved:
        if entry.order in attempts and (fault := _fault(entry, attempts[entry.order])):
            yield Violation("reason", 1, f"order {entry.order} {fault}")


def _fault(entry: Unserved, attempts: list[_Attempt]) -> str:
    words = re.split(r"['\";]", entry.reason)[0]  # Names of zones and depots come after these.
    claims = {rule for rule, (_, sign) in _CLAIMS.items() if re.search(sign, words, re.I)}
    claims |= {entry.rule} & _CLAIMS.keys()
    may_fail = all(attempt.may_break for attempt in attempts)
    may_lack_room = any(attempt.may_fly and attempt.is_full for attempt in attempts)
    for rule in sorted(claims - {"count"}):
        if not may_fail:
            return f"is said to be {_CLAIMS[rule][0]}, but it can be flown"
        if not any(rule in attempt.may_break for attempt in attempts):
            return f"is said to be {_CLAIMS[rule][0]}, but that is not what stops it"
    if "count" in claims and not any(attempt.may_fly for attempt in attempts):
        return f"is said to be {_CLAIMS['count'][0]}, but no drone could fly it"
    if not may_lack_room and ("count" in claims or not may_fail):
        return "is left out, though it can be flown and no limit on the fleet is reached"
    return ""


def _attempts(plan: Plan, skies: Skies, waived: set[str]) -> dict[str, list[_Attempt]]:
    scenario, ids = plan.scenario, {entry.order for entry in plan.unserved}
    rows = [row for row, order in enumerate(scenario.orders) if order.id in ids]
    # A replanned day keeps its idle and grounded drones, for the sake of their numbers.
    busy = [j for j in plan.journeys if plan.method == "replan" or any(t.stops for t in j.trips)]
    at_depot = Counter(plan.depot_of(journey).name for journey in busy)
    of_type = Counter(plan.drone_of(journey).name for journey in busy)
    based = Counter((plan.depot_of(j).name, plan.drone_of(j).name) for j in busy)
    attempts = defaultdict(list)
    fleets = product(enumerate(scenario.depots, len(scenario.orders)), scenario.drones)
    for (home, depot), drone in fleets if rows else ():
        sky, homes = skies(drone.name, scenario.wind), [home] * len(rows)
        (miles, out), back = sky.shortest(homes, rows), sky.shortest(rows, homes)[1]
        relays = cache(partial(Relays, sky, drone, home))
        limits = (at_depot[depot.name], depot.count), (of_type[drone.name], drone.count)
        is_full = any(most and used >= most for used, most in limits)
        is_full |= based[depot.name, drone.name] >= depot.most_of(drone)
        for row, *legs in zip(rows, miles.tolist(), out.tolist(), back.tolist(), strict=True):
            if (order := scenario.orders[row]).depot in (None, "", depot.name):
                excess = _excesses(scenario, depot, drone, order, *legs)
                tested = [(rule, *pair) for rule, pair in excess.items() if rule not in waived]
                may_break = {rule for rule, over, blur in tested if over > -blur}
                may_fly = all(over <= blur + 1e-9 for _, over, blur in tested)
                attempt = _Attempt(may_break, may_fly, is_full)
                if scenario.stations and may_break & _ON_A_CHARGE:
                    too_heavy = "payload" in may_break and excess["payload"][0] > 1e-9
                    attempt = attempt if too_heavy else _by_stations(attempt, relays(), row)
                attempts[order.id].append(attempt)
    return attempts


def _by_stations(direct: _Attempt, relays: Relays, row: int) -> _Attempt:
    """Judge an order that one charge may not be enough for."""
    if relays.can_fly(row, -1):
        return direct._replace(may_break=set(), may_fly=True)
    may_break = direct.may_break | {"station", "window", "hours"}
    if relays.can_fly(row, -1, timed=False):
        may_break -= _ON_A_CHARGE
    return direct._replace(may_break=may_break, may_fly=relays.can_fly(row, 1))


def _excesses(
    scenario: Scenario,
    depot: Depot,
    drone: Drone,
    order: Order,
    miles: float,
    out: float,
    back: float,
) -> dict[str, tuple[float, float]]:
    """Return by how much a lone trip at its best time passes each limit, and how sure that is."""
    excess = {"payload": (order.weight_lb - drone.payload_lb, 0.0)}
    if drone.is_grounded_by(scenario.wind):
        excess["wind"] = 1, 0
    if math.isinf(miles):
        excess["airspace"] = 1, 0
    if excess.keys() & {"wind", "airspace"}:
        return excess
    (opening, closing), share = scenario.hours_of(depot), wind_share(scenario)
    service = drone.service_min if order.service_min is None else order.service_min
    earliest = max(opening, order.release_min or 0) + out
    blur = TOLERANCE["min"] + share * (out + back)
    excess["endurance"] = out + service + back - drone.endurance_min, blur
    excess["range"] = out + back - drone.cruise_min, blur
    excess["window"] = earliest - order.arrive_by(drone), blur
    excess["hours"] = max(earliest, order.ready_min) + service + back - closing, blur
    if battery := drone.battery:
        energy = battery.trip_wh(drone.altitude_ft, [out, back], [order.weight_lb], [0])
        excess["battery"] = energy - battery.usable_wh, TOLERANCE["Wh"] + share * energy
    return excess
