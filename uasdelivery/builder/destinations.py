"""Where a new scenario's deliveries go: the user's orders, a list of sites, or OpenStreetMap."""

import logging
import math
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from uasdelivery.backdrop.from_packages import from_packages
from uasdelivery.builder.depot import central_location
from uasdelivery.builder.geography import find_backdrop
from uasdelivery.builder.homes import Scatter, building_homes, usual_count
from uasdelivery.builder.request import DEFAULT_RADIUS_MI, Request
from uasdelivery.formats.lists.clock import hours_advice
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.orders import read_orders
from uasdelivery.formats.lists.population import read_population
from uasdelivery.formats.lists.sites import Site, read_sites
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.formats.lists.time_zones import Shift
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.hours import Hours
from uasdelivery.model.order import Order
from uasdelivery.model.places import Depot, LatLon, Location, Place
from uasdelivery.model.recipe import Source
from uasdelivery.model.scenario import PastDay, Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.osm import overpass
from uasdelivery.osm.addresses import geocode_addresses
from uasdelivery.osm.extract import read_extract
from uasdelivery.osm.features import ATTRIBUTION, Feature, feature_sites
from uasdelivery.osm.osmnx_frames import frame_sites, is_from_osmnx
from uasdelivery.osm.server import Server
from uasdelivery.osm.tags import Tag, parse_tags
from uasdelivery.views.words import counted

_SPARE_HOMES = 3  # times as many as are kept, since zones and range will take some

log = logging.getLogger(__name__)


class Destinations(NamedTuple):
    """Either the user's `orders`, or `sites` for which orders are yet to be drawn."""

    orders: Sequence[Order] = ()
    sites: Sequence[Site] = ()
    shift: Shift | None = None  # of the orders, in which the clocks may change
    history: Sequence[PastDay] = ()
    backdrop: Backdrop | None = None  # if it was needed to place the sites

    @property
    def places(self) -> list[Location]:
        """Each location, once."""
        return list(dict.fromkeys(item.location for item in self.sites or self.orders))


def find_destinations(
    request: Request, depots: list[Depot], stations: Sequence[Place], hours: Hours
) -> Destinations:
    """Read or download the orders or sites. `depots` is empty if the user named none."""
    url, refresh, layout = request.servers.nominatim_url, request.servers.refresh, request.layout
    geocoder = partial(geocode_addresses, url=url, refresh=refresh) if request.geocode else None
    if request.orders is not None:
        orders, shift, history = read_orders(
            request.orders, hours, layout, units=request.units, depots=depots, geocoder=geocoder
        )
        if advice := hours_advice(orders, shift.hours)[0]:
            warnings.warn(advice, InputWarning, stacklevel=3)
        if history:
            busiest = max(history, key=lambda day: len(day.orders))
            orders, days = busiest.orders, counted(len(history), "day")
            log.info("Kept %s as history. The busiest, %s, is the day to plan.", days, busiest.date)
        return Destinations(orders=orders, shift=shift, history=history)
    centres = [place.location for place in (*depots, *stations)] if depots else []
    if request.population is not None:
        return _among_people(request, request.population, centres)
    if request.sites is None:
        return Destinations(sites=_osm_sites(request, centres))
    if is_from_osmnx(request.sites) and layout.replace(date=None, timezone=None) == Layout():
        return Destinations(sites=frame_sites(request.sites))
    near = [depot.location for depot in depots]
    return Destinations(sites=read_sites(request.sites, layout, near=near, geocoder=geocoder))


