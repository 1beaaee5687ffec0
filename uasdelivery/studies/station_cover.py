"""Choose stations that cover sites and are linked to a depot (a connected set cover).

A greedy choice comes first. An integer programme then tries to beat it, or to prove that nothing
can. It starts without the rule that stations be linked, and gains a cut wherever it breaks that.
"""

import math
import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse.csgraph import dijkstra

from uasdelivery.geo.frame import Floats
from uasdelivery.geo.graphs import Mask, linked

_PROOF_S, _TIDYING_S = 20.0, 5.0


class Country(NamedTuple):
    """Places, of which some are `depots` and some `built` already, and the sites out of reach.

    Each table holds minutes, and is infinite where one charge is not enough.
    """

    hops: Floats  # from place to place
    trips: Floats  # by site and place: there and back
    depots: Mask
    built: Mask  # the depots too

    def joined(self, chosen: Mask) -> Mask:
        """Return those of the built and the chosen places that drones can get to."""
        own, found = np.flatnonzero(chosen | self.built), np.zeros_like(chosen)
        found[own] = linked(np.isfinite(self.hops[np.ix_(own, own)]), self.depots[own])
        return found

    def score(self, chosen: Mask) -> tuple[int, float]:
        """Return the sites that a choice misses, and the minutes of flying to the others."""
        own = np.flatnonzero(chosen | self.built)
        hops, out = self.hops[np.ix_(own, own)], np.where(self.depots[own], 0.0, math.inf)
        while ((sooner := (out[:, None] + hops).min(axis=0)) < out).any():
            out = np.minimum(out, sooner)
        minutes = (2 * out + self.trips[:, own]).min(axis=1)
        return int(np.isinf(minutes).sum()), float(minutes[np.isfinite(minutes)].sum())


def choose(country: Country, most: int | None) -> tuple[Mask, bool]:
    """Return the fewest places that cover all that can be covered, or the `most` that cover most.

    Tell too whether the choice is proved to be the best.
    """
    everywhere = country.joined(np.ones_like(country.built))
    trips = country.trips[np.isfinite(country.trips[:, everywhere]).any(axis=1)]
    country = country._replace(trips=np.where(everywhere, trips, math.inf))
    chosen, proved = _Programme(country, None).improve(_greedy(country, math.inf))
    if most is not None and chosen.sum() > most:
        start = _tidied(country, _greedy(country, most))
        chosen, proved = _Programme(country, most).improve(start)
    return _pruned(country, _tidied(country, chosen)), proved


def _greedy(country: Country, most: float) -> Mask:
    """Keep adding the chain of places that covers the most further sites for each of them."""
    covers, chosen = np.isfinite(country.trips), np.zeros_like(country.built)
    graph = sparse.csr_array(np.isfinite(country.hops))
    while (missed := ~covers[:, (joined := country.joined(chosen))].any(axis=1)).any():
        starts = np.flatnonzero(joined)
        steps, before, _ = dijkstra(graph, True, starts, True, True, min_only=True)
        gains = covers[missed].sum(axis=0) * (steps <= most - chosen.sum()) / steps.clip(1)
        if not gains[place := int(gains.argmax())]:
            break
        while not joined[place]:
            chosen[place], place = not country.built[place], before[place]
    return _pruned(country, chosen)


def _pruned(country: Country, chosen: Mask) -> Mask:
    """Drop each place that covers nothing of its own, and links no other."""
    chosen, missed = chosen.copy(), country.score(chosen)[0]
    for place in np.flatnonzero(chosen).tolist():
        chosen[place] = False
        chosen[place] = country.score(chosen)[0] > missed
    return chosen


def _tidied(country: Country, chosen: Mask) -> Mask:
    """Move one station at a time, while that covers more sites or shortens the flights."""
    chosen, best, deadline = chosen.copy(), country.score(chosen), time.monotonic() + _TIDYING_S
    waiting = np.flatnonzero(chosen).tolist()
    while waiting and time.monotonic() < deadline:
        chosen[old := waiting.pop(0)] = False
        new = old
        near = np.isfinite(country.hops[old]) & ~chosen & ~country.built
        for place in np.flatnonzero(near).tolist():
            chosen[place] = True
            if (score := country.score(chosen)) < (best[0], best[1] * (1 - 1e-6)):
                best, new = score, place
            chosen[place] = False
        waiting = waiting if new == old else np.flatnonzero(chosen).tolist()
        chosen[new] = True
    return chosen


class _Programme:
    """A variable says whether each place is chosen, and one whether each group of sites is covered.

    A cut is a group and some places, of which one must be chosen for the group to be covered.
    """

    def __init__(self, country: Country, most: int | None) -> None:
        self._country, self._most, self._hops = country, most, np.isfinite(country.hops)
        self._covers, self._sizes = np.unique(
            np.isfinite(country.trips), axis=0, return_counts=True
        )
        if most is None:  # A group is covered anyway if it takes all the places of another.
            rows = self._covers.astype(np.float32)
            hardest = ((1 - rows) @ rows.T == 0).sum(axis=1) == 1
            self._covers, self._sizes = self._covers[hardest], self._sizes[hardest]
        self._cuts: list[tuple[int, Mask]] = list(enumerate(self._covers))
        for group, places in enumerate(self._covers):
            self._add_rings(group, places)

    def improve(self, best: Mask) -> tuple[Mask, bool]:
        """Return the best choice that the time allows, and whether none is better."""
        deadline = time.monotonic() + _PROOF_S
        while len(self._covers) and (seconds := deadline - time.monotonic()) > 0:
            found = self._solve(seconds)
            if found.x is None:
                return best, False
            chosen, claimed = np.split(found.x > 0.5, [len(best)])
            joined = self._country.joined(chosen)
            best = min(best, joined & ~self._country.built, key=self._value)
            if found.mip_dual_bound > self._value(best) - 1 + 1e-6:
                return best, True
            for group in np.flatnonzero(claimed & ~self._covers[:, joined].any(axis=1)).tolist():
                self._cuts.append((group, self._hops[joined].any(axis=0) & ~joined))
                apart = linked(self._hops.T & chosen, self._covers[group] & chosen)
                self._add_rings(group, self._covers[group] | apart)
        return best, not len(self._covers)

    def _value(self, chosen: Mask) -> float:
        covered = self._covers[:, self._country.joined(chosen)].any(axis=1)
        if self._most is None:
            return int(chosen.sum()) if covered.all() else math.inf
        return -int(self._sizes[covered].sum())

    def _add_rings(self, group: int, inside: Mask) -> None:
        """Every way from a depot to some places crosses each ring of hops around them."""
        while not (inside & self._country.depots).any():
            ring = self._hops[:, inside].any(axis=1) & ~inside
            self._cuts.append((group, ring))
            inside = inside | ring

    def _solve(self, seconds: float) -> OptimizeResult:
        built, groups, fewest = self._country.built, len(self._covers), self._most is None
        owners, places = zip(*self._cuts, strict=True)
        claims = sparse.csr_array(-np.eye(groups)[list(owners)])
        rules = [
            LinearConstraint(sparse.hstack([sparse.csr_array(np.array(places, float)), claims]), 0)
        ]
        count: NDArray[np.float64] = np.append(~built, np.zeros(groups))
        if self._most is not None:
            rules.append(LinearConstraint(count, ub=self._most))
        return milp(
            count if fewest else np.append(np.zeros(len(built)), -self._sizes),
            integrality=np.append(np.ones(len(built)), np.zeros(groups)),
            bounds=Bounds(np.append(built, np.full(groups, fewest)).astype(float), 1),
            constraints=rules,
            options={"time_limit": seconds},
        )
