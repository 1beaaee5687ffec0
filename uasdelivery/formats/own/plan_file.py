"""plan.json. It holds its scenario too, so that it can be opened and mapped alone."""

import json
import os
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import BaseModel, model_validator
from pydantic_core import from_json, to_json

from uasdelivery.checker import Violation, check, require_valid
from uasdelivery.formats.disk.reading import read_text
from uasdelivery.formats.disk.writing import PathLike, write_text
from uasdelivery.geo.legs import Legs
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Journey, Plan, Stop, Trip, Unserved, Via
from uasdelivery.model.record import Finite, validated
from uasdelivery.model.scenario import Depot, Scenario

FORMAT = 1
PLAN = "plan.json"
_SUMMARY_TOLERANCE = 0.1
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")

Named = TypeVar("Named", Depot, Drone)


class _Trip(BaseModel):
    depart_min: Finite
    return_min: Finite
    distance_mi: Finite | None = None
    energy_wh: Finite | None = None
    stops: tuple[Stop, ...]
    via: Via = ()

    @model_validator(mode="after")
    def _has_each_leg(self) -> Self:
        if self.via and len(self.via) != len(self.stops) + 1:
            raise ValueError("via needs a list of points for each leg, the way home included")
        return self


class _Journey(BaseModel):
    depot: str | None = None
    drone_type: str | None = None
    trips: list[_Trip]


class _Document(BaseModel):
    """Other tools may write plans too: only the journeys are required, and extra keys pass."""

    method: str = "unknown"
    summary: dict[str, object] = {}
    waived: tuple[str, ...] = ()
    journeys: list[_Journey]
    unserved: tuple[Unserved, ...] = ()
    scenario: Scenario | None = None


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
        "scenario": from_json(plan.scenario.model_dump_json(exclude_none=True)),
    }
    # Python's own encoder takes ten times as long when it indents.
    text = to_json(document, indent=1).decode() + "\n"
    return text if text.isascii() else _NOT_ASCII.sub(lambda run: json.dumps(run[0])[1:-1], text)


def _journey_values(plan: Plan, journey: Journey) -> dict[str, Any]:
    trips, battery = [dict(vars(trip)) for trip in journey.trips], plan.drone_of(journey).battery
    for trip in trips:
        if not trip["via"]:
            del trip["via"]
        if (energy := trip.pop("energy_wh")) is not None and battery:
            trip |= {"energy_wh": energy, "landing_charge_pct": battery.charge_pct(energy)}
    return vars(journey) | {"trips": trips}


def plan_path(path: PathLike) -> Path:
    """Return the plan file that a path means: itself, or the one in that folder."""
    return Path(path, PLAN) if os.path.isdir(path) else Path(path)  # noqa: PTH112 (never raises)


def load_plan(path: PathLike, scenario: Scenario | None = None) -> Plan:
    """Load plan.json, or the one in a folder, as it stands, without checking it.

    Parameters
    ----------
    scenario
        Read the plan against this scenario, in place of the one that the file holds.
    """
    document = _read(plan_path(path))
    if (scenario := scenario or document.scenario) is None:
        raise InputError(f"{path} does not hold its scenario. Give it too (--scenario).")
    return _plan(document, scenario)


def check_plan_file(path: PathLike, scenario: Scenario) -> tuple[Plan, list[Violation], bool]:
    """Return a file's plan, its faults (the summary's too), and if it was made for other input."""
    document = _read(plan_path(path))
    plan = _plan(document, scenario)
    faults = check(plan)
    for key, true in asdict(plan.summary).items():
        stated = document.summary.get(key)
        if isinstance(stated, int | float) and true is not None:
            margin = abs(stated - true)
            if not margin <= _SUMMARY_TOLERANCE:
                message = f"the summary says {key} = {stated:g}, and the plan has {true:g}"
                faults.append(Violation("record", margin, message))
    return plan, faults, _differs(document, scenario)


def _differs(document: _Document, scenario: Scenario) -> bool:
    held = document.scenario
    return held is not None and held.model_copy(update={"units": scenario.units}) != scenario


def _read(path: Path) -> _Document:
    try:
        raw = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Give a plan.json.") from None
    if not isinstance(raw, dict) or raw.get("format") not in (FORMAT, str(FORMAT)):
        raise InputError(
            f'{path} is not a plan with "format": {FORMAT}. Give a plan.json, '
            "or upgrade uasdelivery if a later release wrote it."
        )
    return validated(_Document, raw, str(path))


def _plan(document: _Document, scenario: Scenario) -> Plan:
    legs, weights = Legs(scenario), {order.id: order.weight_lb for order in scenario.orders}

    def trip(stated: _Trip, depot: Depot, drone: Drone) -> Trip:
        """Work out the distance and the energy, where the file leaves them out."""
        miles, energy = stated.distance_mi, stated.energy_wh if drone.battery else None
        if miles is None or (drone.battery and energy is None):
            stops = [stop for stop in stated.stops if stop.order in weights]
            lengths, minutes = legs.measure([s.order for s in stops], depot, drone, stated.via)
            miles = sum(lengths) if miles is None else miles
            if drone.battery and energy is None:
                loads, waits = [weights[s.order] for s in stops], [s.hover_min for s in stops]
                energy = drone.battery.trip_wh(drone.altitude_ft, minutes, loads, waits)
        return Trip(stated.depart_min, stated.return_min, miles, stated.stops, energy, stated.via)

    def journey(stated: _Journey) -> Journey:
        depot = _named(scenario.depots, stated.depot, "depot")
        drone = _named(scenario.drones, stated.drone_type, "drone_type")
        return Journey(tuple(trip(t, depot, drone) for t in stated.trips), depot.name, drone.name)

    # A bound holds only for the scenario that it was proved on.
    bound = None if _differs(document, scenario) else document.summary.get("lower_bound_drones")
    return Plan(
        scenario,
        document.method,
        tuple(map(journey, document.journeys)),
        document.unserved,
        document.waived,
        int(bound) if isinstance(bound, int | float) and bound % 1 == 0 else None,
    )


def _named(choices: tuple[Named, ...], name: str | None, key: str) -> Named:
    """Return the depot or type that a journey names. Where there is only one, it need not."""
    known = {choice.name: choice for choice in choices}
    if len(choices) > 1 and name not in known:
        raise InputError(
            f"A journey of the plan has {key} = {name!r}. {suggest(name or '', known)}"
        )
    return known.get(name or "", choices[0])
