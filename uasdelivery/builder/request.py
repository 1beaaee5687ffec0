"""What a build is asked for, checked before any file is read or any server is asked."""

import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from uasdelivery.builder.homes import HOME_TAGS
from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sources import TableSource, is_file
from uasdelivery.model.airspace import Airspace
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.places import Depot
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.record import validated
from uasdelivery.model.units import UNITS, System
from uasdelivery.osm.closed_land import ZONE_TAGS
from uasdelivery.osm.server import ServerChoice
from uasdelivery.osm.tags import PAPER_TAGS, parse_tags

AirspaceChoice = Airspace | PathLike | Sequence[PathLike]
DepotChoice = str | tuple[float, float] | Depot

DEFAULT_RADIUS_MI = 10.0
_HOMES_RADIUS_MI, _HOME_ORDERS = 3.0, 200
_BACKDROPS = ("auto", "osm", "none")

log = logging.getLogger(__name__)


class Request(NamedTuple):
    """The arguments of `build_scenario` that say where things come from."""

    recipe: Recipe
    depots: list[str | Depot]
    extract: Path | None
    sites: TableSource | None
    orders: TableSource | None
    population: TableSource | None
    layout: Layout
    geocode: bool
    airspace: Airspace | None  # the zones given as an object, and the buffer; None if unwanted
    zone_files: list[Path]
    units: System
    servers: ServerChoice
    backdrop: str | Path  # one of `_BACKDROPS`, or an extract


def make_request(
    *,
    depot: DepotChoice | Sequence[DepotChoice] | None,
    osm_file: PathLike | None,
    sites: TableSource | None,
    orders: TableSource | None,
    population: TableSource | None,
    layout: Layout,
    geocode: bool,
    airspace: AirspaceChoice | None,
    units: System,
    servers: ServerChoice,
    backdrop: PathLike,
    asked: dict[str, Any],
) -> Request:
    """Refuse arguments that do not go together. `asked` holds those that the recipe records."""
    if (units := cast(System, str(units).strip().lower())) not in UNITS:
        raise InputError(f"units = {units!r} is unknown. {suggest(units, UNITS)}")
    file, zone_files = _only_file(osm_file, sites, orders), _zone_files(airspace)
    depots, listed = depot_choices(depot), sites is not None or orders is not None
    from_osm = not listed and population is None
    if asked["homes"] or population is not None:
        asked = _for_homes(asked, population, listed)
    if layout.date == "all" and orders is None:
        raise InputError("--date all keeps every day of a log, so it needs --orders.")
    if orders is None and layout.weight_lb is not None:
        same = dict.fromkeys(("min_weight_lb", "max_weight_lb"), layout.weight_lb)
        asked = asked | {"demand": (asked["demand"] or Demand()).replace(**same)}
        layout = layout.replace(weight_lb=None)
    of_table = layout.replace(date=None, timezone=None) if zone_files else layout
    if from_osm and (geocode or of_table != Layout()):
        raise InputError("--geocode, --column and the like apply only to --sites and --orders.")
    if not from_osm:
        _refuse(
            "to OpenStreetMap data", tag=asked["tags"] or None, usps_only=asked["usps_only"] or None
        )
    if orders is not None:
        _refuse(
            "to generated orders", **{key: asked[key] for key in ("n_sites", "n_orders", "demand")}
        )
    texts = [choice_text(choice) for choice in depots]
    derived = {
        "depot": texts[0] if len(texts) == 1 else texts or None,
        "file": file.name if file else None,
        "airspace_files": [path.name for path in zone_files] or None,
        "demand": asked["demand"] or Demand() if orders is None else None,
    }
    recipe = _recipe(asked | derived, from_osm)
    if orders is not None and recipe.radius_mi is not None:
        log.info("Your own orders are all kept, whatever the radius.")
        recipe = recipe.replace(radius_mi=None)
    extract, zones = None if listed else file, _given_airspace(airspace, recipe)
    tables = sites, orders, population, layout, geocode
    return Request(
        recipe, depots, extract, *tables, zones, zone_files, units, servers, _backdrop(backdrop)
    )


