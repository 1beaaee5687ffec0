"""Sift candidate depots by geometry, to find the few sets that are worth simulating."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from uasdelivery.builder.demand import sites_of
from uasdelivery.builder.selection import distinctly_named
from uasdelivery.builder.site_limits import fleet_limits, problem_at
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sites import Site, as_site, read_sites
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.geo.obstacles import obstacles_of
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Depot, LatLon
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Scenario

Candidates = TableSource | Sequence[Depot]

OWN_SITES = "sites"
MAX_CANDIDATES = 2000
TODAY = "as now"
_ALL_SETS_UP_TO = 100_000
_STARTS = 8


class Base(NamedTuple):
    """Some depots, the share of orders within their range, and the mean way to those orders."""

    name: str
    depots: tuple[Depot, ...]
    coverage_pct: float
    mean_distance_mi: float


class Siting(NamedTuple):
    """Each candidate on its own, best first; and the sets to simulate, today's first."""

    singles: list[Base]
    shortlist: list[Base]


def sift(scenario: Scenario, given: Candidates, k: int, shortlist: int) -> Siting:
    """Rank sets of `k` candidates by the orders that they reach, then by how near those are."""
    depots = _depots(scenario, given)
    if not k <= len(depots) <= MAX_CANDIDATES:
        raise InputError(
            f"There are {len(depots):,} candidates. Choosing {k} takes {k} to {MAX_CANDIDATES:,}."
        )
    sites = _demand(scenario)
    weights = np.array([site.share for site in sites]) / sum(site.share for site in sites)
    miles = _miles(scenario, sites, depots)

    def base(name: str, chosen: Sequence[Depot], ways: Floats) -> Base:
        near = np.isfinite(nearest := ways.min(axis=0))
        distance = np.average(nearest[near], weights=weights[near]) if near.any() else math.nan
        return Base(name, tuple(chosen), round(100 * weights[near].sum(), 9), float(distance))

    def bases(among: list[int], size: int, most: int) -> Iterator[Base]:
        for picked in _best_sets(miles[among], weights, size)[:most]:
            rows = [among[at] for at in picked]
            chosen = [depots[at] for at in rows]
            yield base(" + ".join(depot.name for depot in chosen), chosen, miles[rows])

    useful = np.flatnonzero(np.isfinite(miles).any(axis=1)).tolist()
    if len(useful) < k:
        raise InputError(
            f"Of {len(depots):,} candidates, {len(useful):,} can reach a site, and {k} must. "
            "Check their coordinates, or choose fewer."
        )
    singles = list(bases(list(range(len(depots))), 1, len(depots)))
    best = list(bases(useful, k, shortlist))
    own = f"{' + '.join(depot.name for depot in scenario.depots)} ({TODAY})"
    today = base(own, scenario.depots, _miles(scenario, sites, scenario.depots))
    return Siting(singles, [today, *best])


def _demand(scenario: Scenario) -> list[Site]:
    """Return every site that may order, in reach or not, with its share of the orders."""
    sites, scale = list(map(as_site, scenario.demand_sites)), 1.0
    if not sites:
        orders = [order for day in scenario.history for order in day.orders] or scenario.orders
        counts = Counter((order.site, order.location) for order in orders)
        sites = [Site(*site, share=count) for site, count in counts.items()]
        scale = len(orders) / len(sites)
    far = [as_site(site)._replace(share=scale * site.share) for site in scenario.left_out]
    return [site._replace(depot=None) for site in (*sites, *far)]


def _depots(scenario: Scenario, given: Candidates) -> list[Depot]:
    if isinstance(given, list | tuple):
        if not all(isinstance(depot, Depot) for depot in given):
            raise InputError("A list of candidates must hold uas.Depot values.")
        return list(scenario.replace(depots=given, orders=()).depots)
    if isinstance(given, str) and given.lower() == OWN_SITES:
        found = sites_of(scenario)
    else:
        near = [d.location for d in scenario.depots if isinstance(d.location, LatLon)]
        found = read_sites(given, Layout(), near=near)
    distinct = list({site.location: site for site in found}.values())
    return [Depot(name=site.name, location=site.location) for site in distinctly_named(distinct)]


def _miles(scenario: Scenario, sites: list[Site], depots: Sequence[Depot]) -> Floats:
    """Return the way from each depot to each site; infinite if no drone can deliver there."""
    points = Frame(scenario.depots[0].location).project([depot.location for depot in depots])
    skies = [obstacles_of(scenario, drone.altitude_ft) for drone in scenario.drones]
    barred = np.all(
        [sky.covers(points) if sky else np.zeros(len(depots), bool) for sky in skies], axis=0
    )
    usable, miles = np.flatnonzero(~barred).tolist(), np.full((len(depots), len(sites)), math.inf)
    if usable:
        problem = problem_at(
            sites, scenario.model_copy(update={"depots": [depots[at] for at in usable]})
        )
        lightest = max(min(order.weight_lb for order in scenario.orders), 0.001)
        demand = Demand(min_weight_lb=lightest, max_weight_lb=lightest)
        for fleet in problem.fleets:
            ways = problem.legs(fleet, problem.home(fleet), slice(problem.size))[0]
            ways = np.where(fleet_limits(problem, fleet, demand).room > 0, ways, math.inf)
            miles[usable[fleet.depot]] = np.minimum(miles[usable[fleet.depot]], ways)
    return miles


def _best_sets(miles: Floats, weights: Floats, k: int) -> list[tuple[int, ...]]:
    """Return sets of rows, best first: all if they are few, else those that swaps lead to."""
    # One order out of reach outweighs any distance.
    cost = np.minimum(miles, 2 * miles[np.isfinite(miles)].max(initial=1) / weights.min())
    scores: dict[tuple[int, ...], float] = {}

    def complete(others: tuple[int, ...]) -> tuple[int, ...]:
        """Add the best candidate, and note the runners-up."""
        totals = np.minimum(cost, cost[list(others)].min(axis=0, initial=math.inf)) @ weights
        totals[list(others)] = math.inf
        ranked = np.argsort(totals, kind="stable")[: len(cost) - len(others)].tolist()
        if len(others) == k - 1:
            scores.update({tuple(sorted((*others, at))): totals[at] for at in ranked})
        return tuple(sorted((*others, ranked[0])))

    if k == 1 or math.comb(len(cost), k - 1) * len(cost) <= _ALL_SETS_UP_TO:
        for others in itertools.combinations(range(len(cost)), k - 1):
            complete(others)
    else:
        for first in np.argsort(cost @ weights, kind="stable")[:_STARTS].tolist():
            chosen: tuple[int, ...] = (first,)
            while len(chosen) < k:
                chosen = complete(chosen)
            while True:
                swaps = (complete(chosen[:at] + chosen[at + 1 :]) for at in range(k))
                better = min(swaps, key=scores.__getitem__)
                if scores[better] >= scores[chosen] - 1e-12:
                    break
                chosen = better
    return sorted(scores, key=lambda rows: (scores[rows], rows))
