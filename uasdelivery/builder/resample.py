"""Make other days out of one day's own orders.

Plain copies of an order would share a trip, and so understate the miles by a tenth or more. So each
copy gets a new time, and if it still coincides with another, a neighbour takes its place.
"""

from collections import defaultdict

import numpy as np

from uasdelivery.builder.site_limits import site_limits
from uasdelivery.formats.lists.sites import Site
from uasdelivery.geo.legs import frame_of
from uasdelivery.model.order import Order
from uasdelivery.model.places import Location
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Scenario

_BLUR_MIN = 20  # the standard deviation by which a drawn time is moved
_TRIES, _NEIGHBOURS = 12, 8
_NEAR = 0.35  # A neighbour is within this share of an order's distance from the depot.


class Resampler:
    """Orders whose windows overlap at one place are a bundle, and are drawn and moved together."""

    def __init__(self, scenario: Scenario) -> None:
        from scipy.spatial import KDTree

        self._bundles = bundles = _bundles(scenario.orders)
        self._starts = np.array([bundle[0].ready_min for bundle in bundles])
        self._spans = np.array([max(o.due_min for o in b) for b in bundles]) - self._starts
        # Times that many orders share are slots, which stay whole.
        self._blur = _BLUR_MIN * (len(set(self._starts)) > min(len(bundles) / 4, 48))
        sites = [Site("", bundle[0].location) for bundle in bundles]
        tireless = scenario.tireless().with_drone(payload_lb=np.inf)
        first, last, _, room = site_limits(sites, tireless, Demand(min_window_min=0))
        early = [
            max(_needs(order, at) for order in b) for b, at in zip(bundles, first, strict=True)
        ]
        late = [
            min(_spare(o, f, at) for o in b) for b, f, at in zip(bundles, first, last, strict=True)
        ]
        # How far each may move and still be flown. One that cannot be flown stays as it is.
        movable = (room > 0) & (np.array(early) <= 0) & (np.array(late) >= 0)
        self._moves = np.array([early, late]) * movable
        points = frame_of(scenario).project([site.location for site in sites])
        depots = frame_of(scenario).project([depot.location for depot in scenario.depots])
        reach = _NEAR * np.linalg.norm(points[:, None] - depots, axis=2).min(axis=1)
        apart, near = KDTree(points).query(points, [*range(1, min(_NEIGHBOURS, len(points)) + 1)])
        self._neighbours = [n[a <= r].tolist() for n, a, r in zip(near, apart, reach, strict=True)]

    def orders(self, rng: np.random.Generator, total: int) -> tuple[Order, ...]:
        """Return a day of so many orders."""
        picks, sizes = rng.integers(len(self._bundles), size=total), list(map(len, self._bundles))
        picks = picks[: np.searchsorted(np.cumsum(np.take(sizes, picks)), total) + 1].tolist()
        taken: dict[Location, list[tuple[float, float]]] = defaultdict(list)
        unused, drawn = set(range(len(sizes))) - set(picks), list[Order]()
        for pick in picks:
            at, (move, is_free) = pick, self._move(rng, pick, taken)
            if not is_free and (spare := [n for n in self._neighbours[pick] if n in unused]):
                unused.remove(at := spare[0])
                move = self._move(rng, at, taken)[0]
            start = self._starts[at] + move
            taken[self._bundles[at][0].location].append((start, start + self._spans[at]))
            drawn += [_moved(order, move) for order in self._bundles[at]]
        return tuple(o.model_copy(update={"id": f"o{n}"}) for n, o in enumerate(drawn[:total], 1))

    def _move(
        self, rng: np.random.Generator, at: int, taken: dict[Location, list[tuple[float, float]]]
    ) -> tuple[float, bool]:
        """Return the minutes by which to move a bundle, and whether it then overlaps no other."""
        starts = rng.choice(self._starts, _TRIES) + rng.normal(0, self._blur, _TRIES).round()
        low, high = self._starts.min(), self._starts.max()
        starts = high - np.abs(high - low - np.abs(starts - low))  # What spills over folds back.
        (early, late), span = self._moves[:, at], self._spans[at]
        fits = (starts >= low) & (starts + span <= (self._starts + self._spans).max())
        moves = [
            move for move in (starts[fits] - self._starts[at]).tolist() if early <= move <= late
        ]
        others = taken[self._bundles[at][0].location]
        for move in [*moves, 0.0]:
            start = self._starts[at] + move
            if all(start > end or start + span < begin for begin, end in others):
                return move, True
        return (moves or [0.0])[0], False


def _bundles(orders: tuple[Order, ...]) -> list[list[Order]]:
    bundles: list[list[Order]] = []
    end = -np.inf
    for order in sorted(orders, key=lambda order: (order.location.xy, order.ready_min)):
        if not bundles or order.location != bundles[-1][0].location or order.ready_min > end:
            bundles.append([])
            end = -np.inf
        bundles[-1].append(order)
        end = max(end, order.due_min)
    return bundles


def _needs(order: Order, first: int) -> float:
    """Return the least move after which a drone, which can be there at `first`, is in time."""
    return first - order.due_min


def _spare(order: Order, first: int, last: int) -> float:
    """Return the greatest move after which a drone can be there by `last`."""
    released = -np.inf if order.release_min is None else order.release_min + first
    return last - max(order.ready_min, released)


def _moved(order: Order, minutes: float) -> Order:
    times = {key: getattr(order, key) for key in ("ready_min", "due_min", "release_min")}
    return order.model_copy(update={k: at + minutes for k, at in times.items() if at is not None})
