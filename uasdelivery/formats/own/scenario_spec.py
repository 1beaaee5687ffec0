"""The tables of scenario.toml, and how they are read."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from uasdelivery.formats.airspace.options import AirspaceTable
from uasdelivery.formats.disk.reading import read_json, read_text
from uasdelivery.formats.disk.toml_text import read_toml, relative_path
from uasdelivery.formats.lists.layout import OrdersTable
from uasdelivery.formats.lists.orders import read_orders
from uasdelivery.formats.lists.questions import in_silence
from uasdelivery.formats.lists.site_tables import read_site_table
from uasdelivery.formats.own.edits import BACKDROP
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning, located
from uasdelivery.model.footprint import Footprint
from uasdelivery.model.hours import DAY_MIN, Hours, after_opening, read_clock, read_hours
from uasdelivery.model.operation import Operation
from uasdelivery.model.places import DemandSite, Depot, Latitude, LatLon, LeftOutSite, Longitude
from uasdelivery.model.recipe import Demand, Recipe, Source
from uasdelivery.model.record import AnyCase, Count, Record, validated
from uasdelivery.model.scenario import EarlierWind, Scenario
from uasdelivery.model.station import Station
from uasdelivery.model.units import System
from uasdelivery.model.wind import Wind

FORMAT = 1
NONE = "none"  # TOML has no null.

Values = dict[str, Any]


class _HoursTable(Record):
    open: Any = "08:00"
    close: Any = "16:00"
    clock_change_min: Any = 0


class _DepotTable(Record):
    name: str = "Depot"
    lat: Latitude
    lon: Longitude
    open: Any = None
    close: Any = None
    count: Count | None = None
    drones: Any = None
    cost_per_day: Any = None


class _Document(Record):
    format: int = FORMAT
    name: str | int = ""
    units: Annotated[System, AnyCase] = "imperial"
    hours: Values = Field(default={})
    depots: list[Values]
    drones: list[Values] = Field(default=[{}])
    wind: Any = None
    airspace: Values | None = None
    orders: Values = Field(default={})
    source: Values = Field(default={})
    recipe: Values | None = None
    currency: str = ""
    footprint: Values = Field(default={})
    left_out: str | None = None
    demand_sites: str | None = None
    history: str | None = None
    operation: Values = Field(default={})
    earlier_winds: list[Values] = Field(default=[])
    stations: list[Values] = Field(default=[])


def read_spec(path: Path) -> Scenario:
    """Read scenario.toml and the orders that it names."""
    spec = _document(path)
    clock = validated(_HoursTable, spec.hours, f"{path} [hours]")
    with located(f"{path} [hours]"):
        hours = read_hours(str(clock.open), str(clock.close))
        hours = hours.replace(clock_change_min=clock.clock_change_min)
    depots = [_depot(*entry, hours) for entry in _named(spec.depots, "Depot", f"{path} [[depots]]")]
    drones = [_drone(*entry) for entry in _named(spec.drones, "Type", f"{path} [[drones]]")]
    depots = [_with_type_names(depot, drones) for depot in depots]
    named = _named(spec.stations, "Station", f"{path} [[stations]]")
    stations = [_station(*entry, hours) for entry in named]
    layout = validated(OrdersTable, spec.orders, f"{path} [orders]")
    if spec.recipe and isinstance(demand := spec.recipe.get("demand"), dict):
        validated(Demand, demand, f"{path} [recipe.demand]")
    values = {
        "name": str(spec.name) or path.resolve().parent.name,
        "hours": hours,
        "units": spec.units,
        "depots": depots,
        "drones": drones,
        "stations": stations,
        "wind": read_wind(spec.wind, f"{path} [wind]"),
        "earlier_winds": [
            _earlier_wind(own, hours, f"{path} [[earlier_winds]]") for own in spec.earlier_winds
        ],
        "orders": (),
        "currency": spec.currency,
        "footprint": validated(Footprint, spec.footprint, f"{path} [footprint]"),
        "operation": validated(Operation, spec.operation, f"{path} [operation]"),
        "left_out": _sites(spec.left_out, path, LeftOutSite),
        "demand_sites": _sites(spec.demand_sites, path, DemandSite),
        "backdrop": _backdrop(path.with_name(BACKDROP)),
        "source": validated(Source, spec.source, f"{path} [source]"),
        "recipe": validated(Recipe, spec.recipe, f"{path} [recipe]") if spec.recipe else None,
    }
    validated(Scenario, values, str(path))  # A slip in the depots would be blamed on the orders.
    order_file = relative_path(layout.file, path)
    if layout.date == "all":
        raise InputError(f"{path} [orders]: a scenario is one day. Name a log with history = FILE.")
    read = partial(read_orders, hours=hours, units=spec.units, depots=depots)
    orders, shift, _ = read(order_file, layout=layout)
    if spec.history:
        with in_silence():
            log = read(relative_path(spec.history, path), layout=OrdersTable(date="all"))
        values["history"] = log.history
    values |= {"orders": orders, "hours": shift.hours, "depots": list(map(shift.retimed, depots))}
    values["stations"] = list(map(shift.retimed, stations))
    scenario = validated(Scenario, values, str(path))
    return scenario if spec.airspace is None else _with_airspace(scenario, spec.airspace, path)


def _sites(file: str | None, path: Path, kind: type[DemandSite]) -> list[DemandSite]:
    return read_site_table(relative_path(file, path), kind) if file else []


def _backdrop(path: Path) -> Backdrop | None:
    """Maps can do without one, so a damaged file costs only a warning."""
    if not path.exists():
        return None
    try:
        read_json(path, "Maps are drawn without it; build the scenario again to restore it")
    except InputError as error:
        warnings.warn(str(error), InputWarning, stacklevel=2)
        return None
    return Backdrop.of(read_text(path))


def _with_airspace(scenario: Scenario, values: Values, path: Path) -> Scenario:
    from uasdelivery.formats.airspace.gather import read_airspace

    if "file" in values and "files" not in values:  # As [orders] has it.
        values = {"files" if key == "file" else key: value for key, value in values.items()}
    table = validated(AirspaceTable, values, f"{path} [airspace]")
    files = [relative_path(file, path) for file in table.files]
    airspace = read_airspace(files, table, scenario, scenario.locations)
    return scenario.replace(airspace=airspace)


def read_wind(given: Any, where: str) -> Wind | None:
    """Read a wind's table or a report's text; "none" and "calm" are still air."""
    if given is None or str(given).strip().lower() in (NONE, "calm"):
        return None
    return validated(Wind, given, where)


def _earlier_wind(values: Values, hours: Hours, where: str) -> EarlierWind:
    """Read a table with the time `until` which a wind blew, and that wind's keys if any blew."""
    wind = {key: value for key, value in values.items() if key != "until"}
    with located(f"{where}, until"):
        until = after_opening(read_clock(str(values.get("until", ""))), hours)
    return validated(
        EarlierWind, {"until_min": until, "wind": read_wind(wind or None, where)}, where
    )


