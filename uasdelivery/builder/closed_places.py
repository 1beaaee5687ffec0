"""Keep depots and generated orders clear of closed airspace."""

import warnings
from collections.abc import Sequence
from itertools import compress

import numpy as np
import shapely
from numpy.typing import NDArray

from uasdelivery.builder.site_limits import problem_at, site_limits
from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.legs import frame_of
from uasdelivery.geo.obstacles import Obstacles, obstacles_of
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.places import Location
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.solver.problem import ANY_DEPOT

_INSIDE, _CUT_OFF, _TOO_FAR = "inside a zone", "cut off by zones", "out of range by the detour"
# Detours are worked out between all pairs, so spare sites are tried this many at a time.
_SPARES = 300


def inside(places: Sequence[Location], scenario: Scenario) -> NDArray[np.bool_]:
    """Tell at which places no type of drone can land."""
    obstacles = _obstacles(scenario, lowest=True)
    return (
        obstacles.covers(obstacles.frame.project(places))
        if obstacles
        else np.zeros(len(places), dtype=bool)
    )


def require_clear_depots(scenario: Scenario) -> None:
    """Refuse a depot that no type of drone can leave."""
    for depot in compress(scenario.depots, inside([d.location for d in scenario.depots], scenario)):
        raise InputError(
            f"The depot {depot.name!r} is inside closed airspace: "
            f"{_zones_on([depot.location], scenario)}. Move it with --depot. {_remedy(scenario)}"
        )


def warn_of_closed_orders(day: Scenario) -> None:
    """Say how many of the user's own orders lie inside zones."""
    if shut := list(compress(day.orders, inside([o.location for o in day.orders], day))):
        warnings.warn(
            f"{len(shut):,} of {len(day.orders):,} orders lie inside closed airspace; the first is "
            f"{shut[0].id!r}, in {_zones_on([shut[0].location], day)}. They are kept, and will be "
            "unserved.",
            InputWarning,
            stacklevel=3,
        )


def depot_places(places: Sequence[Location], scenario: Scenario) -> list[Location]:
    """Return the largest group of places that zones do not part, for every type if possible."""
    for lowest in (False, True):
        if not (obstacles := _obstacles(scenario, lowest=lowest)):
            return list(places)
        points = obstacles.frame.project(places)
        if (free := np.flatnonzero(~obstacles.covers(points))).size:
            spots = shapely.points(points[free])
            regions = shapely.get_parts(
                shapely.MultiPoint(spots).envelope.buffer(1e4) - obstacles.closed
            )
            region, spot = shapely.STRtree(spots).query(regions, "intersects")
            return [
                places[at] for at in np.sort(free[spot[region == np.bincount(region).argmax()]])
            ]
    raise InputError(
        f"Every site is inside closed airspace, such as {_zones_on(places[:1], scenario)}. "
        f"{_remedy(scenario)}"
    )


class ZoneFilter:
    """Leaves out the sites that zones keep from being served, and remembers why."""

    def __init__(self, scenario: Scenario, demand: Demand) -> None:
        self._scenario, self._demand = scenario, demand
        self._dropped: dict[str, list[Site]] = {_INSIDE: [], _CUT_OFF: [], _TOO_FAR: []}

    @property
    def dropped(self) -> list[Site]:
        """The sites left out so far."""
        return [site for sites in self._dropped.values() for site in sites]

    def outside(self, sites: Sequence[Site]) -> list[Site]:
        """Return the sites outside the zones. This is quick, as it works out no detours."""
        shut = inside([site.location for site in sites], self._scenario)
        self._dropped[_INSIDE] += compress(sites, shut)
        return self._some(list(compress(sites, ~shut)))

    def first_reachable(self, sites: Sequence[Site], count: int) -> list[Site]:
        """Return the first `count` sites that can be served around the zones, or all that can."""
        if not _obstacles(self._scenario, lowest=False):
            return list(sites[:count])
        from uasdelivery.geo.airways import MAX_SITES  # scipy's graphs are slow to import.

        if count > (most := MAX_SITES - len(self._scenario.depots)):
            unit = UNITS[self._scenario.units].distance
            raise InputError(
                f"Detours are worked out for at most {most:,} sites, not {count:,}. "
                f"Use fewer, with --n-sites or --radius-{unit.ending}."
            )
        kept, tried = self._reachable(sites[:count]), count
        while len(kept) < count and tried < len(sites):
            kept += self._reachable(sites[tried : tried + _SPARES])
            tried += _SPARES
        return self._some(kept[:count])

    def warn(self) -> None:
        """Count the sites left out so far, by cause."""
        if count := len(self.dropped):
            message = f"Closed airspace leaves out {count:,} of the sites: {self._causes()}."
            warnings.warn(message, InputWarning, stacklevel=3)

    def _reachable(self, sites: Sequence[Site]) -> list[Site]:
        fits = site_limits(sites, self._scenario, self._demand).room >= self._demand.min_windows
        problem, joined = problem_at(sites, self._scenario), np.zeros(len(sites), dtype=bool)
        for fleet in problem.fleets:
            miles = problem.legs(fleet, problem.home(fleet), slice(problem.size))[0]
            joined |= np.isfinite(miles) & np.isin(problem.tied, (ANY_DEPOT, fleet.depot))
        self._dropped[_CUT_OFF] += compress(sites, ~joined)
        self._dropped[_TOO_FAR] += compress(sites, joined & ~fits)
        return list(compress(sites, fits))

    def _some(self, sites: list[Site]) -> list[Site]:
        if not sites:
            raise InputError(
                f"Closed airspace leaves no site: {self._causes()}. {_remedy(self._scenario)}"
            )
        return sites

    def _causes(self) -> str:
        return "; ".join(
            f"{len(sites):,} {cause} (such as {sites[0].name!r}: {self._blamed(sites[0])})"
            for cause, sites in self._dropped.items()
            if sites
        )

    def _blamed(self, site: Site) -> str:
        """Name the zones over a site, else those on the straight way from its nearest depot."""
        homes = [d.location for d in self._scenario.depots if site.depot in (None, "", d.name)]
        points = frame_of(self._scenario).project([site.location, *homes])
        home = homes[np.hypot(*(points[1:] - points[0]).T).argmin()]
        paths = ([site.location], [home, site.location], [home])
        return next(filter(None, (_zones_on(path, self._scenario) for path in paths)), "")


def _remedy(scenario: Scenario) -> str:
    key = UNITS[scenario.units].key("altitude_ft")
    return f"Fly lower (--set {key}=N), or if you hold a waiver, add --exclude-zone NAME."


def _obstacles(scenario: Scenario, *, lowest: bool) -> Obstacles | None:
    """Return the zones that bar every type from landing if `lowest`, else those that bar any."""
    altitudes = sorted(drone.altitude_ft for drone in scenario.drones)
    return obstacles_of(scenario, altitudes[0 if lowest else -1])


def _zones_on(path: Sequence[Location], scenario: Scenario) -> str:
    both = (_obstacles(scenario, lowest=lowest) for lowest in (True, False))
    return next(
        filter(
            None,
            (obstacles.names(obstacles.frame.project(path)) for obstacles in both if obstacles),
        ),
        "",
    )
