"""A scenario as a folder that a person can edit: scenario.toml and orders.csv."""

import tomllib
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import Field

from uasdelivery.formats.atomic import PathLike, write_files
from uasdelivery.formats.clock import read_hours, write_clock
from uasdelivery.formats.orders import orders_text, read_orders
from uasdelivery.formats.solomon import read_solomon
from uasdelivery.formats.text import read_text
from uasdelivery.formats.vrplib_file import read_vrplib
from uasdelivery.model.errors import InputError
from uasdelivery.model.recipe import Demand, Recipe, Source
from uasdelivery.model.record import Record, validated
from uasdelivery.model.scenario import DAY_MIN, Depot, Drone, Latitude, LatLon, Longitude, Scenario

FORMAT = 1
_SPEC = "scenario.toml"


class _HoursTable(Record):
    open: Any = "08:00"
    close: Any = "16:00"


class _DepotTable(Record):
    name: str = "Depot"
    lat: Latitude
    lon: Longitude


class _OrdersTable(Record):
    file: str = "orders.csv"


class _Document(Record):
    format: int = FORMAT
    name: str = ""
    hours: dict[str, Any] = Field(default={})
    depots: list[dict[str, Any]]
    drones: list[dict[str, Any]] = Field(default=[{}])
    orders: dict[str, Any] = Field(default={})
    source: dict[str, Any] = Field(default={})
    recipe: dict[str, Any] | None = None


def load_scenario(source: PathLike, *, first: int | None = None) -> Scenario:
    """Load a scenario.

    Parameters
    ----------
    source
        A scenario folder, its scenario.toml, a bundled name (``"annapolis"``, ``"macon"``)
        or a benchmark file: Solomon's layout, or multi-trip VRPLIB (``.vrp``).
    first
        Keep only this many orders, from the top of the file.
    """
    if first is not None and first < 1:
        raise InputError(f"first = {first} would keep no orders. Use 1 or more.")
    path = _locate(Path(source))
    read = {".toml": _read_spec, ".vrp": read_vrplib}.get(path.suffix.lower(), read_solomon)
    scenario = read(path)
    return scenario if first is None else scenario.replace(orders=scenario.orders[:first])


def save_scenario(scenario: Scenario, folder: PathLike) -> None:
    """Write scenario.toml and orders.csv into `folder`, replacing any that are there."""
    hours = scenario.hours
    if scenario.planar or hours.length_min > DAY_MIN or not scenario.orders:
        raise InputError(
            f"{scenario.name!r} cannot be saved as a folder, which needs at least one order, "
            "latitudes and longitudes, and a day of at most 24 hours."
        )
    clock = {"open": hours.clock(0), "close": write_clock(hours.length_min, hours)}
    tables: list[tuple[str, dict[str, Any]]] = [("[hours]", clock)]
    for depot in scenario.depots:
        lon, lat = depot.location.xy
        tables.append(("[[depots]]", {"name": depot.name, "lat": lat, "lon": lon}))
    tables += [("[[drones]]", drone.model_dump(exclude_none=True)) for drone in scenario.drones]
    tables.append(("[orders]", _OrdersTable().model_dump()))
    tables.append(("[source]", scenario.source.model_dump(exclude_defaults=True)))
    parts = [tomli_w.dumps({"format": FORMAT, "name": scenario.name})]
    parts += [f"{heading}\n{tomli_w.dumps(values)}" for heading, values in tables if values]
    if scenario.recipe:
        parts.append(tomli_w.dumps({"recipe": scenario.recipe.model_dump(exclude_none=True)}))
    orders = orders_text(scenario.orders, hours)
    write_files(folder, {_OrdersTable().file: orders, _SPEC: "\n".join(parts)})


def _bundled() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # A wheel holds the scenarios inside the package; a checkout holds them beside it.
    folder = package / "scenarios"
    specs = (folder if folder.is_dir() else package.parent / "scenarios").glob(f"*/{_SPEC}")
    return {spec.parent.name: spec for spec in sorted(specs)}


def _locate(source: Path) -> Path:
    for path in (source, source / _SPEC):
        if path.is_file():
            return path
    bundled = _bundled()
    if spec := bundled.get(str(source).lower()):
        return spec
    fault = f"holds no {_SPEC}" if source.is_dir() else "does not exist"
    raise InputError(
        f"{source} {fault}. Give a scenario folder, a benchmark file or a bundled name "
        f"({', '.join(bundled)}), or make a scenario with `uasdelivery build`."
    )


def _read_spec(path: Path) -> Scenario:
    try:
        raw = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Mend that line.") from None
    if raw.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path}: format = {raw['format']!r}, and this release reads format {FORMAT}. "
            "Correct it, or upgrade uasdelivery."
        )
    spec = validated(_Document, raw, str(path))
    clock = validated(_HoursTable, spec.hours, f"{path} [hours]")
    try:
        hours = read_hours(str(clock.open), str(clock.close))
    except InputError as error:
        raise InputError(f"{path} [hours]: {error}") from None
    depots = [validated(_DepotTable, table, f"{path} [[depots]]") for table in spec.depots]
    order_file = validated(_OrdersTable, spec.orders, f"{path} [orders]").file
    if spec.recipe and isinstance(demand := spec.recipe.get("demand"), dict):
        validated(Demand, demand, f"{path} [recipe.demand]")
    values = {
        "name": spec.name or path.resolve().parent.name,
        "hours": hours,
        "depots": [Depot(name=d.name, location=LatLon(d.lat, d.lon)) for d in depots],
        "drones": [validated(Drone, table, f"{path} [[drones]]") for table in spec.drones],
        "orders": read_orders(path.parent / order_file, hours),
        "source": validated(Source, spec.source, f"{path} [source]"),
        "recipe": validated(Recipe, spec.recipe, f"{path} [recipe]") if spec.recipe else None,
    }
    return validated(Scenario, values, str(path))