def _document(path: Path) -> _Document:
    raw = read_toml(path)
    for plural in (
        "depots",
        "drones",
        "stations",
    ):  # [depot] and [depots] are as clear as [[depots]].
        if plural not in raw and plural[:-1] in raw:
            raw[plural] = raw.pop(plural[:-1])
        if isinstance(raw.get(plural), dict):
            raw[plural] = [raw[plural]]
    if raw.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"{path}: format = {raw['format']!r}, and this release reads format {FORMAT}. "
            "Correct it, or upgrade uasdelivery."
        )
    if "battery" in raw:
        raise InputError(
            f"{path}: a battery belongs to a type of drone. "
            "Write [drones.battery] after that type's [[drones]] table."
        )
    return validated(_Document, raw, str(path))


def _named(tables: list[Values], noun: str, where: str) -> Iterator[tuple[Values, str]]:
    """Yield each table and where it is. Of several, each has a name."""
    for number, table in enumerate(tables, 1):
        if len(tables) == 1:
            yield table, where
        else:
            name = str(table.get("name", "")).strip() or f"{noun} {number}"
            yield table | {"name": name}, f"{where} {name!r}"


def _own_hours(values: Values, where: str, hours: Hours) -> dict[str, float]:
    """Read the clock times at which a depot or a station opens and closes."""
    minutes: dict[str, float] = {}
    for key in ("open", "close"):
        if key in values:
            with located(f"{where}, {key}"):
                after = (read_clock(str(values[key])) - hours.open_min) % DAY_MIN
            minutes[f"{key}_min"] = after or (DAY_MIN if key == "close" else 0)
    return minutes


def _station(values: Values, where: str, hours: Hours) -> Station:
    if "lat" not in values or "lon" not in values:
        raise InputError(f"{where}: it needs lat and lon, in degrees. Add them.")
    rest = {key: value for key, value in values.items() if key not in ("open", "close")}
    return validated(Station, rest | _own_hours(values, where, hours), where)


def _depot(values: Values, where: str, hours: Hours) -> Depot:
    table, minutes = validated(_DepotTable, values, where), _own_hours(values, where, hours)
    location = LatLon(table.lat, table.lon)
    depot = {"location": location} | table.model_dump(exclude={"lat", "lon", "open", "close"})
    return validated(Depot, depot | minutes, where)


def _with_type_names(depot: Depot, drones: list[Drone]) -> Depot:
    """The types of a fixed fleet are keys, and so have lost their letter case."""
    names = {drone.name.lower(): drone.name for drone in drones}
    fleet = depot.drones and [(names.get(name, name), count) for name, count in depot.drones]
    return depot.replace(drones=fleet)


def _drone(values: Values, where: str) -> Drone:
    battery = _keyword(values.get("battery"))
    if isinstance(battery, dict):
        battery = {key: _keyword(value) for key, value in battery.items()}
    return validated(Drone, values | {"battery": battery}, where)


def _keyword(value: Any) -> Any:
    """Read a battery's words, such as "Recharge" or "none", in any letter case."""
    word = value.strip().lower() if isinstance(value, str) else value
    return None if word == NONE else word
