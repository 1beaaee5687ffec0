"""Build a scenario: find the depots, find the sites, close the airspace, draw the orders."""

from collections.abc import Sequence
from typing import TypeVar

from numpy.random import default_rng

from uasdelivery.builder import closed_places, selection
from uasdelivery.builder.airspace import closed_airspace
from uasdelivery.builder.city_demand import CityDemand
from uasdelivery.builder.demand import draw_orders
from uasdelivery.builder.depot import central_location, find_depot, settle_depot
from uasdelivery.builder.destinations import find_destinations, source_of
from uasdelivery.builder.geography import find_backdrop
from uasdelivery.builder.request import (
    AirspaceChoice,
    DepotChoice,
    Request,
    choice_text,
    make_request,
)
from uasdelivery.builder.stations import StationChoices, find_stations, named_apart, visit_keys
from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sites import Site
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.formats.own.scenario_spec import read_wind
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours
from uasdelivery.model.operation import Operation
from uasdelivery.model.places import DemandSite, Depot, Location
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.record import validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import System
from uasdelivery.model.wind import Wind
from uasdelivery.osm.server import ServerChoice
from uasdelivery.solver.solve import warn_of_stations

Named = TypeVar("Named", Depot, Drone)


def build_scenario(
    place: str | None = None,
    *,
    depot: DepotChoice | Sequence[DepotChoice] | None = None,
    radius_mi: float | None = None,
    radius_km: float | None = None,
    osm_file: PathLike | None = None,
    sites: TableSource | None = None,
    orders: TableSource | None = None,
    homes: bool = False,
    population: TableSource | None = None,
    layout: Layout | None = None,
    geocode: bool = False,
    tags: Sequence[str] | None = None,
    usps_only: bool = False,
    n_sites: int | None = None,
    n_orders: int | None = None,
    seed: int = 0,
    demand: Demand | None = None,
    drone: Drone | Sequence[Drone] | None = None,
    stations: StationChoices = (),
    swap_min: float | None = None,
    recharge_min: float | None = None,
    wind: Wind | str | None = None,
    airspace: AirspaceChoice | None = None,
    zone_tags: Sequence[str] | bool = False,
    buffer_ft: float | None = None,
    exclude_zones: Sequence[str] = (),
    hours: Hours | None = None,
    name: str | None = None,
    units: System = "imperial",
    currency: str = "",
    operation: Operation | None = None,
    backdrop: PathLike = "auto",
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
        How far from a depot or a station sites may lie. The default is 10 for OpenStreetMap,
        and the drone's range for a site list. Your own `orders` are all kept.
    osm_file, sites, orders
        At most one: an OSM extract, a table of sites, or a table of your own orders.
        A table is a file or a (Geo)DataFrame; `sites` may come straight from one of OSMnx's
        ``features_from_*`` functions. With none, the sites are downloaded from OpenStreetMap.
    homes
        Deliver to generated homes in OpenStreetMap's residential buildings, by default within
        3 miles. A day then has 200 orders, unless you give `n_orders`.
    population
        Deliver to homes that are drawn in proportion to this: a table of points or polygons with
        a column of people, or a GeoTIFF. An `osm_file` then gives only water, roads and zones.
    layout
        How to read the table, where that cannot be inferred. Its `weight_lb` is also the weight
        of all orders that are drawn.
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
    stations
        Where drones may land on the way: ``"LAT,LON"``, ``"NAME=LAT,LON"``, ``(lat, lon)``, a
        `Station`, a table of names and coordinates, or a list of any of these.
    swap_min, recharge_min
        The time of a visit to those that are not given as a `Station`.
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
    currency, operation
        The name of the currency that prices are in; and the staff, spares and further prices.
    backdrop
        Where the maps' geography comes from. ``"auto"`` is OpenStreetMap if the sites are from it,
        and else the ``geography`` extra. ``"osm"`` downloads it for your own list too, the path of
        an extract reads it from there, and ``"none"`` saves none.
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
    hours, wind = hours or Hours(), read_wind(wind, "--wind")
    drones = _numbered([drone] if isinstance(drone, Drone) else drone or [Drone()], "Type")
    request = make_request(
        depot=depot,
        osm_file=osm_file,
        sites=sites,
        orders=orders,
        population=population,
        layout=layout or Layout(),
        geocode=geocode,
        airspace=airspace,
        units=units,
        servers=ServerChoice(nominatim_url, overpass_url, refresh),
        backdrop=backdrop,
        asked={"place": place, "radius_mi": radius_mi, "radius_km": radius_km, "seed": seed}
        | {"tags": tags, "usps_only": usps_only, "n_sites": n_sites, "n_orders": n_orders}
        | {"zone_tags": zone_tags, "buffer_ft": buffer_ft, "exclude_zones": exclude_zones}
        | {"demand": demand, "homes": homes},
    )

    depots, geocoded = _find_depots(request)
    visit = visit_keys(swap_min, recharge_min)
    relays = named_apart(find_stations(stations, visit, depots, Layout()))
    if visit and not relays:
        raise InputError("--swap-min and --recharge-min need stations. Add --station LAT,LON.")
    found = find_destinations(request, depots, relays, hours)
    if shift := found.shift:
        hours, depots = shift.hours, list(map(shift.retimed, depots))
        relays = list(map(shift.retimed, relays))
    values = {
        "name": name or _default_name(request),
        "hours": hours,
        "depots": depots or [Depot(location=central_location(found.places))],
        "drones": drones,
        "stations": relays,
        "wind": wind,
        "orders": found.orders,
        "source": source_of(request, geocoded),
        "recipe": request.recipe,
        "units": request.units,
        "currency": currency,
        "operation": operation or Operation(),
        "history": found.history,
    }
    scenario = validated(Scenario, values, "Cannot build")
    scenario = _with_airspace(scenario, request, found.places)
    warn_of_stations(scenario)
    if not found.orders:
        scenario = _with_drawn_orders(scenario, request.recipe, found.sites)
    backdrop_found = found.backdrop or find_backdrop(request, scenario)
    return scenario.model_copy(update={"backdrop": backdrop_found})


def _find_depots(request: Request) -> tuple[list[Depot], bool]:
    """Return the named depots or the place's centre, and whether any had to be geocoded."""
    place = request.recipe.place
    wanted = request.depots or ([] if place is None else [place])
    located = [find_depot(choice, request.servers) for choice in wanted]
    return _numbered([depot for depot, _ in located], "Depot"), any(g for _, g in located)


def _default_name(request: Request) -> str:
    file = request.recipe.file or request.recipe.population
    title = file.partition(".")[0] if file else " and ".join(map(choice_text, request.depots))
    return request.recipe.place or title or "scenario"


def _with_airspace(scenario: Scenario, request: Request, places: list[Location]) -> Scenario:
    """Add the zones, and move a depot that the user did not choose out of them."""
    scenario = scenario.model_copy(update={"airspace": closed_airspace(request, scenario, places)})
    if not request.depots:
        named = request.recipe.place is not None
        scenario = scenario.replace(depots=(settle_depot(scenario, places, named),))
    closed_places.require_clear_depots(scenario)
    closed_places.warn_of_closed_orders(scenario)
    return scenario


def _with_drawn_orders(scenario: Scenario, recipe: Recipe, sites: Sequence[Site]) -> Scenario:
    demand = recipe.demand or Demand()
    sites = selection.within_radius(sites, scenario, recipe.radius_mi)
    by_city = selection.needs_city_demand(sites, recipe)
    if recipe.homes:  # Nobody is taken to live in a closed zone.
        sites = closed_places.ZoneFilter(scenario, demand).outside(sites)
    sites, left_out = selection.choose(sites, scenario, recipe, demand)
    sites = selection.distinctly_named(sites)
    if not by_city:
        orders = draw_orders(sites, scenario, demand, recipe.seed, recipe.n_orders)
        return scenario.replace(orders=orders, left_out=left_out)
    total = recipe.n_orders or round(len(sites) * (demand.min_windows + demand.max_windows) / 2)
    return scenario.replace(
        orders=CityDemand(sites, scenario, demand).orders(default_rng(recipe.seed), total),
        demand_sites=[DemandSite(**site._asdict()) for site in sites],
        recipe=recipe.replace(n_orders=total),
        left_out=left_out,
    )


def _numbered(items: Sequence[Named], noun: str) -> list[Named]:
    """Name those of several depots or types that were given no name."""
    if len(items) == 1:
        return list(items)
    return [
        item if "name" in item.model_fields_set else item.replace(name=f"{noun} {number}")
        for number, item in enumerate(items, 1)
    ]
