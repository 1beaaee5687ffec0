"""Write scenario.toml."""

import tomli_w

from uasdelivery.formats.lists.clock import write_clock
from uasdelivery.formats.own.edits import DEMAND_SITES, HISTORY, LEFT_OUT, ORDERS, ZONES
from uasdelivery.formats.own.scenario_spec import FORMAT, NONE, Values
from uasdelivery.model.battery import PHASES, Battery
from uasdelivery.model.drone import Drone
from uasdelivery.model.hours import Hours
from uasdelivery.model.places import Depot
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import Station
from uasdelivery.model.units import to_metric


def spec_text(scenario: Scenario) -> str:
    """Return scenario.toml, in the scenario's units, for an orders.csv and any zones.geojson."""

    def toml(values: Values, heading: str = "") -> str:
        text = tomli_w.dumps(to_metric(values) if scenario.units == "metric" else values)
        return f"{heading}\n{text}" if heading and text else text

    hours = scenario.hours
    clock = {"open": hours.clock(0), "close": write_clock(hours.length_min, hours)}
    top = scenario.model_dump(include={"units", "currency"}, exclude_defaults=True)
    tables = {"left_out": LEFT_OUT, "demand_sites": DEMAND_SITES, "history": HISTORY}
    top |= {key: file for key, file in tables.items() if getattr(scenario, key)}
    zones = scenario.airspace and {"files": [ZONES], "buffer_ft": scenario.airspace.buffer_ft}
    parts = [
        toml({"format": FORMAT, "name": scenario.name} | top),
        toml(clock | hours.model_dump(include={"clock_change_min"}), "[hours]"),
        *(
            toml(_place_values(depot, hours), "[[depots]]") + _fleet(depot)
            for depot in scenario.depots
        ),
        *(toml(_place_values(station, hours), "[[stations]]") for station in scenario.stations),
    ]
    for drone, battery in map(_drone_values, scenario.drones):
        parts += [
            toml(drone, "[[drones]]"),
            toml({"drones": {"battery": battery}} if battery else {}),
        ]
    parts += [
        toml(scenario.wind.model_dump() if scenario.wind else {}, "[wind]"),
        *(
            toml(
                {"until": write_clock(until, hours)} | (wind.model_dump() if wind else {}),
                "[[earlier_winds]]",
            )
            for (_, until), (_, wind) in scenario.earlier_winds
        ),
        toml(zones or {}, "[airspace]"),
        toml(scenario.footprint.model_dump(exclude_defaults=True), "[footprint]"),
        toml(scenario.operation.model_dump(exclude_defaults=True), "[operation]"),
        toml({"file": ORDERS}, "[orders]"),
        toml(scenario.source.model_dump(exclude_defaults=True), "[source]"),
        toml({"recipe": scenario.recipe.model_dump(exclude_none=True)} if scenario.recipe else {}),
    ]
    return "\n".join(filter(None, parts))


def _place_values(place: Depot | Station, hours: Hours) -> Values:
    lon, lat = place.location.xy
    values: Values = {"name": place.name, "lat": lat, "lon": lon}
    for key, minutes in (("open", place.open_min), ("close", place.close_min)):
        if minutes is not None:
            values[key] = write_clock(minutes, hours)
    rest = place.model_dump(exclude={"location", "open_min", "close_min", "drones"})
    return values | {key: value for key, value in rest.items() if value is not None}


def _fleet(depot: Depot) -> str:
    fixed = {"depots": {"drones": dict(depot.drones or ())}}
    return "" if depot.drones is None else tomli_w.dumps(fixed)


def _drone_values(drone: Drone) -> tuple[Values, Values]:
    """Return a drone's table and its battery's, which is empty if a preset's name says it all."""
    values = drone.model_dump(exclude_none=True, exclude={"battery"})
    values = {"range_mi" if key == "round_trip_mi" else key: own for key, own in values.items()}
    battery = _battery_values(drone.battery) if drone.battery else {}
    if battery.keys() == {"preset"}:
        values["battery"] = battery.pop("preset")
    return values, battery


def _battery_values(battery: Battery) -> Values:
    """Return the keys that differ from the battery's preset, or else from the defaults."""
    if battery.preset is None:
        return battery.model_dump(exclude_defaults=True)
    preset, values = validated(Battery, battery.preset, "battery"), battery.model_dump()
    for phase in PHASES:
        values[phase] = values[phase] and battery.power(phase).model_dump(exclude_defaults=True)
    changed = [key for key, value in battery if value != getattr(preset, key)]
    return {key: NONE if values[key] is None else values[key] for key in ("preset", *changed)}
