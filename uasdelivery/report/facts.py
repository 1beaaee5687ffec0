"""The report's details in words: the day's flying, the fleet, and the assumptions."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from uasdelivery.geo.frame import Frame
from uasdelivery.model.battery import PHASES, Battery
from uasdelivery.model.drone import Drone
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS, Unit
from uasdelivery.report import detours
from uasdelivery.report.effort import is_quick_to_plan
from uasdelivery.solver.options import METHODS
from uasdelivery.views import words
from uasdelivery.views.frames import fleet_table, records
from uasdelivery.views.words import Stat, energy_text, wind_text

_MINUTES = Unit("min", "min")


def operation(plan: Plan) -> list[Stat]:
    """Return the figures of the day's flying; none if nothing flies."""
    summary, distance = plan.summary, UNITS[plan.scenario.units].distance
    if not summary.trips:
        return []
    served = len(plan.scenario.orders) - len(plan.unserved)
    each = distance.text(summary.distance_mi / served)
    return [
        Stat("Trips", f"{summary.trips:,}", f"{served / summary.trips:.1f} orders a trip"),
        Stat("Distance", distance.text(summary.distance_mi), f"{each} an order"),
        Stat("Utilisation", f"{plan.utilisation:.0%}", "of the fleet's day is on trips"),
        *_energy(plan),
    ]


def _energy(plan: Plan) -> Iterator[Stat]:
    if "energy_wh" in (fleet := fleet_table(plan)):
        label = "Energy" if fleet.energy_wh.notna().all() else "Energy, of types with a battery"
        lowest = f"lowest charge on landing {fleet.lowest_charge_pct.min():.0f}%"
        yield Stat(label, energy_text(fleet.energy_wh.sum()), lowest)


def airspace(plan: Plan) -> list[Stat]:
    """Return the zones and what they cost; nothing if the scenario has no airspace."""
    stats = list(detours.costs(plan))
    if stats and plan.summary.trips and plan.method in METHODS and is_quick_to_plan(plan.scenario):
        stats.append(detours.extra_drones(plan))
    return stats


def fleet(plan: Plan) -> list[dict[str, str]]:
    """Return the rows of the table by depot and type; none for one depot and one type."""
    if not words.is_mixed(plan.scenario):
        return []
    count, table = "{:,}".format, fleet_table(plan)
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "depot": ("Depot", str),
        "drone_type": ("Type", str),
        **{name: (name.capitalize(), count) for name in ("drones", "trips", "orders")},
        "distance_mi": ("Distance", UNITS[plan.scenario.units].distance.text),
        "energy_wh": ("Energy", energy_text),
        "lowest_charge_pct": ("Lowest charge", "{:.0f}%".format),
        **{name: (name.capitalize(), count) for name in ("packs", "chargers")},
        "cost": ("Cost a day", partial(words.money, plan.scenario)),
    }
    shown = {name: column for name, column in columns.items() if name in table}
    return [
        {label: text(row[name]) if name in row else "" for name, (label, text) in shown.items()}
        for row in records(table)
    ]


def needs(plan: Plan) -> list[dict[str, str]]:
    """Return each depot's pads and pilots in words; none for a benchmark."""
    labels = ("Depot", "Drones", "Most in the air", "Launch pads", "Remote pilots")
    rows = [] if plan.scenario.planar else plan.depot_needs.to_numpy().tolist()
    return [dict(zip(labels, map(str, row), strict=True)) for row in rows]


def stations(plan: Plan) -> list[dict[str, str]]:
    """Return a row for each station: what it does, its visits, and the packs that they take."""
    scenario = plan.scenario
    return [
        {
            "Station": station.name,
            "Service": words.station_service(scenario, station),
            "Visits": f"{use.visits:,}",
            "Most at once": f"{use.most_at_once:,}",
            "Spare packs": f"{use.packs:,}" if station.swaps else "",
        }
        for station, use in zip(scenario.stations, plan.stations.itertuples(), strict=True)
    ]


def left_out(scenario: Scenario) -> list[dict[str, str]]:
    """Return a row for each site that was left out, with its distance from the nearest depot."""
    places = [site.location for site in scenario.left_out]
    miles = [Frame(depot.location).miles_from_centre(places) for depot in scenario.depots]
    unit = UNITS[scenario.units].distance
    return [
        {
            "Site": site.name or "Unnamed",
            "From the depot": unit.text(min(distances)),
            "Cause": words.LEFT_OUT[site.cause].capitalize(),
        }
        for site, *distances in zip(scenario.left_out, *miles, strict=True)
    ]


