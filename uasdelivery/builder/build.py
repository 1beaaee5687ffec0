"""Build a scenario: find the depots, find the sites, draw the orders."""

import logging
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from uasdelivery.builder import clearance, selection
from uasdelivery.builder.addresses import geocode_addresses
from uasdelivery.builder.airspace import (
    AirspaceChoice,
    airspace_files,
    given_airspace,
    with_files_and_waivers,
    with_osm_zones,
)
from uasdelivery.builder.demand import draw_orders
from uasdelivery.builder.depot import (
    DepotChoice,
    central_location,
    choice_text,
    depot_choices,
    find_depot,
    settle_depot,
)
from uasdelivery.builder.features import ATTRIBUTION
from uasdelivery.builder.osm_sites import DEFAULT_RADIUS_MI, osm_sites
from uasdelivery.builder.osm_zones import ZONE_TAGS
from uasdelivery.builder.tags import PAPER_TAGS, parse_tags
from uasdelivery.formats.atomic import PathLike
from uasdelivery.formats.orders import read_orders
from uasdelivery.formats.scenario_spec import read_wind
from uasdelivery.formats.sites import Site, read_sites
from uasdelivery.formats.tables.layout import Layout
from uasdelivery.formats.tables.sources import TableSource, is_file
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning, suggest
from uasdelivery.model.recipe import Demand, Recipe, Source
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Depot, Hours, Order, Scenario
from uasdelivery.model.units import KM_PER_MI, UNITS, System
from uasdelivery.model.wind import Wind

Named = TypeVar("Named", Depot, Drone)

log = logging.getLogger(__name__)


def build_scenario(
    place: str | None = None,
    *,
    depot: DepotChoice | Sequence[DepotChoice] | None = None,
    radius_mi: float | None = None,
    radius_km: float | None = None,
    osm_file: PathLike | None = None,
    sites: TableSource | None = None,
    orders: TableSource | None = None,
    layout: Layout | None = None,
    geocode: bool = False,
    tags: Sequence[str] | None = None,
    usps_only: bool = False,
    n_sites: int | None = None,
    n_orders: int | None = None,
    seed: int = 0,
    demand: Demand | None = None,
    drone: Drone | Sequence[Drone] | None = None,
    wind: Wind | str | None = None,
    airspace: AirspaceChoice | None = None,
    zone_tags: Sequence[str] | bool = False,
    buffer_ft: float | None = None,
    exclude_zones: Sequence[str] = (),
    hours: Hours | None = None,
    name: str | None = None,
    units: System = "imperial",
    refresh: bool = False,
    nominatim_url: str | None = None,
    overpass_url: str | None = None,
) -> Scenario:
    """Build a day of deliveries for a real place.

    Parameters
    ----------
    place
        A city or other place. The depot stands at its centre unless `depot` is given.
    depot
        An address, ``"LAT,LON"``, ``(lat, lon)`` or a `Depot`, or a list of them. A text may lead
        with a name, as in ``"North=39.03,-76.5"``. With a file and neither `place` nor `depot`,
        the depot stands at the most central site.
    radius_mi, radius_km
        How far from a depot sites may lie. The default is 10 for OpenStreetMap, and the
        drone's range for a site list. Your own `orders` are all kept.
    osm_file, sites, orders
        At most one: an OSM extract, a table of sites, or a table of your own orders.
        A table is a file or a (Geo)DataFrame. With none, the sites are downloaded from
        OpenStreetMap.
    layout
        How to read the table, where that cannot be inferred.
    geocode
        Send the addresses of rows that have no coordinates to the geocoder.
    tags
        OSM tags such as ``"amenity=pharmacy"``, in place of gas stations and post offices.
    usps_only
        Of the post offices, keep only those marked as the US Postal Service's.
    n_sites, n_orders
        Exact counts. By default every site is used, and each draws its number of orders.
    seed
        The same seed and input give the same scenario.
    demand, drone, hours
        How orders are drawn, the type or types that fly them, and when. The defaults are the
        paper's.
    wind
        A steady wind, or a report's text such as ``"27015KT"``.
    airspace
        Zones to fly around: an `Airspace`, or one or more files for `load_airspace`, which gets
        the `layout`'s date and time zone. Orders are drawn only where they can be reached.
    zone_tags
        True to close OSM's aerodromes, prisons and military land too; or the tags to close in
        their place. They come from `osm_file` if it is given, and are downloaded if not.
    buffer_ft, exclude_zones
        The distance to keep from every zone, and the names of zones to leave out.
    name
        The scenario's name; by default the place's or the file's.
    units
        What summaries, pages and exports show, and the unit of weights that name none.
    refresh
        Ask the servers again, instead of using cached answers.
    nominatim_url, overpass_url
        The servers to ask. The defaults are ``UASDELIVERY_NOMINATIM_URL`` and
        ``UASDELIVERY_OVERPASS_URL`` in the environment, else the public servers.

    Raises
    ------
    InputError
        If an argument or file is unusable, or no place or no site is found.
    ServiceError
        If a server fails.

    Examples
    --------
    >>> scenario = build_scenario("Boulder, CO", radius_mi=8, seed=1)  # doctest: +SKIP
    """
    hours, layout, choices = hours or Hours(), layout or Layout(), depot_choices(depot)
    drones = _numbered([drone] if isinstance(drone, Drone) else drone or [Drone()], "Type")
    wind, texts = read_wind(wind, "--wind"), [choice_text(choice) for choice in choices]
    if units not in UNITS:
        raise InputError(f"units = {units!r} is unknown. {suggest(units, UNITS)}")
    if radius_km is not None:
        if radius_mi is not None:
            raise InputError("Give only one of --radius-mi and --radius-km.")
        radius_mi = radius_km / KM_PER_MI
    file = _only_file(osm_file, sites, orders)
    from_osm = sites is None and orders is None
    zone_files = airspace_files(airspace)
    of_table = layout.replace(date=None, timezone=None) if zone_files else layout
    if from_osm and (geocode or of_table != Layout()):
        raise InputError("--geocode, --column and the like apply only to --sites and --orders.")
    if not from_osm:
        _refuse("to OpenStreetMap data", tag=tags or None, usps_only=usps_only or None)
    if orders is not None:
        _refuse("to generated orders", n_sites=n_sites, n_orders=n_orders, demand=demand)
    arguments = {
        "place": place,
        "depot": texts[0] if len(texts) == 1 else texts or None,
        "file": file.name if file else None,
        "radius_mi": DEFAULT_RADIUS_MI if from_osm and radius_mi is None else radius_mi,
        "tags": (_listed(tags) or PAPER_TAGS) if from_osm else (),
        "usps_only": usps_only,
        "n_sites": n_sites,
        "n_orders": n_orders,
        "seed": seed,
        "airspace_files": [path.name for path in zone_files] or None,
        "zone_tags": ZONE_TAGS if zone_tags is True else _listed(zone_tags or None),
        "buffer_ft": buffer_ft,
        "exclude_zones": _listed(exclude_zones),
        "demand": demand or Demand() if orders is None else None,
    }
    recipe = validated(Recipe, arguments, "Cannot build")
    parse_tags(recipe.tags)  # A typing slip should not cost a request.
    parse_tags(recipe.zone_tags or (), "--zone-tag")
    closed = given_airspace(airspace, recipe)
    wanted = choices or ([] if place is None else [place])
    located = [find_depot(choice, nominatim_url, refresh) for choice in wanted]
    depots = _numbered([depot for depot, _ in located], "Depot")
    geocoder = partial(geocode_addresses, url=nominatim_url, refresh=refresh) if geocode else None

    found: Sequence[Site] = ()
    day: Sequence[Order] = ()
    if orders is not None:
        day = read_orders(orders, hours, layout, units=units, depots=depots, geocoder=geocoder)
        _warn_of_closed_hours(day, hours)
        if radius_mi is not None:
            log.info("Your own orders are all kept, whatever the radius.")
            recipe = recipe.replace(radius_mi=None)
    elif sites is None:
        found = osm_sites(recipe, file, depots, overpass_url, refresh)
    else:
        found = read_sites(sites, layout, near=[d.location for d in depots], geocoder=geocoder)
    places = list(dict.fromkeys(item.location for item in found or day))
    title = file.name.partition(".")[0] if file else " and ".join(texts)
    values = {
        "name": name or place or title or "scenario",
        "hours": hours,
        "depots": depots or [Depot(location=central_location(places))],
        "drones": drones,
        "wind": wind,
        "orders": day,
        "source": _source(recipe, any(geocoded for _, geocoded in located), geocode),
        "recipe": recipe,
        "units": units,
    }
    scenario = validated(Scenario, values, "Cannot build")
    if closed and recipe.zone_tags:
        extract = file if from_osm else None
        closed = with_osm_zones(closed, scenario, places, extract, overpass_url, refresh)
    if closed:
        closed = with_files_and_waivers(closed, scenario, places, zone_files, layout)
    scenario = scenario.model_copy(update={"airspace": closed})
    if not choices:
        scenario = scenario.replace(depots=(settle_depot(scenario, places, bool(depots)),))
    clearance.require_clear_depots(scenario)
    clearance.warn_of_closed_orders(scenario)
    return scenario if day else scenario.replace(orders=_generated_orders(found, scenario, recipe))


