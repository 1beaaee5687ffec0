"""The days that a study flies. Those that confirm a fleet are numbered down from -1."""

import datetime
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from uasdelivery.builder.city_demand import CityDemand, daily_total
from uasdelivery.builder.demand import draw_day, sites_of
from uasdelivery.builder.resample import Resampler
from uasdelivery.formats.lists.sites import Site, as_site
from uasdelivery.model.errors import InputError
from uasdelivery.model.order import Order
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Scenario
from uasdelivery.studies.settings import DEPOTS, Draw, Load, Setting
from uasdelivery.studies.weather import Winds

Orders = tuple[Order, ...]

# Each has random numbers of its own, so that one does not change another.
_TOTAL, _LEFT_OUT, _WIND, _OUTAGES = range(1, 5)


class Promise(NamedTuple):
    """Orders come in on demand. Each is due `within_min` of its release, if that is given."""

    policy: str
    within_min: float | None

    def of(self, order: Order) -> Order:
        """Return an order with the promise as its window. It is placed as its own one opens."""
        if self.within_min is None:
            return order
        placed = max(order.ready_min, order.release_min or 0)
        times = {"release_min": placed, "ready_min": placed, "due_min": placed + self.within_min}
        return order.model_copy(update=times)


class Days:
    """Seeded days at a scenario's sites, or the days of its history.

    They are drawn for the scenario as it stands, so settings with the same demand get the very
    same orders, and a weaker drone may be unable to fly some.
    """

    def __init__(
        self,
        scenario: Scenario,
        draw: Draw,
        count: int,
        seed: int,
        winds: Winds | None,
        promise: Promise | None = None,
    ) -> None:
        self.scenario, self.draw, self.count, self.winds = scenario, draw, count, winds
        self._seed, self.promise = seed, promise
        self._orders: Callable[[Load, int], Orders] = lru_cache(maxsize=64)(self._draw_orders)
        self._city: Callable[[Demand, bool], CityDemand] = lru_cache(maxsize=64)(self._city_demand)

    @property
    def choosing(self) -> range:
        """The days that a fleet is chosen on. A history keeps every other day to confirm it."""
        return range(1, self.count + 1, 1 + (self.draw == "history"))

    def confirming(self, count: int, attempt: int) -> range:
        """Return days that have played no part so far; a history has them only once."""
        if self.draw == "history":
            return range(2, self.count + 1, 2) if attempt == 0 else range(0)
        return range(-1 - attempt * count, -1 - (attempt + 1) * count, -1)

    def date(self, day: int) -> datetime.date | None:
        """Return the date of a day that really happened."""
        return self.scenario.history[day - 1].date if self.draw == "history" else None

    def seed(self, day: int) -> int:
        """Return the seed of a day's orders and of its search."""
        entropy = [self._seed, day] if day > 0 else [self._seed, -day, 1]
        return int(np.random.SeedSequence(entropy).generate_state(1)[0])

    def working(self, day: int, base: int, drones: int, out_of_service_pct: float) -> int:
        """Return how many of a base's drones can fly on a day. A further drone never lowers it."""
        if not out_of_service_pct:
            return drones
        return int(
            (100 * self._rng(day, _OUTAGES, base).random(drones) >= out_of_service_pct).sum()
        )

    def of(self, setting: Setting, day: int) -> Scenario:
        """Return a setting's day."""
        orders = self._orders(setting.load, day)
        orders = tuple(map(self.promise.of, orders)) if self.promise else orders
        if DEPOTS in setting.values:
            orders = tuple(o.replace(depot=None) if o.depot else o for o in orders)
        wind = self.winds.on(self._rng(day, _WIND), self.date(day)) if self.winds else None
        changes = {"orders": orders, "wind": wind or setting.scenario.wind}
        return setting.scenario.as_planned().model_copy(update=changes)

    def is_by_city(self, load: Load) -> bool:
        """Tell whether a recipe's orders pick their own sites and times, unlike the paper's."""
        return bool(self.scenario.demand_sites) or not load.demand.is_the_papers or load.scale != 1

    def _rng(self, day: int, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed(day), *stream])

    def _draw_orders(self, load: Load, day: int) -> Orders:
        if self.draw == "history":
            return self.scenario.history[day - 1].orders
        mean = (load.n_orders or len(self.scenario.orders)) * load.scale
        total = daily_total(self._rng(day, _TOTAL), load.demand, mean, abs(day))
        if self.draw == "resample":
            orders = self._resampler.orders(self._rng(day), total)
        elif self.is_by_city(load):
            orders = self._city(load.demand, False).orders(self._rng(day), total)
        else:
            orders = self._as_in_the_paper(load, self.seed(day))
        return orders + self._of_left_out(load, len(orders), self._rng(day, _LEFT_OUT))

    def _as_in_the_paper(self, load: Load, seed: int) -> Orders:
        try:
            return draw_day(self.scenario, load.demand, seed, load.n_orders).orders
        except InputError:  # A site is out of today's range, but another setting may reach it.
            return draw_day(self.scenario.tireless(), load.demand, seed, load.n_orders).orders

    def _of_left_out(self, load: Load, others: int, rng: np.random.Generator) -> Orders:
        """Sites that today's drone cannot reach order as often as the rest."""
        if not (share := sum(site.share for site in self.scenario.left_out)):
            return ()
        count = others * share / sum(site.share for site in self._sites)
        return self._city(load.demand, True).orders(rng, int(count + rng.random()), "far")

    def _city_demand(self, demand: Demand, left_out: bool) -> CityDemand:
        sites = list(map(as_site, self.scenario.left_out)) if left_out else self._sites
        return CityDemand(sites, self.scenario, demand)

    @cached_property
    def _sites(self) -> list[Site]:
        return list(map(as_site, self.scenario.demand_sites)) or sites_of(self.scenario)

    @cached_property
    def _resampler(self) -> Resampler:
        return Resampler(self.scenario)