def _for_homes(
    asked: dict[str, Any], population: TableSource | None, listed: bool
) -> dict[str, Any]:
    """Return the recipe's arguments with the defaults for homes."""
    if listed or asked["tags"] or asked["usps_only"]:
        raise InputError(
            "Homes take the place of other sites, so drop --sites, --orders and --tag."
        )
    changes: dict[str, Any] = {"homes": True, "n_orders": asked["n_orders"] or _HOME_ORDERS}
    if asked["radius_km"] is None and asked["radius_mi"] is None:
        changes["radius_mi"] = _HOMES_RADIUS_MI if population is None else DEFAULT_RADIUS_MI
    if population is None:
        return asked | changes | {"tags": HOME_TAGS}
    name = Path(str(population)).name if is_file(population) else "a data frame"
    return asked | changes | {"population": name}


def _backdrop(choice: PathLike) -> str | Path:
    if (word := str(choice).lower()) in _BACKDROPS:
        return word
    if not os.path.isfile(choice):  # noqa: PTH113 (never raises)
        raise InputError(
            f"--backdrop {str(choice)!r} is no file. "
            f"Give an OSM extract, or one of {', '.join(_BACKDROPS)}."
        )
    return Path(choice)


def _recipe(given: dict[str, Any], from_osm: bool) -> Recipe:
    values = {key: value for key, value in given.items() if key != "radius_km"}
    if given["radius_km"] is not None:
        if values.pop("radius_mi") is not None:
            raise InputError("Give only one of --radius-mi and --radius-km.")
        values["radius_km"] = given["radius_km"]
    elif from_osm and given["radius_mi"] is None:
        values["radius_mi"] = DEFAULT_RADIUS_MI
    values["tags"] = (_listed(given["tags"]) or PAPER_TAGS) if from_osm else ()
    values["zone_tags"] = ZONE_TAGS if given["zone_tags"] is True else _listed(given["zone_tags"])
    values["exclude_zones"] = _listed(given["exclude_zones"])
    recipe = validated(Recipe, values, "Cannot build")
    parse_tags(recipe.tags)  # A typing slip should not cost a request.
    parse_tags(recipe.zone_tags or (), "--zone-tag")
    return recipe


def depot_choices(given: Any) -> list[str | Depot]:
    """Return one depot or several as a list, with each pair of coordinates as text."""
    if given is None:
        return []
    items = [given] if isinstance(given, str | Depot) or _is_pair(given) else given
    return [item if isinstance(item, str | Depot) else ",".join(map(str, item)) for item in items]


def _is_pair(items: Sequence[Any]) -> bool:
    """Tell (lat, lon) from a list of depots, even of two postcodes."""
    return any(not isinstance(item, str | Depot) and np.isscalar(item) for item in items) or (
        len(items) == 2 and all(re.fullmatch(r"[-+]?\d{1,3}(\.\d*)?", str(i)) for i in items)
    )


def choice_text(choice: str | Depot) -> str:
    """Return a depot as `--depot` takes it."""
    if isinstance(choice, str):
        return choice
    lon, lat = choice.location.xy
    return f"{choice.name}={lat},{lon}" if "name" in choice.model_fields_set else f"{lat},{lon}"


def _listed(texts: Sequence[str] | None) -> Sequence[str] | None:
    return [texts] if isinstance(texts, str) else texts or None


def _only_file(*sources: TableSource | None) -> Path | None:
    given = [source for source in sources if source is not None]
    if len(given) > 1:
        raise InputError("Give only one of --osm-file, --sites and --orders.")
    return Path(given[0]) if given and is_file(given[0]) else None


def _refuse(scope: str, **options: object) -> None:
    for option, value in options.items():
        if value is not None:
            flag = "--" + option.replace("_", "-")
            raise InputError(f"{flag} applies only {scope}, not to your own list. Leave it out.")


def _zone_files(choice: AirspaceChoice | None) -> list[Path]:
    if choice is None or isinstance(choice, Airspace):
        return []
    return [Path(choice)] if isinstance(choice, str | os.PathLike) else list(map(Path, choice))


def _given_airspace(choice: AirspaceChoice | None, recipe: Recipe) -> Airspace | None:
    if not isinstance(choice, Airspace):
        if not (recipe.airspace_files or recipe.zone_tags):
            if recipe.buffer_ft is not None or recipe.exclude_zones:
                raise InputError(
                    "A buffer and --exclude-zone need zones. Add --airspace FILE or --osm-zones."
                )
            return None
        choice = Airspace()
    buffer = {} if recipe.buffer_ft is None else {"buffer_ft": recipe.buffer_ft}
    return validated(Airspace, dict(choice) | buffer, "Cannot build")
