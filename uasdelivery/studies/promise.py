"""The fleet that keeps a promise to a share of the orders, when they come in on demand."""

import logging
import math
from collections.abc import Sequence

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.studies import fleets, statistics
from uasdelivery.studies.agenda import Task, together
from uasdelivery.studies.evidence import Evidence
from uasdelivery.studies.runs import Fleet, Key, Row
from uasdelivery.studies.sizing import ATTEMPTS, Sizing
from uasdelivery.studies.statistics import Estimate
from uasdelivery.views.words import counted

_NEAR_SIZES = 2  # that are tried on each side of the chosen one

log = logging.getLogger(__name__)


class DispatchEvidence(Evidence):
    """A plan made with hindsight says nothing of a dispatcher, so only a fleet's own run counts."""

    def best(self, fleet: Fleet, day: int) -> Row | None:
        row = self._seen[day].get(Key(self._setting, day, self.working(fleet, day)), {})
        return row if "fleet" in row else None


class PromiseSizing(Sizing):
    """Here the service level is a share of the orders. Drones are shared out as hindsight does."""

    def choose(self) -> Task[None]:
        """Grow from the fleet that hindsight usually takes, and then halve the gap."""
        evidence, days = self.evidence, self.evidence.days.choosing
        yield from evidence.run(days)
        used = list(filter(None, map(evidence.unlimited, evidence.fit(days))))
        if not np.any(used):
            return
        self._usual = np.mean(used, axis=0)
        too_few, size = 0, max(round(self._usual.sum()), 1)
        while not (yield from self._keeps_promise(fleet := self._of_size(size), days)):
            self.fleet = fleet
            if sum(fleet) < size or all(
                evidence.covers(fleet, day) or not evidence.best(fleet, day) for day in days
            ):
                return
            too_few, size = size, size + max(size // 3, 1)
        self.fleet, self.reached = fleet, True
        while sum(self.fleet) - too_few > 1:
            middle = self._of_size((too_few + sum(self.fleet)) // 2)
            if (yield from self._keeps_promise(middle, days)):
                self.fleet = middle
            else:
                too_few = sum(middle)

    def confirm(self, count: int) -> Task[None]:
        for attempt in range(ATTEMPTS if self.reached else 0):
            days = self.confirmed_on = self.evidence.days.confirming(count, attempt)
            log.info(
                "Confirming %s on %s.",
                counted(sum(self.fleet), "drone"),
                counted(len(days), "other day"),
            )
            kept, larger = (
                (yield from self._keeps_promise(self.fleet, days)),
                self._of_size(sum(self.fleet) + 1),
            )
            is_last = attempt + 1 == ATTEMPTS or not self.evidence.days.confirming(
                count, attempt + 1
            )
            if kept or is_last or larger == self.fleet:
                return
            self.fleet, self.grew = larger, True

    def measure(self) -> Task[None]:
        own, days = sum(self.fleet), self.evidence.days.choosing
        sizes = range(max(own - _NEAR_SIZES, 1), own + _NEAR_SIZES + 1) if own else ()
        ladder = {sum(fleet): fleet for fleet in map(self._of_size, sizes)}
        yield from together(self.evidence.run(days, fleet) for fleet in ladder.values())
        self.served_pct = {n: self.on_time(fleet, days).estimate for n, fleet in ladder.items()}

    def needs(self) -> Floats:
        days = self.evidence.fit(self.evidence.days.choosing)
        tried = list(map(self._of_size, {*self.served_pct, sum(self.fleet)}))
        sizes = [
            min((sum(f) for f in tried if self.evidence.covers(f, day)), default=math.inf)
            for day in days
        ]
        return np.array(sizes or [math.inf])

    def on_time(self, fleet: Fleet, days: Sequence[int]) -> Estimate:
        """Return the percentage of orders that a fleet delivers on time, on days fit to fly."""
        rows = [row for day in self.evidence.fit(days) if (row := self.evidence.best(fleet, day))]
        return statistics.pooled_share([r["served"] for r in rows], [r["orders"] for r in rows])

    def _keeps_promise(self, fleet: Fleet, days: Sequence[int]) -> Task[bool]:
        yield from self.evidence.run(days, fleet)
        return self.on_time(fleet, days).estimate >= 100 * self._level

    def _of_size(self, size: int) -> Fleet:
        """Return a fleet of so many drones, or of as many as the limits allow."""
        fleet = (0,) * len(self.fleet)
        for _ in range(size):
            shares = {
                at: (fleet[at] + 0.5) / self._usual[at]
                for at in np.flatnonzero(self._usual).tolist()
            }
            larger = (fleets.changed(fleet, at, 1) for at in sorted(shares, key=shares.__getitem__))
            fleet = next((f for f in larger if not fleets.crowded(self._scenario, f)), fleet)
        return fleet
