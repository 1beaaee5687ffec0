"""plan.json. It holds its scenario too, so that it can be opened and mapped alone."""

import json
import os
import re
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic_core import from_json, to_json

from uasdelivery.checker import require_valid
from uasdelivery.formats.disk.writing import PathLike, write_text
from uasdelivery.formats.own.plan_document import (
    FORMAT,
    Document,
    StatedJourney,
    StatedTrip,
    read_document,
)
from uasdelivery.geo.legs import Legs, keys_of
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Journey, Plan, Stop, Trip, landing_charge
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.bounds.confirm import with_bound_tested

PLAN = "plan.json"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")

Named = TypeVar("Named", Depot, Drone)


def save_plan(plan: Plan, path: PathLike) -> None:
    """Check a plan and write it as JSON."""
    require_valid(plan)
    write_text(path, plan_text(plan))


def plan_text(plan: Plan) -> str:
    """Return plan.json for a plan that has passed its check."""
    document = {
        "format": FORMAT,
        "method": plan.method,
        "summary": asdict(plan.summary),
        "waived": plan.waived,
        "journeys": [_journey_values(plan, journey) for journey in plan.journeys],
        "batteries": [packs._asdict() for packs in plan.batteries],
        "unserved": plan.unserved,
        "scenario": from_json(
            plan.scenario.model_dump_json(exclude_none=True, exclude={"history"})
        ),
    }
    # Python's own encoder takes ten times as long when it indents.
    text = to_json(document, indent=1).decode() + "\n"
    return text if text.isascii() else _NOT_ASCII.sub(lambda run: json.dumps(run[0])[1:-1], text)


def _journey_values(plan: Plan, journey: Journey) -> dict[str, Any]:
    trips, drone = [dict(vars(trip)) for trip in journey.trips], plan.drone_of(journey)
    for values, trip in zip(trips, journey.trips, strict=True):
        for key in (key for key in ("via", "landings") if not values[key]):
            del values[key]
        if (energy := values.pop("energy_wh")) is not None and drone.battery:
            values |= {"energy_wh": energy, "landing_charge_pct": landing_charge(drone, trip)}
    return {key: value for key, value in vars(journey).items() if value is not None} | {
        "trips": trips
    }


def plan_path(path: PathLike) -> Path:
    """Return the plan file that a path means: itself, or the one in that folder."""
    return Path(path, PLAN) if os.path.isdir(path) else Path(path)  # noqa: PTH112 (never raises)


def load_plan(path: PathLike, scenario: Scenario | None = None) -> Plan:
    """Load plan.json, or the one in a folder, as it stands, without checking it.

    A lower bound that cannot be worked out again at once is kept, and called unconfirmed.

    Parameters
    ----------
    scenario
        Read the plan against this scenario, in place of the one that the file holds.
    """
    document = read_document(plan_path(path))
    if (scenario := scenario or document.scenario) is None:
        raise InputError(f"{path} does not hold its scenario. Give it too (--scenario).")
    return with_bound_tested(plan_of(document, scenario))


def plan_of(document: Document, scenario: Scenario) -> Plan:
    """Return the plan that a file states."""
    legs_in = cache(lambda wind: Legs(scenario.model_copy(update={"wind": wind})))
    weights = {order.id: order.weight_lb for order in scenario.orders}

    def trip(stated: StatedTrip, depot: Depot, drone: Drone) -> Trip:
        """Work out the distance and the energy, where the file leaves them out."""
        times, miles = (stated.depart_min, stated.return_min), stated.distance_mi
        own = Trip(*times, miles or 0, stated.stops, stated.energy_wh, stated.via, stated.landings)
        energies = [own.energy_wh, *(landing.energy_wh for landing in own.landings)]
        if miles is None or (drone.battery and None in energies):
            legs = legs_in(scenario.wind_at(stated.depart_min))
            lengths, minutes = legs.measure(keys_of(own), depot, drone, stated.via)
            own = replace(own, distance_mi=sum(lengths) if miles is None else miles)
            own = _with_energy(own, drone, weights, minutes)
        if drone.battery:
            return own
        landings = tuple(replace(landing, energy_wh=None) for landing in own.landings)
        return replace(own, energy_wh=None, landings=landings)

    def journey(stated: StatedJourney) -> Journey:
        depot = _named(scenario.depots, stated.depot, "depot")
        drone = _named(scenario.drones, stated.drone_type, "drone_type")
        trips = tuple(trip(own, depot, drone) for own in stated.trips)
        return Journey(trips, depot.name, drone.name, stated.grounded_min)

    # A bound holds only for the scenario that it was proved on.
    bound = None if document.is_for_another(scenario) else document.bound
    return Plan(
        scenario,
        document.method,
        tuple(map(journey, document.journeys)),
        document.unserved,
        document.waived,
        bound,
    )


def _with_energy(trip: Trip, drone: Drone, weights: dict[str, float], legs: list[float]) -> Trip:
    """Fill in the energies that a trip lacks, from the minutes of its legs."""
    if not (battery := drone.battery):
        return trip
    load, minutes = sum(weights.get(stop.order, 0) for stop in trip.stops), iter(legs[:-1])
    stages = [0.0]
    for call in trip.calls:
        if not isinstance(call, Stop):
            stages[-1] += battery.leg_wh(max(load, 0), drone.altitude_ft, next(minutes, 0), 0)
            stages.append(0.0)
        elif call.order in weights:
            stages[-1] += battery.leg_wh(load, drone.altitude_ft, next(minutes, 0), call.hover_min)
            load = max(load - weights[call.order], 0)
    stages[-1] += battery.leg_wh(0, drone.altitude_ft, legs[-1], 0)
    landings = tuple(
        replace(landing, energy_wh=energy) if landing.energy_wh is None else landing
        for landing, energy in zip(trip.landings, stages, strict=False)
    )
    total = sum(stages) if trip.energy_wh is None else trip.energy_wh
    return replace(trip, energy_wh=total, landings=landings)


def _named(choices: tuple[Named, ...], name: str | None, key: str) -> Named:
    """Return the depot or type that a journey names. Where there is only one, it need not."""
    known = {choice.name: choice for choice in choices}
    if len(choices) > 1 and name not in known:
        raise InputError(
            f"A journey of the plan has {key} = {name!r}. {suggest(name or '', known)}"
        )
    return known.get(name or "", choices[0])