def assumptions(plan: Plan) -> dict[str, dict[str, str]]:
    """Return what the plan takes as given, in groups."""
    scenario = plan.scenario
    sites = words.site_count(scenario)
    orders = words.counted(len(scenario.orders), "order")
    wind, depots, drones = wind_text(scenario), scenario.depots, scenario.drones
    legs = "shortest way around the zones" if scenario.airspace else "straight"
    day = {
        "Depots" if depots[1:] else "Depot": ", ".join(depot.name for depot in depots),
        "Hours": words.time_span(scenario, 0, scenario.hours.length_min),
        "Demand": f"{orders} at {words.counted(sites, 'site')}",
        "Method": plan.method,
        "Legs": legs if wind else f"{legs}, in still air",
    }
    groups = {"The day": day | ({"Wind": f"{wind}, steady"} if wind else {})}
    for until, earlier in ((own.until_min, own.wind) for own in scenario.earlier_winds):
        text = wind_text(scenario.model_copy(update={"wind": earlier}))
        groups["The day"][f"Wind until {words.time_of_day(scenario, until)}"] = text or "none"
    for depot in depots:
        if depots[1:] or depot.count or depot.drones or depot.open_min or depot.close_min:
            groups[f"Depot: {depot.name}"] = _depot(scenario, depot)
    for drone in drones:
        title = f"Drone: {drone.name}" if drones[1:] else "The drone"
        groups[title] = _drone(scenario, drone) | _prices(scenario, drone)
        if drone.battery:
            title = f"Battery: {drone.name}" if drones[1:] else "The battery"
            groups[title] = _battery(scenario, drone.battery, drone.altitude_ft)
    return groups


def _depot(scenario: Scenario, depot: Depot) -> dict[str, str]:
    most = ", ".join(f"{count:,} {name}" for name, count in depot.drones or ()) or depot.count
    return {
        "Hours": words.time_span(scenario, *scenario.hours_of(depot)),
        "Drones based here": f"at most {most}" if most else "as many as needed",
        "Orders tied to it": f"{sum(order.depot == depot.name for order in scenario.orders):,}",
    }


def _prices(scenario: Scenario, drone: Drone) -> dict[str, str]:
    unit = UNITS[scenario.units].distance
    prices = {
        "day": drone.cost_per_day,
        "trip": drone.cost_per_trip,
        unit.label: drone.cost_per_mi and drone.cost_per_mi / unit.factor,
        "kWh": drone.cost_per_kwh,
    }
    return {
        f"Cost per {per}": f"{round(price, 4):,g} {scenario.currency}".strip()
        for per, price in prices.items()
        if price is not None
    }


def _battery(scenario: Scenario, battery: Battery, altitude_ft: float) -> dict[str, str]:
    units, rate = UNITS[scenario.units], battery.charge_w
    charging = "packs are swapped" if battery.charging == "swap" else "in place"
    return {
        "Power model": battery.preset or "own coefficients",
        "Capacity": f"{battery.capacity_wh:,g} Wh",
        "Reserve": f"{battery.reserve_pct:g}%",
        "Mass, unladen": _limit(battery.mass_lb, units.weight),
        "Altitude": _limit(altitude_ft, units.height),
        "Charging": charging + (f", {rate:,g} W" if rate else ""),
        "Rate of climb": _limit(battery.climb_mph, units.speed),
        "Rate of descent": _limit(battery.descent_mph, units.speed),
        **{f"Power in {phase}, unladen": f"{battery.watts(phase):,.0f} W" for phase in PHASES},
    }


def _drone(scenario: Scenario, drone: Drone) -> dict[str, str]:
    units = UNITS[scenario.units]
    zoned = scenario.airspace and not drone.battery  # A battery's group gives the altitude.
    wind = drone.max_wind_mph
    own_service = any(order.service_min is not None for order in scenario.orders)
    return {
        "Speed": _limit(drone.speed_mph, units.speed),
        **({"Altitude": _limit(drone.altitude_ft, units.height)} if zoned else {}),
        "Payload": _limit(drone.payload_lb, units.weight),
        "Endurance": _limit(drone.endurance_min),
        **({"Range": _limit(drone.range_mi, units.distance)} if drone.round_trip_mi else {}),
        "Radius, unladen in still air" if drone.battery or scenario.wind else "Radius": _limit(
            drone.radius_mi, units.distance
        ),
        **({"Strongest wind": _limit(wind, units.speed)} if wind is not None else {}),
        "Hover at a stop": _limit(drone.max_hover_min),
        "Service at a stop": "set by each order" if own_service else _limit(drone.service_min),
        "Turnaround": _limit(drone.turnaround_min),
        **({"Slack": _limit(drone.slack_min)} if drone.slack_min else {}),
        "Stops on a trip": str(drone.max_stops or "no limit"),
        "Fleet": str(drone.count or "as many as needed"),
    }


def _limit(value: float, unit: Unit = _MINUTES) -> str:
    return "no limit" if math.isinf(value) else f"{round(value * unit.factor, 2):,g} {unit.label}"
