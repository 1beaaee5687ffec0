"""Choose the sites that get orders."""

import logging
import math
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import compress, filterfalse

import numpy as np

from uasdelivery.builder.closed_places import ZoneFilter
from uasdelivery.builder.homes import usual_count
from uasdelivery.builder.site_limits import site_limits
from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.hours import DAY_MIN, Hours
from uasdelivery.model.places import LeftOutSite, Place
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS

log = logging.getLogger(__name__)


def within_radius(sites: Sequence[Site], scenario: Scenario, radius_mi: float | None) -> list[Site]:
    """Keep the sites within a true radius of any depot or station, each once."""
    depots, unit = (*scenario.depots, *scenario.stations), UNITS[scenario.units].distance
    distinct = list(dict.fromkeys(sites))
    if len(distinct) < len(sites):
        log.info("Repeated sites left out: %d", len(sites) - len(distinct))
    if radius_mi is None:
        return distinct
    miles = _miles_from_nearest(distinct, depots)
    centre = "a depot" if len(depots) > 1 else "the depot"
    centre = "a depot or a station" if scenario.stations else centre
    near = list(compress(distinct, miles <= radius_mi))
    radius = unit.text(radius_mi, "g")
    if not near:
        raise InputError(
            f"No sites lie within {radius} of {centre}; the nearest is {unit.text(miles.min())} "
            f"away. Raise --radius-{unit.ending}, or check the depot (latitude comes first)."
        )
    log.info("Sites within %s of %s: %d of %d", radius, centre, len(near), len(distinct))
    return near


def _miles_from_nearest(sites: Sequence[Site], depots: Sequence[Place]) -> Floats:
    places = [site.location for site in sites]
    return np.min([Frame(depot.location).miles_from_centre(places) for depot in depots], axis=0)


def servable(sites: Sequence[Site], scenario: Scenario, demand: Demand) -> list[Site]:
    """Keep the sites that some drone can serve from some depot, and warn of the rest."""
    fits = site_limits(sites, scenario, demand).room >= demand.min_windows
    if fits.all():
        return list(sites)
    cause = "beyond the drone's range or with no time for their windows in the opening hours"
    units = UNITS[scenario.units]
    if scenario.wind:
        cause += f", in a wind of {units.speed.text(scenario.wind.speed_mph, '.4g')}"
    if not fits.any():
        nearest = _miles_from_nearest(sites, scenario.depots).min()
        radius_mi = max(drone.radius_mi for drone in scenario.drones)
        raise InputError(
            f"All sites are {cause}: the nearest is {units.distance.text(nearest)} away, and a "
            f"drone can serve up to {units.distance.text(radius_mi)} away with no load or wind. "
            "Check the depot (latitude comes first), the drone and hours, or add a --station."
        )
    message = f"Left out {(~fits).sum()} of {len(sites)} sites, {cause}; the first is "
    warnings.warn(f"{message}{sites[int(fits.argmin())].name!r}.", InputWarning, stacklevel=2)
    return list(compress(sites, fits))


def needs_city_demand(sites: Sequence[Site], recipe: Recipe) -> bool:
    """Tell whether the sites or the recipe go beyond the paper's way of drawing orders."""
    is_the_papers = recipe.demand is None or recipe.demand.is_the_papers
    return recipe.homes or not is_the_papers or any(site.share != 1 for site in sites)


def choose(
    sites: Sequence[Site], scenario: Scenario, recipe: Recipe, demand: Demand
) -> tuple[list[Site], list[LeftOutSite]]:
    """Pick at random among the sites that can be served, and return those that cannot be too.

    Detours are slow to work out and only add distance, so only the picked sites get them.
    """
    zones, by_city = ZoneFilter(scenario, demand), needs_city_demand(sites, recipe)
    open_sky, outside = scenario.model_copy(update={"airspace": None}), zones.outside(sites)
    unfit = dict.fromkeys(zones.dropped, "airspace")
    sites = servable(outside, open_sky, demand)
    unfit |= causes(list(filterfalse(set(sites).__contains__, outside)), open_sky, demand)
    # A stream of its own keeps the choice of sites independent of their orders.
    rng = np.random.default_rng(recipe.seed).spawn(1)[0]
    shuffled = [sites[index] for index in rng.permutation(len(sites))]
    picked = set(zones.first_reachable(shuffled, _count(len(sites), recipe, demand, by_city)))
    zones.warn()
    if recipe.n_sites and recipe.n_sites > len(picked):
        raise InputError(
            f"{recipe.n_sites:,} sites were asked for, but only {len(picked):,} can be used. "
            "Lower --n-sites, or widen the choice with "
            f"--radius-{UNITS[scenario.units].distance.ending} or --tag."
        )
    # If only a share of the sites is picked, the same share of the others stays in the scenario.
    tried = [site for site in zones.dropped if site not in unfit]
    count = math.ceil(len(unfit) * (len(picked) + len(tried)) / len(sites))
    kept = set(rng.permutation(len(unfit))[:count].tolist())
    pairs = [pair for at, pair in enumerate(unfit.items()) if at in kept]
    pairs += [(site, "airspace") for site in tried]
    left_out = [LeftOutSite(**site._asdict(), cause=why) for site, why in pairs]
    return [site for site in sites if site in picked], left_out


def causes(sites: list[Site], scenario: Scenario, demand: Demand) -> dict[Site, str]:
    """Tell the sites that are out of range from those that longer hours would bring within it."""
    depots = [depot.replace(open_min=None, close_min=None) for depot in scenario.depots]
    stations = [station.replace(open_min=None, close_min=None) for station in scenario.stations]
    hours = Hours(length_min=100 * DAY_MIN)
    endless = scenario.replace(hours=hours, depots=depots, stations=stations)
    in_range = list(site_limits(sites, endless, demand).room > 0) if sites else []
    return {site: "hours" if near else "range" for site, near in zip(sites, in_range, strict=True)}


def _count(available: int, recipe: Recipe, demand: Demand, by_city: bool) -> int:
    """Return `n_sites`; or fewer than all, if there are too few orders to go round."""
    if recipe.homes:
        return min(recipe.n_sites or usual_count(recipe.n_orders or 0), available)
    if (
        by_city
        or recipe.n_sites
        or not recipe.n_orders
        or recipe.n_orders >= available * demand.min_windows
    ):
        return min(recipe.n_sites or available, available)
    typical = math.ceil(2 * recipe.n_orders / (demand.min_windows + demand.max_windows))
    count = max(1, min(typical, recipe.n_orders // demand.min_windows))
    log.info("Too few orders for every site, so they go to %d of %d", count, available)
    return count


def distinctly_named(sites: Sequence[Site]) -> list[Site]:
    """Number the sites that share a name, so that a schedule tells one Shell from another."""
    uses = Counter(site.name for site in sites)
    numbers: Counter[str] = Counter()
    named = []
    for site in sites:
        name = site.name
        while not name or uses[name] > (name == site.name):
            numbers[site.name] += 1
            name = f"{site.name or 'Site'} ({numbers[site.name]})"
        named.append(site._replace(name=name))
    return named
