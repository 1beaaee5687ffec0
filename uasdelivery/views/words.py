"""Phrases that the command, the exports and the pages share."""

import math
import os
import re
import shlex
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from uasdelivery.model.units import UNITS

if TYPE_CHECKING:
    from uasdelivery.model.airspace import Zone
    from uasdelivery.model.drone import Drone
    from uasdelivery.model.plan import Plan
    from uasdelivery.model.scenario import Scenario
    from uasdelivery.model.station import Station

OSM_COPYRIGHT = "https://www.openstreetmap.org/copyright"
LEFT_OUT = {
    "range": "out of range",
    "hours": "too far for the opening hours",
    "airspace": "shut off by closed airspace",
}


class Stat(NamedTuple):
    """A headline figure, with a line that puts it in context."""

    label: str
    value: str
    detail: str


def counted(number: int, noun: str) -> str:
    """Return "1 drone" or "2 drones"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Return a percentage that is never rounded to none or to all."""
    if 0 < share < 0.1 or 99.9 < share < 100 - 1e-9:
        return "under 0.1%" if share < 1 else "over 99.9%"
    return f"{share:.1f}%".replace(".0%", "%")


def short(name: str, most: int = 22) -> str:
    """Cut a user's name to fit a label."""
    return name if len(name) <= most else f"{name[: most - 1]}…"


def quoted(text: str) -> str:
    """Return a text as one argument for the user's shell."""
    if os.name == "nt":  # Its command prompt knows no single quotes.
        return text if re.fullmatch(r"[\w=:.,/\\+-]+", text) else f'"{text}"'
    return shlex.quote(text)


def answer(plan: "Plan") -> str:
    """Return the fleet and what it serves, as in "9 drones serve all 161 orders"."""
    drones, orders = plan.summary.drones, len(plan.scenario.orders)
    served = orders - len(plan.unserved)
    if not served:
        return "No order is served" if orders else "There are no orders"
    share = f"{served:,} of " if served < orders else "all " if orders > 1 else ""
    verb = "serves" if drones == 1 else "serve"
    return f"{counted(drones, 'drone')} {verb} {share}{counted(orders, 'order')}{_reach(plan)}"


def _reach(plan: "Plan") -> str:
    sites = len(plan.scenario.demand_sites) or site_count(plan.scenario)
    missing = len(plan.scenario.left_out)
    return f", but at only {sites:,} of {sites + missing:,} sites" if missing else ""


def site_count(scenario: "Scenario") -> int:
    """Return the number of sites with orders. Two may share a name, or a location."""
    return len({(order.site, order.location) for order in scenario.orders})


def left_out_note(scenario: "Scenario") -> str:
    """Count the sites that have no orders, and name the first few; empty if there are none."""
    causes: dict[str, list[str]] = {}
    for site in scenario.left_out:
        causes.setdefault(LEFT_OUT[site.cause], []).append(site.name or "unnamed")
    parts = [
        f"{len(names):,} {cause} ({', '.join(names[:3])}{', ...' * (len(names) > 3)})"
        for cause, names in causes.items()
    ]
    sites = counted(len(scenario.left_out), "site")
    return f"{sites} could not be served, and got no orders: {'; '.join(parts)}." if parts else ""


def money(scenario: "Scenario", amount: float, decimals: int = 2) -> str:
    """Return "1,204.50 EUR", or the bare amount if the scenario names no currency."""
    return f"{amount:,.{decimals}f} {scenario.currency}".strip()


