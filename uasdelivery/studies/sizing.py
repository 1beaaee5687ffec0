"""Choose one setting's fleet on some days, confirm it on others, and try smaller ones."""

import logging
import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.studies import fleets
from uasdelivery.studies.agenda import Task, together
from uasdelivery.studies.evidence import Evidence
from uasdelivery.studies.runs import Fleet, bases
from uasdelivery.views.words import counted

ATTEMPTS = 3  # at confirming, each with a larger fleet and other days
_NEAR_DAYS, _OTHER_DAYS = 5, 3  # that are sampled for a size near the fleet's, and for any other
_EVERY_SIZE_UP_TO, _NEAR_SIZES, _OTHER_SIZES = 20, 8, 8

log = logging.getLogger(__name__)


class Sizing:
    """A setting's `fleet`, and whether it `reached` the service level on the days it was chosen on.

    It is `confirmed_on` other days, and `grew` if it fell short on some. `served_pct` has the share
    of orders for some sizes of fleet.
    """

    def __init__(self, evidence: Evidence, service_level: float) -> None:
        self.evidence, self._level = evidence, service_level / 100
        self._scenario = evidence.scenario
        self.fleet: Fleet = (0,) * len(bases(evidence.scenario))
        self.reached = self.grew = False
        self.confirmed_on: Sequence[int] = ()
        self.served_pct: dict[int, float] = {}
        self._usual = np.zeros(len(self.fleet))

    def choose(self) -> Task[None]:
        """Start with enough for every day, and take drones away while enough days stay covered."""
        evidence = self.evidence
        yield from evidence.run(evidence.days.choosing)
        days = evidence.fit(evidence.days.choosing)
        if not (used := list(filter(None, map(evidence.unlimited, days)))):
            return
        self._usual, self.fleet = np.mean(used, axis=0), tuple(np.max(used, axis=0).tolist())
        while crowded := fleets.crowded(self._scenario, self.fleet):
            self.fleet = self._without_one(self.fleet, crowded)
        self.reached = yield from self._grow(days)
        while self.reached and (cheaper := (yield from self._cheaper(days))):
            self.fleet = cheaper

    def confirm(self, count: int) -> Task[None]:
        """Fly the fleet on new days. If it falls short and must grow, fly that on yet others."""
        evidence, known = self.evidence, list(self.evidence.days.choosing)
        for attempt in range(ATTEMPTS if self.reached and any(self.fleet) else 0):
            days = self.confirmed_on = evidence.days.confirming(count, attempt)
            drones = counted(sum(self.fleet), "drone")
            log.info("Confirming %s on %s.", drones, counted(len(days), "other day"))
            yield from evidence.run(day for day in days if day > 0)  # Those were run already.
            missed = yield from evidence.missed(self.fleet, days, math.inf)
            enough = len(missed) <= (1 - self._level) * len(evidence.fit(days)) + 1e-9
            if (
                enough
                or attempt + 1 == ATTEMPTS
                or not evidence.days.confirming(count, attempt + 1)
            ):
                return
            yield from evidence.run(missed)
            before, known = self.fleet, [*known, *days]
            if not (yield from self._grow(evidence.fit(known))) or self.fleet == before:
                self.fleet = before
                return
            self.grew = True

    def measure(self) -> Task[None]:
        """Estimate the share of orders that some sizes serve, from a few days that each misses."""
        ladder, own = self._ladder(), sum(self.fleet)
        spread = (
            np.linspace(1, max(own - _NEAR_SIZES, 1), _OTHER_SIZES).round().astype(int).tolist()
        )
        least = 1 if own <= _EVERY_SIZE_UP_TO else own - _NEAR_SIZES
        sizes = {*range(least, own + 3), *spread} & (ladder.keys() - {0})
        yield from together(self._measure(ladder[size]) for size in sorted(sizes))
        shares = [self.served_pct.get(size, 0) for size in sorted(sizes)]
        # A larger fleet can fly a smaller one's plans.
        self.served_pct = dict(
            zip(sorted(sizes), np.maximum.accumulate(shares).tolist(), strict=True)
        )

    def needs(self) -> Floats:
        """Return, for each choosing day that is fit to fly, the least size that covers it."""
        evidence, ladder = self.evidence, list(self._ladder().values())
        sizes = [
            bisect_left(ladder, True, key=partial(evidence.covers, day=day))
            for day in evidence.fit(evidence.days.choosing)
        ]
        return np.array([size if size < len(ladder) else math.inf for size in sizes] or [math.inf])

    def _ladder(self) -> dict[int, Fleet]:
        """Return a fleet of each size, each within the next, from none to one for every day."""
        days = [d for d in self.evidence.days.choosing if not self.evidence.is_hopeless(d)]
        found, fleet = [self.fleet], self.fleet
        while any(fleet):
            found.append(fleet := self._without_one(fleet, np.flatnonzero(fleet).tolist()))
        fleet = self.fleet
        while (missed := [d for d in days if not self.evidence.covers(fleet, d)]) and (
            larger := self._with_one_more(fleet, missed)
        ):
            found.append(fleet := larger)
        return {sum(fleet): fleet for fleet in sorted(found, key=sum)}

    def _measure(self, fleet: Fleet) -> Task[None]:
        evidence, days = self.evidence, self.evidence.days.choosing
        short = [d for d in days if evidence.unlimited(d) and not evidence.covers(fleet, d)]
        short.sort(key=lambda day: sum(evidence.unlimited(day) or ()))
        count = _NEAR_DAYS if sum(self.fleet) - sum(fleet) < _NEAR_SIZES / 2 else _OTHER_DAYS
        picks = (np.arange(count) + 0.5) * len(short) / count
        sample = [short[at] for at in np.unique(picks.astype(int))] if short else []
        yield from evidence.run(sample, fleet, brief=True)
        rows = {day: row for day in days if (row := evidence.any_row(day))}
        flyable = {day: row["orders"] - row["unflyable"] for day, row in rows.items()}
        served = sum((evidence.best(fleet, day) or {"served": 0})["served"] for day in sample)
        lost = 1 - served / max(sum(flyable[day] for day in sample), 1)
        total = sum(flyable.values()) - lost * sum(flyable[day] for day in short)
        self.served_pct[sum(fleet)] = 100 * total / max(sum(r["orders"] for r in rows.values()), 1)

    def _allowed(self, days: Sequence[int]) -> int:
        """Return how many days a fleet may miss.

        A fleet that is fitted to some days does better on them than on others, by about one day
        for each base.
        """
        share = math.floor((1 - self._level) * (len(days) + 1) + 1e-9)
        return max(
            share - int(np.count_nonzero(self._usual)), sum(map(self.evidence.is_hopeless, days)), 0
        )

    def _grow(self, days: Sequence[int]) -> Task[bool]:
        """Add drones until enough days are covered or limits forbid it, and tell if they are."""
        while True:
            missed = yield from self.evidence.missed(self.fleet, days, math.inf)
            if len(missed) <= self._allowed(days) or not (
                larger := self._with_one_more(self.fleet, missed)
            ):
                return len(missed) <= (1 - self._level) * len(days) + 1e-9
            self.fleet = larger

    def _cheaper(self, days: Sequence[int]) -> Task[Fleet | None]:
        """Return a fleet one step away that costs less and covers enough days, if there is one."""
        used = sorted(
            np.flatnonzero(self.fleet).tolist(), key=lambda at: -self._spare(self.fleet, at)
        )
        smaller = [fleets.changed(self.fleet, at, -1) for at in used]
        for fleet in (*smaller, *fleets.exchanges(self._scenario, self.fleet)):
            missed = yield from self.evidence.missed(fleet, days, self._allowed(days))
            if len(missed) <= self._allowed(days):
                return fleet
        return None

    def _spare(self, fleet: Fleet, base: int) -> float:
        """Return how far a base's drones exceed their usual use, as a count varies by chance."""
        return float((fleet[base] - self._usual[base]) / math.sqrt(self._usual[base] + 0.5))

    def _without_one(self, fleet: Fleet, among: Sequence[int]) -> Fleet:
        return fleets.changed(fleet, max(among, key=lambda at: self._spare(fleet, at)), -1)

    def _with_one_more(self, fleet: Fleet, missed: Sequence[int]) -> Fleet | None:
        """Add a drone where the missed days' own plans most often had more than were in service."""
        lacks = np.zeros(len(fleet))
        for day in missed:
            if (used := self.evidence.unlimited(day)) and not self.evidence.is_hopeless(day):
                lacks += np.greater(used, self.evidence.working(fleet, day))
        for at in np.argsort(-lacks, kind="stable")[: np.count_nonzero(lacks)].tolist():
            if not fleets.crowded(self._scenario, larger := fleets.changed(fleet, at, 1)):
                return larger
        return None
