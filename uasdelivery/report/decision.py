"""What a report's reader decides on: the fleet, its base, its cost, and its footprint."""

from collections import Counter
from typing import NamedTuple

from uasdelivery.model.places import Depot, LatLon
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import KM_PER_MI, UNITS
from uasdelivery.report.fleet import typed_trips
from uasdelivery.report.ground import town_near
from uasdelivery.views import words
from uasdelivery.views.words import Stat, counted, money

_DAYS_A_YEAR = 365
_NAMED_DEPOTS = 3
_VAN_MI = 1 / 3.5 / KM_PER_MI


class Vehicle(NamedTuple):
    """One way to deliver, with its energy and emissions for each parcel."""

    name: str
    wh: float
    grams: float


def opening(plan: Plan) -> list[Stat]:
    """Return what to buy, where, what it serves and what it costs; nothing if nothing flies."""
    if not plan.summary.trips:
        return []
    where = _where(plan)
    if used := int((plan.stations["visits"] > 0).sum()):
        where = where._replace(detail=f"{where.detail}; and {counted(used, 'station')} on the way")
    return [_buy(plan), where, _serves(plan), _cost(plan)]


def _buy(plan: Plan) -> Stat:
    details = []
    if plan.scenario.drones[1:]:
        types = Counter(plan.drone_of(journey).name for journey in plan.journeys)
        details.append(", ".join(f"{count:,} {name}" for name, count in types.items()))
    if plan.batteries:
        details.append(" and ".join(words.packs_and_chargers(plan)))
    details.append(words.fleet_proof(plan) or "no bound computed")
    return Stat("What to buy", counted(plan.summary.drones, "drone"), "; ".join(details))


def _where(plan: Plan) -> Stat:
    scenario, based = plan.scenario, Counter(plan.depot_of(j) for j in plan.journeys)
    if len(based) > 1:
        parts = [f"{n:,} at {depot.name}" for depot, n in based.most_common(_NAMED_DEPOTS)]
        more = ", and others" * (len(based) > _NAMED_DEPOTS)
        return Stat("Where", counted(len(based), "depot"), ", ".join(parts) + more)
    (depot,) = based
    near, name = town_near(scenario, depot.location), depot.name
    town = near.name if near else ""
    if name == Depot.model_fields["name"].default:
        return Stat(
            "Where", town or "1 depot", f"{'one depot, ' * bool(town)}at {_position(depot)}"
        )
    return Stat(
        "Where", words.short(name, 40), f"{f'near {town}, ' * bool(town)}at {_position(depot)}"
    )


def _position(depot: Depot) -> str:
    at = depot.location
    return f"{at.lat:.4f}, {at.lon:.4f}" if isinstance(at, LatLon) else f"{at.x:g}, {at.y:g}"


def _serves(plan: Plan) -> Stat:
    scenario, missed = plan.scenario, {entry.order for entry in plan.unserved}
    reached = len({(o.site, o.location) for o in scenario.orders if o.id not in missed})
    known = words.site_count(scenario) + len(scenario.left_out)
    orders = counted(len(scenario.orders), "order")
    known = reached if scenario.demand_sites else known  # Only some of those order on a day.
    sites = f"{f'{reached:,} of ' * (reached < known)}{counted(known, 'site')}"
    hours = words.time_span(scenario, 0, scenario.hours.length_min)
    value = f"{_served(plan):,} of {orders}" if missed else orders
    return Stat("What it serves", value, f"a day, at {sites}, {hours}")


def _cost(plan: Plan) -> Stat:
    scenario, label = plan.scenario, "What it costs"
    if (cost := plan.summary.cost) is None:
        whom = "every type" if scenario.drones[1:] else "the drone"
        return Stat(label, "Not priced", f"give {whom} a price, such as cost_per_day")
    each, year = money(scenario, cost / _served(plan)), money(scenario, cost * _DAYS_A_YEAR, 0)
    detail = f"{each} a delivery, and {year} for {_DAYS_A_YEAR} such days"
    others = scenario.operation.pilot_cost_per_day, scenario.operation.depot_cost_per_day
    detail += ", before pilots and depots" * any(
        [*others, *(d.cost_per_day for d in scenario.depots)]
    )
    unnamed = "" if scenario.currency else "; the scenario names no currency"
    return Stat(label, f"{money(scenario, cost, 0 if cost >= 100 else 2)} a day", detail + unnamed)


def _served(plan: Plan) -> int:
    return len(plan.scenario.orders) - len(plan.unserved)


def vehicles(plan: Plan) -> list[Vehicle]:
    """Return this plan beside two vans; nothing for a benchmark, or if nothing flies."""
    if plan.scenario.planar or not plan.summary.trips:
        return []
    figures = plan.scenario.footprint
    flown = sum(
        trip.distance_mi * figures.drone_wh_per_mi if trip.energy_wh is None else trip.energy_wh
        for _, trip in typed_trips(plan)
    )
    electric = {"These drones": flown / _served(plan), "Electric van": figures.electric_van_wh}
    return [
        *(Vehicle(name, wh, wh * figures.grid_g_per_kwh / 1000) for name, wh in electric.items()),
        Vehicle("Diesel van", figures.diesel_van_wh, figures.diesel_van_g),
    ]


def footprint_basis(plan: Plan) -> str:
    """Say where the figures of `vehicles` come from."""
    scenario, figures = plan.scenario, plan.scenario.footprint
    modelled = [bool(drone.battery) for drone in words.types_flown(plan)]
    sentences = ["The drones' energy comes from their battery model."] * any(modelled)
    if not all(modelled):
        sentences.append(_flat_rate(scenario))
    sentences.append(f"Electricity emits {figures.grid_g_per_kwh:,g} g of CO₂e a kWh.")
    if any(name.endswith(("van_wh", "van_g")) for name in _defaults(scenario)):
        unit = UNITS[scenario.units].distance
        sentences.append(
            "The default figures for vans are from Rodrigues et al. (2022), for a dense round with "
            f"{unit.text(_VAN_MI, '.2f')} of driving a parcel. These drones fly "
            f"{unit.text(plan.summary.distance_mi / max(_served(plan), 1))} a parcel, and a van "
            "that had to go farther would use more too."
        )
    return " ".join([*sentences, "Put your own figures under [footprint] in scenario.toml."])


def _flat_rate(scenario: Scenario) -> str:
    unit = UNITS[scenario.units].distance
    rate = f"{scenario.footprint.drone_wh_per_mi / unit.factor:.3g} Wh/{unit.label}"
    caution = ", as a small one with a light parcel does; a larger one uses more"
    own = "drone_wh_per_mi" not in _defaults(scenario)
    return f"A drone with no battery model is taken to use {rate}{'' if own else caution}."


def _defaults(scenario: Scenario) -> list[str]:
    fields = type(scenario.footprint).model_fields
    return [name for name, value in scenario.footprint if value == fields[name].default]