def fleet_proof(plan: "Plan") -> str:
    """Say what is proved of the fleet's size; empty if there is no bound or no fleet.

    An open gap never names the bound as a fleet, which a reader would take to be enough.
    """
    bound, drones = plan.lower_bound_drones, plan.summary.drones
    if bound is None or not drones:
        return ""
    scope = " for the orders served" if plan.unserved else ""
    if not plan.bound_confirmed:
        return (
            f"not known to be the fewest{scope}: the file's lower bound of {bound:,} is unconfirmed"
        )
    if (bound := max(bound, 1)) >= drones:
        return f"proved minimal{scope}"
    link = "or" if bound == drones - 2 else "to"
    doubt = f"{bound:,}" if bound == drones - 1 else f"{bound:,} {link} {drones - 1:,}"
    if bound == 1:
        return f"not known to be the fewest{scope}: {doubt} may or may not do"
    too_few = "1 is" if bound == 2 else f"{bound - 1:,} are"
    return f"not known to be the fewest{scope}: {too_few} too few, and {doubt} may or may not do"


def bound_note(plan: "Plan") -> str:
    """Warn of a bound that was only read from a file; empty if it is confirmed."""
    if plan.bound_confirmed:
        return ""
    bound = counted(plan.lower_bound_drones or 0, "drone")
    return f"The plan's lower bound of {bound} is unconfirmed."


def energy_text(energy_wh: float) -> str:
    """Return "270 Wh", or "12.3 kWh"."""
    return f"{energy_wh:,.4g} Wh" if energy_wh < 1000 else f"{energy_wh / 1000:,.1f} kWh"


def wind_text(scenario: "Scenario") -> str:
    """Return "12 mph from 270°"; empty in still air."""
    if not (wind := scenario.wind) or not wind.speed_mph:
        return ""
    return f"{UNITS[scenario.units].speed.text(wind.speed_mph, '.3g')} from {wind.from_deg:.0f}°"


def is_mixed(scenario: "Scenario") -> bool:
    """Tell whether there is more than one depot, or more than one type of drone."""
    return len(scenario.depots) > 1 or len(scenario.drones) > 1


def types_flown(plan: "Plan") -> list["Drone"]:
    """Return the types that fly, in the scenario's order; all of them if none does."""
    names = {plan.drone_of(journey).name for journey in plan.journeys}
    return [drone for drone in plan.scenario.drones if drone.name in names or not names]


def fleet_line(scenario: "Scenario", row: Mapping[str, Any]) -> str:
    """Return a row of the fleet table, as in "Dock, Heavy: 2 drones, 9 trips, 81.0 mi"."""
    parts = [counted(row["drones"], "drone"), counted(row["trips"], "trip")]
    parts.append(UNITS[scenario.units].distance.text(row["distance_mi"]))
    if "energy_wh" in row:
        parts.append(energy_text(row["energy_wh"]))
    if "packs" in row:
        parts += [counted(row["packs"], "pack"), counted(row["chargers"], "charger")]
    if "cost" in row:
        parts.append(f"cost {money(scenario, row['cost'])}")
    return f"{row['depot']}, {row['drone_type']}: {', '.join(parts)}"


def packs_and_chargers(plan: "Plan") -> tuple[str, str]:
    """Return the whole fleet's need, as in "14 packs" and "5 chargers"."""
    packs = sum(need.packs for need in plan.batteries)
    return counted(packs, "pack"), counted(sum(n.chargers for n in plan.batteries), "charger")


def station_use(plan: "Plan") -> str:
    """Return "14 landings at 2 of 3 stations"; empty if the scenario has none."""
    names = [at.station for j in plan.journeys for trip in j.trips for at in trip.landings]
    used, known = len(set(names)), len(plan.scenario.stations)
    if not names:
        return f"no landing at the {counted(known, 'station')}" if known else ""
    share = f"{used:,} of " * (used < known)
    return f"{counted(len(names), 'landing')} at {share}{counted(known, 'station')}"


def station_service(scenario: "Scenario", station: "Station") -> str:
    """Return what a station does, as in "Swaps in 5 min", and its hours if it has its own."""
    text = f"Swaps in {station.swap_min:g} min"
    if not station.swaps:
        rate = f"at {station.charge_w:,g} W" if station.charge_w else ""
        text = f"Recharges {rate or f'from empty in {station.recharge_min:.4g} min'}"
        text += f", after {station.swap_min:g} min of handling" * bool(station.swap_min)
    if station.open_min or station.close_min:
        text += f", open {time_span(scenario, *scenario.hours_of(station))}"
    return text


