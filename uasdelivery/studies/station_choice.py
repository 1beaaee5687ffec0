"""Where to put stations, and the day that can then be flown."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uasdelivery.builder.comeback import with_sites_in_reach
from uasdelivery.builder.demand import sites_of
from uasdelivery.builder.site_limits import problem_at
from uasdelivery.builder.stations import StationChoices, find_stations, named_apart, visit_keys
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sites import Site, as_site
from uasdelivery.geo.frame import Floats
from uasdelivery.geo.graphs import Mask
from uasdelivery.geo.legs import frame_of
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import Station
from uasdelivery.solver.oversight import Progress
from uasdelivery.solver.solve import solve
from uasdelivery.solver.stations.reach import hops, share_in_reach
from uasdelivery.studies.station_cover import Country, choose
from uasdelivery.views.words import answer, counted

_MOST_CANDIDATES = 1000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StationChoice:
    """The `stations` to add, and the `plan` of the scenario that has them.

    Attributes
    ----------
    sites, in_reach, in_reach_before
        The number of sites, and of those within a drone's range with and without the new stations.
    in_reach_at_best
        How many would be, with a station at every candidate.
    proved
        True if no other choice among the candidates is smaller, or with a `count`, reaches more.
    """

    plan: Plan = field(repr=False)
    stations: tuple[Station, ...]
    sites: int
    in_reach: int
    in_reach_before: int
    in_reach_at_best: int
    proved: bool

    @property
    def summary(self) -> str:
        """The choice in a few sentences."""
        return f"{self._reach} {self._doubts}{answer(self.plan)}."

    @property
    def _reach(self) -> str:
        sites, count = counted(self.sites, "site"), len(self.stations)
        share = f"{self.in_reach:,} of {sites}" if self.in_reach < self.sites else "every site"
        if not count:
            need = "is needed" if self.in_reach == self.sites else "that was allowed helps"
            return f"No new station {need}: the drones reach {share}."
        return (
            f"{counted(count, 'new station')} bring{'s' * (count == 1)} {share} within range, "
            f"up from {self.in_reach_before:,} of {self.sites:,}."
        )

    @property
    def _doubts(self) -> str:
        text, is_all = "", self.in_reach == self.in_reach_at_best
        if self.stations and is_all:
            text = "No fewer will do. " if self.proved else "Fewer may or may not do. "
        elif self.stations:
            text = (
                "No choice of that many reaches more. " if self.proved else "Others may do better. "
            )
        if beyond := self.sites - self.in_reach_at_best:
            text += f"No chain of the candidates reaches {counted(beyond, 'site')}. "
        return text


def place_stations(
    scenario: Scenario,
    candidates: StationChoices | None = None,
    *,
    count: int | None = None,
    swap_min: float | None = None,
    recharge_min: float | None = None,
    layout: Layout | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> StationChoice:
    """Choose the fewest stations that bring every site within range, and plan the day with them.

    Each is linked to a depot by hops that the farthest-flying type can make with the heaviest
    order. Sites that were left out and come within reach get generated orders, like the others.

    Parameters
    ----------
    candidates
        Where stations may stand, as in `build_scenario`. The default is the scenario's own sites.
    count
        Add at most this many, and bring the most sites within range.
    swap_min, recharge_min
        The time of a visit to a new station, as in `Station`.
    layout
        How to read a table of candidates, where that cannot be inferred.
    time_limit, iterations, seed, progress
        As in `solve`.
    """
    if count is not None and count < 1:
        raise InputError(f"count = {count} would add no station. Use 1 or more.")
    sites, keys = _all_sites(scenario), visit_keys(swap_min, recharge_min)
    if not sites:
        raise InputError("The scenario has no sites, so it needs no stations.")
    if candidates is None:
        places = [Station(name=s.name or "Station", location=s.location, **keys) for s in sites]
    else:
        places = find_stations(candidates, keys, scenario.depots, layout or Layout())
        scenario.replace(stations=named_apart(places))  # They must suit its hours and its map.
    tried = _thinned(scenario, list({own.location: own for own in reversed(places)}.values())[::-1])
    country = _country(scenario, sites, tried)
    nothing = np.zeros_like(country.built)
    far = ~np.isfinite(country.trips[:, country.joined(nothing)]).any(axis=1)
    country = country._replace(trips=country.trips[far])
    chosen, proved = choose(country, count)
    new = [tried[at] for at in np.flatnonzero(chosen[~country.built]).tolist()]
    stations = named_apart([*scenario.stations, *new])
    day = with_sites_in_reach(scenario.replace(stations=stations), seed)
    plan = solve(day, time_limit=time_limit, iterations=iterations, seed=seed, progress=progress)
    return StationChoice(
        plan,
        stations=tuple(stations[len(scenario.stations) :]),
        sites=len(sites),
        in_reach=len(sites) - country.score(chosen)[0],
        in_reach_before=len(sites) - int(far.sum()),
        in_reach_at_best=len(sites) - country.score(~nothing)[0],
        proved=proved and len(tried) == len({place.location for place in places}),
    )


def _all_sites(scenario: Scenario) -> list[Site]:
    others = map(as_site, (*scenario.demand_sites, *scenario.left_out))
    return list({(s.name, s.location): s for s in (*sites_of(scenario), *others)}.values())


def _thinned(scenario: Scenario, places: list[Station]) -> list[Station]:
    """Of too many candidates, keep one in each square of a grid."""
    if len(places) <= _MOST_CANDIDATES:
        return places
    points, side = frame_of(scenario).project([place.location for place in places]), 0.01
    while len(kept := np.unique(points // side, axis=0, return_index=True)[1]) > _MOST_CANDIDATES:
        side *= 1.2
    log.info("Of %s candidates, %d that are well spread are tried.", f"{len(places):,}", len(kept))
    return [places[at] for at in sorted(kept.tolist())]


def _country(scenario: Scenario, sites: Sequence[Site], candidates: list[Station]) -> Country:
    """Measure the hops and trips of the type that flies farthest."""
    bases: list[Any] = [*scenario.depots, *scenario.stations]
    places = [Site("", place.location) for place in (*bases, *candidates)]
    problem = problem_at([*places, *sites], scenario.replace(stations=()))
    drone = _farthest_flying(scenario)
    fleet = problem.fleets[scenario.drones.index(drone)]
    load = min(max((order.weight_lb for order in scenario.orders), default=0), drone.payload_lb)
    own, others = np.split(np.arange(problem.size), [len(places)])
    between = problem.legs(fleet, own[:, None], own[None])[1]
    service = max([drone.service_min, *(order.service_min or 0 for order in scenario.orders)])

    def trips_from(place: int) -> Floats:
        out = problem.legs(fleet, place, others)[1]
        back = problem.legs(fleet, others, place)[1] if problem.wind else out
        fits = share_in_reach(drone, out, back, load, service) >= 1 - 1e-12
        return np.where(fits, out + back, math.inf)

    homes = [depot.most_of(drone) > 0 for depot in scenario.depots]
    depots: Mask = np.pad(homes, (0, len(places) - len(homes)))
    between = np.where(hops(drone, between, load), between, math.inf)
    between[:, : len(homes)] = math.inf  # A drone does not recharge at another depot.
    trips = np.column_stack([trips_from(place) for place in own.tolist()])
    return Country(between, trips, depots, own < len(bases))


def _farthest_flying(scenario: Scenario) -> Drone:
    able = [
        drone
        for drone in scenario.drones
        if any(depot.most_of(drone) for depot in scenario.depots)
        and not drone.is_grounded_by(scenario.wind)
    ]
    if not able:
        raise InputError("No drone can fly, so stations would not help. Check the wind and fleet.")
    return max(able, key=lambda drone: drone.radius_mi)