def _listed(texts: Sequence[str] | None) -> Sequence[str] | None:
    return [texts] if isinstance(texts, str) else texts or None


def _numbered(items: Sequence[Named], noun: str) -> list[Named]:
    """Name those of several depots or types that were given no name."""
    if len(items) == 1:
        return list(items)
    return [
        item if "name" in item.model_fields_set else item.replace(name=f"{noun} {number}")
        for number, item in enumerate(items, 1)
    ]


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


def _warn_of_closed_hours(orders: Sequence[Order], hours: Hours) -> None:
    if outside := [o for o in orders if o.due_min <= 0 or o.ready_min >= hours.length_min]:
        warnings.warn(
            f"{len(outside):,} of {len(orders):,} windows lie outside the opening hours, "
            f"{hours.clock(0)} to {hours.clock(hours.length_min)}; the first is that of order "
            f"{outside[0].id!r}. Set the hours with --open and --close.",
            InputWarning,
            stacklevel=3,
        )


def _generated_orders(
    sites: Sequence[Site], setting: Scenario, recipe: Recipe
) -> tuple[Order, ...]:
    demand = recipe.demand or Demand()
    sites = selection.within_radius(sites, setting.depots, recipe.radius_mi)
    sites = selection.distinctly_named(selection.choose(sites, setting, recipe, demand))
    return draw_orders(sites, setting, demand, recipe.seed, recipe.n_orders)


def _source(recipe: Recipe, depot_geocoded: bool, rows_geocoded: bool) -> Source:
    if recipe.tags:
        origin = f"the extract {recipe.file}" if recipe.file else "the Overpass API"
        return Source(description=f"OpenStreetMap, from {origin}", attribution=ATTRIBUTION)
    found = "Geocoded locations" if rows_geocoded else "Depot location" if depot_geocoded else ""
    if recipe.zone_tags:
        found = f"{found} and zones" if found else "Zones"
    return Source(
        description=f"The list in {recipe.file or 'a data frame'}",
        attribution=f"{found} {ATTRIBUTION}" if found else "",
    )