def generated_note(scenario: "Scenario") -> str:
    """Say which of the sites and orders are made up; empty if neither is."""
    notes = []
    if scenario.source.generated_sites:
        notes.append("Generated sites, not real places.")
    if scenario.generated_orders:
        notes.append("Generated orders.")
    return " ".join(notes)


def clock_note(scenario: "Scenario") -> str:
    """Say that the times run on through a change of the clocks; empty if there is none."""
    if not (change := scenario.hours.clock_change_min):
        return ""
    way, then = ("forward", "add") if change > 0 else ("back", "subtract")
    return (
        f"The clocks go {way} {abs(change)} min during this shift. All times are by the clock at "
        f"opening, so after the change {then} {abs(change)} min for local time."
    )


def waiver_note(plan: "Plan") -> str:
    """Warn that a baseline ignores some rules; empty if it ignores none."""
    if not plan.waived:
        return ""
    return f"For comparison only: this plan ignores {' and '.join(plan.waived)} limits."


def airspace_note(scenario: "Scenario") -> str:
    """Warn that avoiding the zones is no permission to fly; empty if there is no airspace."""
    if not scenario.airspace:
        return ""
    return "This is a planning aid, not a flight authorisation."


def buffer_text(scenario: "Scenario") -> str:
    """Return "200 ft buffer", or "no buffer"."""
    feet = scenario.airspace.buffer_ft if scenario.airspace else 0
    return f"{_height(scenario, feet)} buffer" if feet else "no buffer"


def zone_limits(scenario: "Scenario", zone: "Zone") -> str:
    """Return "From the ground to 400 ft", or "Above 100 ft"."""
    floor = _height(scenario, zone.floor_ft) if zone.floor_ft else "the ground"
    if math.isfinite(zone.top_ft):
        return f"From {floor} to {_height(scenario, zone.top_ft)}"
    return f"Above {floor}" if zone.floor_ft else "At every height"


def zone_effect(scenario: "Scenario", zone: "Zone") -> str:
    """Say what a zone bars, and to whom if types differ; empty if all fly under it."""
    drones = scenario.drones
    closed = [d.name for d in drones if zone.bars_cruise(d.altitude_ft)]
    over = [d.name for d in drones if zone.bars_landing(d.altitude_ft) and d.name not in closed]
    if len(drones) in (len(closed), len(over)):
        return "Closed airspace" if closed else "No landing"
    parts = {"closed to": closed, "no landing for": over}
    text = "; ".join(f"{effect} {', '.join(names)}" for effect, names in parts.items() if names)
    return text[:1].upper() + text[1:]


def _height(scenario: "Scenario", feet: float) -> str:
    unit = UNITS[scenario.units].height
    return f"{round(feet * unit.factor, 1):,g} {unit.label}"


def credit_link(credit: str) -> str | None:
    """Return the page that the data's licence asks a credit to link to."""
    return OSM_COPYRIGHT if "OpenStreetMap" in credit else None


def limit(value: float | None, unit: str = "") -> str:
    """Return "60 min", or "no limit"."""
    return "no limit" if value is None or math.isinf(value) else f"{value:g} {unit}".strip()


def time_of_day(scenario: "Scenario", minutes: float) -> str:
    """Return the local time, or for a benchmark, which has no clock, the minute."""
    return f"{round(minutes, 1):g} min" if scenario.planar else scenario.hours.clock(minutes)


def time_span(scenario: "Scenario", start: float, end: float) -> str:
    """Return "09:05 to 09:30"."""
    return f"{time_of_day(scenario, start)} to {time_of_day(scenario, end)}"