def _among_people(request: Request, source: TableSource, depots: list[Location]) -> Destinations:
    """Draw homes, find the water around them, and move those that fell in it."""
    recipe, radius_mi = request.recipe, request.recipe.radius_mi or DEFAULT_RADIUS_MI
    scatter = Scatter(read_population(source, request.layout, depots, radius_mi), depots, radius_mi)
    rng = np.random.default_rng([recipe.seed, 1])
    points, cells = scatter.draw(
        rng, _SPARE_HOMES * (recipe.n_sites or usual_count(recipe.n_orders or 0))
    )
    places = [LatLon(lat, lon) for lon, lat in points.tolist()]
    outline = Scenario(
        depots=[Depot(location=(depots or [central_location(places)])[0])],
        drones=[Drone(endurance_min=math.inf)],
        orders=[
            Order(id=str(n), location=at, weight_lb=0, ready_min=0, due_min=0)
            for n, at in enumerate(places)
        ],
    )
    backdrop = find_backdrop(request, outline)
    homes = scatter.on_land(
        rng, points, cells, list(filter(None, [backdrop, from_packages(outline)]))
    )
    if not homes:
        raise InputError("All of that population is in the water. Check the file's --crs.")
    return Destinations(sites=homes, backdrop=backdrop)


def source_of(request: Request, depot_geocoded: bool) -> Source:
    """Say where the places came from, with the credit for whatever OpenStreetMap gave."""
    recipe = request.recipe
    if recipe.population:
        drawn = f"Homes generated in proportion to {recipe.population}"
        credit = f"Depot or zones {ATTRIBUTION}" if depot_geocoded or recipe.zone_tags else ""
        return Source(description=drawn, attribution=credit, generated_sites=True)
    if recipe.tags or is_from_osmnx(request.sites):
        online = "the Overpass API" if recipe.tags else "an OSMnx data frame"
        origin = f"the extract {recipe.file}" if recipe.file else online
        description = (
            f"{'Homes generated in buildings of ' * recipe.homes}OpenStreetMap, from {origin}"
        )
        return Source(
            description=description, attribution=ATTRIBUTION, generated_sites=recipe.homes
        )
    found = "Geocoded locations" if request.geocode else "Depot location" if depot_geocoded else ""
    if recipe.zone_tags:
        found = f"{found} and zones" if found else "Zones"
    return Source(
        description=f"The list in {recipe.file or 'a data frame'}",
        attribution=f"{found} {ATTRIBUTION}" if found else "",
    )


def _osm_sites(request: Request, centres: list[Location]) -> list[Site]:
    """Return the places with the recipe's tags, or say how to find some."""
    recipe, unit = request.recipe, UNITS[request.units].distance
    wanted, radius_mi = parse_tags(recipe.tags), recipe.radius_mi or DEFAULT_RADIUS_MI
    if extract := request.extract:
        features, where = read_extract(extract, wanted), f"in {extract}. Use a larger extract"
    elif centres:
        features = _download(request, centres, radius_mi, wanted)
        where = f"within {unit.text(radius_mi, 'g')} of the depot. "
        where += f"Check the depot, raise --radius-{unit.ending}"
    else:
        raise InputError(
            'Say where to build: a place such as "Boulder, CO", --depot LAT,LON, '
            "or a file with --osm-file, --sites or --orders."
        )
    if recipe.homes:
        if sites := building_homes(features):
            return sites
        raise InputError(f"No homes were found {where}, or draw them with --population FILE.")
    if sites := feature_sites(features, wanted, recipe.usps_only):
        return sites
    kinds = " or ".join(recipe.tags) + (", USPS only" if recipe.usps_only else "")
    raise InputError(f"No sites ({kinds}) were found {where}, or choose others with --tag.")


def _download(
    request: Request, centres: list[Location], radius_mi: float, wanted: list[Tag]
) -> list[Feature]:
    """Return the features around all centres, each once where the circles overlap."""
    server = Server(overpass.OVERPASS, request.servers.overpass_url, request.servers.refresh)
    unit, features = UNITS[request.units].distance, list[Feature]()
    for centre in centres:
        known = {feature.geometry.wkb for feature in features}
        around = overpass.download_features(server, centre, radius_mi, wanted, unit)
        features += [feature for feature in around if feature.geometry.wkb not in known]
    return features
