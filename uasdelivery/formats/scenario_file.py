"""A scenario as a folder that a person can edit: scenario.toml and orders.csv."""

import itertools
import warnings
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import Field

from uasdelivery.formats.atomic import PathLike, replacing, write_files
from uasdelivery.formats.cheng import is_cheng, read_cheng
from uasdelivery.formats.clock import read_hours, write_clock
from uasdelivery.formats.edits import ORDERS, SPEC, edited_files, sealed
from uasdelivery.formats.orders import orders_text, read_orders
from uasdelivery.formats.solomon import read_solomon
from uasdelivery.formats.tables.layout import OrdersTable
from uasdelivery.formats.tables.sources import GIS_FILES, JSON_FILES, WORKBOOKS
from uasdelivery.formats.text import read_text
from uasdelivery.formats.toml_text import read_toml, relative_path
from uasdelivery.formats.vrplib_file import read_vrplib
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.recipe import Demand, Recipe, Source
from uasdelivery.model.record import Record, validated
from uasdelivery.model.scenario import DAY_MIN, Depot, Latitude, LatLon, Longitude, Scenario
from uasdelivery.model.units import System

FORMAT = 1


class _HoursTable(Record):
    open: Any = "08:00"
    close: Any = "16:00"


class _DepotTable(Record):
    name: str = "Depot"
    lat: Latitude
    lon: Longitude


class _Document(Record):
    format: int = FORMAT
    name: str | int = ""
    units: System = "imperial"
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
        or a benchmark file: Solomon's or Cheng's layout, or multi-trip VRPLIB (``.vrp``).
    first
        Keep only this many orders, from the top of the file.
    """
    if first is not None and first < 1:
        raise InputError(f"first = {first} would keep no orders. Use 1 or more.")
    path = _locate(Path(source))
    if path.suffix.lower() in (".csv", ".tsv", *WORKBOOKS, *GIS_FILES, *JSON_FILES):
        raise InputError(
            f"{path} is not a scenario. If it lists orders, make one first: "
            f"uasdelivery build --orders {path} --out FOLDER"
        )
    read = {".toml": _read_spec, ".vrp": read_vrplib}.get(path.suffix.lower(), _read_benchmark)
    scenario = read(path)
    return scenario if first is None else scenario.replace(orders=scenario.orders[:first])


def save_scenario(scenario: Scenario, folder: PathLike) -> None:
    """Write scenario.toml and orders.csv into `folder`, replacing any that are there.

    Files that were edited by hand are first copied to ``.bak`` files, with a warning.
    """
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
    tables.append(("[orders]", {"file": ORDERS}))
    tables.append(("[source]", scenario.source.model_dump(exclude_defaults=True)))
    units = scenario.model_dump(include={"units"}, exclude_defaults=True)
    parts = [tomli_w.dumps({"format": FORMAT, "name": scenario.name} | units)]
    parts += [f"{heading}\n{tomli_w.dumps(values)}" for heading, values in tables if values]
    if scenario.recipe:
        parts.append(tomli_w.dumps({"recipe": scenario.recipe.model_dump(exclude_none=True)}))
    orders = orders_text(scenario.orders, hours)
    for path in edited_files(Path(folder)):
        _back_up(path)
    write_files(folder, sealed({ORDERS: orders, SPEC: "\n".join(parts)}))


def _back_up(path: Path) -> None:
    names = (path.with_name(f"{path.name}{f'.{n}' if n else ''}.bak") for n in itertools.count())
    copy = next(name for name in names if not name.exists())
    with replacing(copy) as scratch:
        scratch.write_bytes(path.read_bytes())
    message = f"{path} may hold your own edits, so it is kept as {copy.name}."
    warnings.warn(message, InputWarning, stacklevel=3)


def _bundled() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # A wheel holds the scenarios inside the package; a checkout holds them beside it.
    folder = package / "scenarios"
    specs = (folder if folder.is_dir() else package.parent / "scenarios").glob(f"*/{SPEC}")
    return {spec.parent.name: spec for spec in sorted(specs)}


def _locate(source: Path) -> Path:
    for path in (source, source / SPEC):
        if path.is_file():
            return path
    bundled = _bundled()
    if spec := bundled.get(str(source).lower()):
        return spec
    fault = f"holds no {SPEC}" if source.is_dir() else "does not exist"
    raise InputError(
        f"{source} {fault}. Give a scenario folder, a benchmark file or a bundled name "
        f"({', '.join(bundled)}), or make a scenario with `uasdelivery build`."
    )


def _read_benchmark(path: Path) -> Scenario:
    text = read_text(path)
    return (read_cheng if is_cheng(text) else read_solomon)(path, text)


def _read_spec(path: Path) -> Scenario:
    raw = read_toml(path)
    for plural in ("depots", "drones"):  # [depot] and [depots] are as clear as [[depots]].
        if plural not in raw and plural[:-1] in raw:
            raw[plural] = raw.pop(plural[:-1])
        if isinstance(raw.get(plural), dict):
            raw[plural] = [raw[plural]]
    if raw.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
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
    layout = validated(OrdersTable, spec.orders, f"{path} [orders]")
    order_file = relative_path(layout.file, path)
    near = LatLon(depots[0].lat, depots[0].lon) if depots else None
    if spec.recipe and isinstance(demand := spec.recipe.get("demand"), dict):
        validated(Demand, demand, f"{path} [recipe.demand]")
    values = {
        "name": str(spec.name) or path.resolve().parent.name,
        "hours": hours,
        "units": spec.units,
        "depots": [Depot(name=d.name, location=LatLon(d.lat, d.lon)) for d in depots],
        "drones": [validated(Drone, table, f"{path} [[drones]]") for table in spec.drones],
        "orders": read_orders(order_file, hours, layout, units=spec.units, near=near),
        "source": validated(Source, spec.source, f"{path} [source]"),
        "recipe": validated(Recipe, spec.recipe, f"{path} [recipe]") if spec.recipe else None,
    }
    return validated(Scenario, values, str(path))
