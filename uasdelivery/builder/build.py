"""Build a scenario: find the depot, find the sites, draw the orders."""

import logging
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from uasdelivery.builder import nominatim, selection
from uasdelivery.builder.addresses import geocode_addresses
from uasdelivery.builder.demand import draw_orders
from uasdelivery.builder.depot import central_location, read_coordinates
from uasdelivery.builder.extract import read_extract
from uasdelivery.builder.features import ATTRIBUTION, feature_sites
from uasdelivery.builder.tags import PAPER_TAGS, parse_tags
from uasdelivery.formats.atomic import PathLike
from uasdelivery.formats.orders import read_orders
from uasdelivery.formats.sites import Site, read_sites
from uasdelivery.formats.tables.layout import Layout
from uasdelivery.formats.tables.sources import TableSource, is_file
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning, suggest
from uasdelivery.model.recipe import Demand, Recipe, Source
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Depot, Hours, LatLon, Order, Scenario
from uasdelivery.model.units import KM_PER_MI, UNITS, System

DEFAULT_RADIUS_MI = 10.0

log = logging.getLogger(__name__)


def build_scenario(
    place: str | None = None,
    *,
    depot: str | tuple[float, float] | None = None,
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
    drone: Drone | None = None,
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
        An address, ``"LAT,LON"`` or ``(lat, lon)``. With a file and neither `place` nor `depot`,
        the depot stands at the most central site.
    radius_mi, radius_km
        How far from the depot sites may lie. The default is 10 for OpenStreetMap, and the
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
        How orders are drawn, what flies them, and when. The defaults are the paper's.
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
    drone, hours, layout = drone or Drone(), hours or Hours(), layout or Layout()
    if units not in UNITS:
        raise InputError(f"units = {units!r} is unknown. {suggest(units, UNITS)}")
    if radius_km is not None:
        if radius_mi is not None:
            raise InputError("Give only one of --radius-mi and --radius-km.")
        radius_mi = radius_km / KM_PER_MI
    file = _only_file(osm_file, sites, orders)
    from_osm = sites is None and orders is None
    if from_osm and (geocode or layout != Layout()):
        raise InputError("--geocode, --column and the like apply only to --sites and --orders.")
    if not from_osm:
        _refuse("to OpenStreetMap data", tag=tags or None, usps_only=usps_only or None)
    if orders is not None:
        _refuse("to generated orders", n_sites=n_sites, n_orders=n_orders, demand=demand)
    arguments = {
        "place": place,
        "depot": depot if isinstance(depot, str | None) else ",".join(map(str, depot)),
        "file": file.name if file else None,
        "radius_mi": DEFAULT_RADIUS_MI if from_osm and radius_mi is None else radius_mi,
        "tags": ([tags] if isinstance(tags, str) else tags or PAPER_TAGS) if from_osm else (),
        "usps_only": usps_only,
        "n_sites": n_sites,
        "n_orders": n_orders,
        "seed": seed,
        "demand": demand or Demand() if orders is None else None,
    }
    recipe = validated(Recipe, arguments, "Cannot build")
    parse_tags(recipe.tags)  # A typing slip should not cost a request.
    base, geocoded = _given_depot(recipe, nominatim_url, refresh)
    near = base.location if base and isinstance(base.location, LatLon) else None
    geocoder = partial(geocode_addresses, url=nominatim_url, refresh=refresh) if geocode else None

    if orders is not None:
        day = read_orders(orders, hours, layout, units=units, near=near, geocoder=geocoder)
        _warn_of_closed_hours(day, hours)
        base = base or _central_depot(day)
        if radius_mi is not None:
            log.info("Your own orders are all kept, whatever the radius.")
            recipe = recipe.replace(radius_mi=None)
    else:
        if sites is None:
            found = _osm_sites(recipe, file, base, overpass_url, refresh)
        else:
            found = read_sites(sites, layout, near=near, geocoder=geocoder)
        base = base or _central_depot(found)
        day = _generated_orders(found, base, drone, hours, recipe)
    return Scenario(
        name=name or place or (file.name.partition(".")[0] if file else recipe.depot) or "scenario",
        hours=hours,
        depots=(base,),
        drones=(drone,),
        orders=day,
        source=_source(recipe, geocoded, geocode),
        recipe=recipe,
        units=units,
    )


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


def _given_depot(recipe: Recipe, url: str | None, refresh: bool) -> tuple[Depot | None, bool]:
    """Return the depot that the user named, if any, and whether it had to be geocoded."""
    text = recipe.place if recipe.depot is None else recipe.depot
    if text is None:
        return None, False
    if location := read_coordinates(text):
        return Depot(location=location), False
    match = nominatim.geocode(text, url, refresh)
    return Depot(name=match.name or text, location=match.location), True


def _warn_of_closed_hours(orders: Sequence[Order], hours: Hours) -> None:
    if outside := [o for o in orders if o.due_min <= 0 or o.ready_min >= hours.length_min]:
        warnings.warn(
            f"{len(outside):,} of {len(orders):,} windows lie outside the opening hours, "
            f"{hours.clock(0)} to {hours.clock(hours.length_min)}; the first is that of order "
            f"{outside[0].id!r}. Set the hours with --open and --close.",
            InputWarning,
            stacklevel=3,
        )


def _central_depot(items: Sequence[Site] | Sequence[Order]) -> Depot:
    return Depot(location=central_location(list(dict.fromkeys(i.location for i in items))))


def _osm_sites(
    recipe: Recipe, extract: Path | None, depot: Depot | None, url: str | None, refresh: bool
) -> list[Site]:
    wanted, radius_mi = parse_tags(recipe.tags), recipe.radius_mi or DEFAULT_RADIUS_MI
    if extract:
        features, where = read_extract(extract, wanted), f"in {extract}. Use a larger extract"
    elif depot:
        from uasdelivery.builder.overpass import download_features  # OSMnx is slow to import.

        features = download_features(depot.location, radius_mi, wanted, url, refresh)
        where = f"within {radius_mi:g} mi of the depot. Check the depot, raise --radius-mi"
    else:
        raise InputError(
            'Say where to build: a place such as "Boulder, CO", --depot LAT,LON, '
            "or a file with --osm-file, --sites or --orders."
        )
    if sites := feature_sites(features, wanted, recipe.usps_only):
        return sites
    kinds = " or ".join(recipe.tags) + (", USPS only" if recipe.usps_only else "")
    raise InputError(f"No sites ({kinds}) were found {where}, or choose others with --tag.")


def _generated_orders(
    sites: list[Site], depot: Depot, drone: Drone, hours: Hours, recipe: Recipe
) -> tuple[Order, ...]:
    demand = recipe.demand or Demand()
    sites = selection.within_radius(sites, depot, recipe.radius_mi)
    sites = selection.servable(sites, depot, drone, hours, demand)
    sites = selection.distinctly_named(selection.sample(sites, recipe, demand))
    return draw_orders(sites, depot, drone, hours, demand, recipe.seed, recipe.n_orders)


def _source(recipe: Recipe, depot_geocoded: bool, rows_geocoded: bool) -> Source:
    if recipe.tags:
        origin = f"the extract {recipe.file}" if recipe.file else "the Overpass API"
        return Source(description=f"OpenStreetMap, from {origin}", attribution=ATTRIBUTION)
    found = "Geocoded locations" if rows_geocoded else "Depot location" if depot_geocoded else ""
    return Source(
        description=f"The list in {recipe.file or 'a data frame'}",
        attribution=f"{found} {ATTRIBUTION}" if found else "",
    )
