"""A scenario as a folder that a person can edit: scenario.toml, orders.csv and zones.geojson."""

import itertools
import warnings
from contextlib import suppress
from pathlib import Path

from uasdelivery.formats.airspace.zones_file import zones_text
from uasdelivery.formats.disk.reading import read_text
from uasdelivery.formats.disk.writing import PathLike, replacing, write_files
from uasdelivery.formats.instances.cheng import is_cheng, read_cheng
from uasdelivery.formats.instances.schneider import is_schneider, read_schneider
from uasdelivery.formats.instances.solomon import read_solomon
from uasdelivery.formats.instances.vrplib_file import read_vrplib
from uasdelivery.formats.lists.orders import history_text, orders_text
from uasdelivery.formats.lists.site_tables import sites_text
from uasdelivery.formats.lists.sources import GIS_FILES, JSON_FILES, WORKBOOKS
from uasdelivery.formats.own.edits import (
    BACKDROP,
    DEMAND_SITES,
    HISTORY,
    LEFT_OUT,
    ORDERS,
    SPEC,
    TABLES,
    ZONES,
    edited_files,
    foreign_tables,
    sealed,
)
from uasdelivery.formats.own.scenario_spec import read_spec
from uasdelivery.formats.own.spec_text import spec_text
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.hours import DAY_MIN
from uasdelivery.model.scenario import Scenario


def load_scenario(source: PathLike, *, first: int | None = None) -> Scenario:
    """Load a scenario.

    Parameters
    ----------
    source
        A scenario folder, its scenario.toml, a bundled name (``"annapolis"``, ``"macon"``,
        ``"annapolis-mixed"``, ``"annapolis-zones"``, ``"annapolis-pharmacy"``, ``"rural-clinics"``)
        or a benchmark file: Solomon's, Cheng's or Schneider's layout, or
        multi-trip VRPLIB (``.vrp``).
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
    read = {".toml": read_spec, ".vrp": read_vrplib}.get(path.suffix.lower(), _read_benchmark)
    scenario = read(path)
    return scenario if first is None else scenario.replace(orders=scenario.orders[:first])


def save_scenario(scenario: Scenario, folder: PathLike) -> None:
    """Write scenario.toml and orders.csv into `folder`, replacing any that are there.

    Any zones, backdrop, history, and sites for a study or left out, get a file each.
    Files that were edited by hand are first copied to ``.bak`` files, with a warning.
    """
    hours = scenario.hours
    if scenario.planar or hours.length_min > DAY_MIN or not scenario.orders:
        raise InputError(
            f"{scenario.name!r} cannot be saved as a folder, which needs at least one order, "
            "latitudes and longitudes, and a day of at most 24 hours."
        )
    texts = {ORDERS: orders_text(scenario.orders, hours), SPEC: spec_text(scenario)}
    if scenario.airspace:
        texts[ZONES] = zones_text(scenario.airspace, scenario.source.attribution)
    if scenario.left_out:
        texts[LEFT_OUT] = sites_text(scenario.left_out)
    if scenario.demand_sites:
        texts[DEMAND_SITES] = sites_text(scenario.demand_sites)
    if scenario.history:
        texts[HISTORY] = history_text(scenario.history, hours)
    if scenario.backdrop:
        texts[BACKDROP] = scenario.backdrop.geojson
    edited = [*edited_files(Path(folder)), *_own_backdrop(Path(folder, BACKDROP), texts)]
    edited += foreign_tables(Path(folder))
    for path in edited:
        if path.name in texts:
            _back_up(path)
    write_files(folder, sealed(texts))
    for name in (ZONES, BACKDROP, *TABLES):
        if name not in texts and (stale := Path(folder, name)) not in edited:
            with suppress(OSError):
                stale.unlink()


def _own_backdrop(path: Path, texts: dict[str, str]) -> list[Path]:
    """Return the path if it holds a backdrop that the user made, and that would be lost."""
    with suppress(OSError):
        text = path.read_text("utf-8", errors="replace")
        if '"generator": "uasdelivery"' not in text[:200] and text != texts.get(BACKDROP):
            return [path]
    return []


def _back_up(path: Path) -> None:
    names = (path.with_name(f"{path.name}{f'.{n}' if n else ''}.bak") for n in itertools.count())
    copy = next(name for name in names if not name.exists())
    with replacing(copy) as scratch:
        scratch.write_bytes(path.read_bytes())
    message = f"{path} may hold your own edits, so it is kept as {copy.name}."
    warnings.warn(message, InputWarning, stacklevel=3)


def _bundled() -> dict[str, Path]:
    package = Path(__file__).parents[2]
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
    if is_schneider(text):
        return read_schneider(path, text)
    return (read_cheng if is_cheng(text) else read_solomon)(path, text)
