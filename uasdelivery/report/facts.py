"""The report's figures in words: the answer, the saving, and the assumptions."""

import math
from typing import NamedTuple

from uasdelivery import words
from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS, Unit
from uasdelivery.solver.solve import solve

_MINUTES = Unit("min", "min")


class Stat(NamedTuple):
    """A headline figure, with a line that puts it in context."""

    label: str
    value: str
    detail: str


def headline(plan: Plan) -> list[Stat]:
    """Return the figures that open the report; none if nothing flies."""
    summary, distance = plan.summary, UNITS[plan.scenario.units].distance
    if not summary.trips:
        return []
    served = len(plan.scenario.orders) - len(plan.unserved)
    each = distance.text(summary.distance_mi / served)
    return [
        Stat("Drones", f"{summary.drones:,}", words.fleet_proof(plan) or "no bound computed"),
        Stat("Trips", f"{summary.trips:,}", f"{served / summary.trips:.1f} orders a trip"),
        Stat("Distance", distance.text(summary.distance_mi), f"{each} an order"),
        Stat("Utilisation", f"{plan.utilisation:.0%}", "of the fleet's day is on trips"),
        _saving(plan),
    ]


def _saving(plan: Plan) -> Stat:
    label = "Against the paper"
    if plan.method == "parallel":
        return Stat(label, "Same method", "parallel savings; optimize may do better")
    paper = solve(plan.scenario, "parallel")
    ours, theirs = plan.summary, paper.summary
    distance = UNITS[plan.scenario.units].distance.text(theirs.distance_mi, ",.0f")
    detail = f"its method needs {words.counted(theirs.drones, 'drone')} and {distance}"
    if orders := len(paper.unserved) - len(plan.unserved):
        served = len(plan.scenario.orders) - len(paper.unserved)
        return Stat(label, _difference(orders, "order"), f"{detail} to serve {served:,}")
    if drones := ours.drones - theirs.drones:
        return Stat(label, _difference(drones, "drone"), detail)
    if abs(change := ours.distance_mi / max(theirs.distance_mi, 1e-9) - 1) < 0.0005 or change == -1:
        return Stat(label, "No saving", detail)
    return Stat(label, f"{abs(change):.1%} {'farther' if change > 0 else 'shorter'}", detail)


def _difference(count: int, noun: str) -> str:
    return words.counted(abs(count), f"{'more' if count > 0 else 'fewer'} {noun}")


def assumptions(plan: Plan) -> dict[str, dict[str, str]]:
    """Return what the plan takes as given, in groups."""
    scenario = plan.scenario
    sites = len({(order.site, order.location) for order in scenario.orders})
    orders = words.counted(len(scenario.orders), "order")
    day = {
        "Depot": scenario.depots[0].name,
        "Hours": words.time_span(scenario, 0, scenario.hours.length_min),
        "Demand": f"{orders} at {words.counted(sites, 'site')}",
        "Method": plan.method,
        "Legs": "straight, in still air",
    }
    return {"The day": day, "The drone": _drone(scenario, scenario.drones[0])}


def _drone(scenario: Scenario, drone: Drone) -> dict[str, str]:
    units = UNITS[scenario.units]
    own_service = any(order.service_min is not None for order in scenario.orders)
    return {
        "Speed": _limit(drone.speed_mph, units.speed),
        "Payload": _limit(drone.payload_lb, units.weight),
        "Endurance": _limit(drone.endurance_min),
        "Range": _limit(drone.range_mi, units.distance),
        "Hover at a stop": _limit(drone.max_hover_min),
        "Service at a stop": "set by each order" if own_service else _limit(drone.service_min),
        "Turnaround": _limit(drone.turnaround_min),
        "Stops on a trip": str(drone.max_stops or "no limit"),
        "Fleet": str(drone.count or "as many as needed"),
    }


def _limit(value: float, unit: Unit = _MINUTES) -> str:
    return "no limit" if math.isinf(value) else f"{round(value * unit.factor, 2):,g} {unit.label}"
