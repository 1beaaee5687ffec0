"""Scenarios and plans as small HTML tables for Jupyter, in the colours of the notebook's theme."""

import math
from collections import Counter
from html import escape

from uasdelivery.model.drone import Drone
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS, Unit
from uasdelivery.views.words import (
    energy_text,
    fleet_proof,
    left_out_note,
    money,
    site_count,
    wind_text,
)

_MINUTES = Unit("min", "min")
_CELL = "text-align:left;vertical-align:top;padding:2px 12px 2px 4px"


def scenario_html(scenario: Scenario) -> str:
    """Return the orders, hours, depot and drone of a scenario."""
    orders, hours = scenario.orders, scenario.hours
    weight = UNITS[scenario.units].weight.text(sum(order.weight_lb for order in orders))
    span = f"{hours.clock(0)} to {hours.clock(hours.length_min)}"
    rows = {
        "Orders": f"{len(orders):,}, weighing {weight}",
        "Sites": f"{site_count(scenario):,}",
        "Hours": _MINUTES.text(hours.length_min, "g") if scenario.planar else span,
        "Depots" if scenario.depots[1:] else "Depot": "; ".join(d.name for d in scenario.depots),
    }
    for drone in scenario.drones:
        rows[f"Drone: {drone.name}" if scenario.drones[1:] else "Drone"] = _drone(scenario, drone)
    rows["Wind"] = wind_text(scenario)
    rows["Zones"] = f"{len(scenario.airspace.zones):,}" if scenario.airspace else ""
    return _table(f"Scenario: {scenario.name}", rows, scenario)


def plan_html(plan: Plan) -> str:
    """Return the headline figures of a plan, with what it leaves out or ignores."""
    scenario, summary = plan.scenario, plan.summary
    orders, missed = len(scenario.orders), Counter(e.rule or "other" for e in plan.unserved)
    rows = {
        "Drones": ", ".join(filter(None, [f"{summary.drones:,}", fleet_proof(plan)])),
        "Fleet": _fleet(plan),
        "Served": f"{orders - len(plan.unserved):,} of {orders:,}",
        "Unserved": ", ".join(f"{count:,} ({rule})" for rule, count in missed.most_common()),
        "Trips": f"{summary.trips:,}",
        "Distance": UNITS[scenario.units].distance.text(summary.distance_mi),
        "Energy": "" if summary.energy_wh is None else energy_text(summary.energy_wh),
        "Cost": "" if summary.cost is None else f"{money(scenario, summary.cost)} a day",
        "Packs": f"{sum(need.packs for need in plan.batteries) or ''}",
        "Chargers": f"{sum(need.chargers for need in plan.batteries) or ''}",
        "Utilisation": f"{plan.utilisation:.0%}",
        "Longest trip": _MINUTES.text(summary.max_trip_min),
        "Longest hover": _MINUTES.text(summary.max_hover_min),
        "Rules ignored": ", ".join(plan.waived),
    }
    return _table(f"Plan: {scenario.name}, by {plan.method}", rows, scenario)


def _fleet(plan: Plan) -> str:
    if len(plan.scenario.depots) == len(plan.scenario.drones) == 1:
        return ""
    bases = Counter(f"{plan.drone_of(j).name} at {plan.depot_of(j).name}" for j in plan.journeys)
    return "; ".join(f"{count:,} {base}" for base, count in bases.items())


def _drone(scenario: Scenario, drone: Drone) -> str:
    units = UNITS[scenario.units]
    amounts = {
        "speed": (drone.speed_mph, units.speed),
        "payload": (drone.payload_lb, units.weight),
        "endurance": (drone.endurance_min, _MINUTES),
        "hover": (drone.max_hover_min, _MINUTES),
        "service": (drone.service_min, _MINUTES),
        "turnaround": (drone.turnaround_min, _MINUTES),
    }
    parts = [
        f"{name} {'unlimited' if math.isinf(value) else unit.text(value, '.4g')}"
        for name, (value, unit) in amounts.items()
    ]
    if battery := drone.battery:
        parts += [
            f"battery {energy_text(battery.capacity_wh)}",
            f"reserve {battery.reserve_pct:g}%",
        ]
    caps = {"stops per trip": drone.max_stops, "fleet": drone.count}
    return ", ".join(parts + [f"{name} at most {cap:,}" for name, cap in caps.items() if cap])


def _table(title: str, rows: dict[str, str], scenario: Scenario) -> str:
    """Leave out empty rows. The classes stop Jupyter from reading dollar signs as mathematics."""
    made_up = {"sites": scenario.source.generated_sites, "orders": scenario.generated_orders}
    provenance = {
        "Left out": left_out_note(scenario),
        "Generated": " and ".join(noun for noun, generated in made_up.items() if generated),
        "Credit": scenario.source.attribution,
    }
    body = "".join(
        f'<tr><th style="{_CELL}">{escape(name)}</th><td style="{_CELL}">{escape(text)}</td></tr>'
        for name, text in (rows | provenance).items()
        if text
    )
    return (
        '<table class="tex2jax_ignore mathjax_ignore" style="max-width:42em;margin-left:0">'
        f'<thead><tr><th colspan="2" style="{_CELL}">{escape(title)}</th></tr></thead>'
        f"<tbody>{body}</tbody></table>"
    )
