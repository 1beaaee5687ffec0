"""The statistics of a study's runs. Settings go by their number in the grid."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.options import Options
from uasdelivery.studies import statistics
from uasdelivery.studies.costs import Bill, bill
from uasdelivery.studies.days import Days
from uasdelivery.studies.fleets import outlay
from uasdelivery.studies.promise import PromiseSizing
from uasdelivery.studies.runs import COLUMNS, Key, Row
from uasdelivery.studies.settings import DEPOTS, Setting, is_demand_key
from uasdelivery.studies.siting import Base, Siting
from uasdelivery.studies.sizing import Sizing
from uasdelivery.studies.statistics import Estimate

SERVICE_LEVELS = (50.0, 80.0, 90.0, 95.0, 99.0)
MEANS = ("drones", "served_pct", "distance_mi", "energy_wh", "cost", "cost_per_delivery")
_WHOLE = ("orders", "served", "unflyable", "drones", "lower_bound_drones", "trips")
_OUTLAYS = {"distance": "distance_mi", "energy": "energy_wh"}
# Settings whose shares of flyable orders differ by no more than this may count as serving alike.
_ALIKE_PCT = 1.0


def run_table(settings: list[Setting], rows: Mapping[Key, Row], calendar: Days) -> pd.DataFrame:
    """Return a row for each of the days' runs that has ended, setting by setting."""
    keys = sorted(key for key in rows if not key.is_trial and key.day <= calendar.count)
    records = [
        settings[key.setting].cells
        | {"day": key.day, "date": calendar.date(key.day), "error": ""}
        | rows[key]
        for key in keys
    ]
    more = ["date"] * (calendar.draw == "history") + ["wind_mph", "too_windy"] * bool(
        calendar.winds
    )
    table = pd.DataFrame(records, columns=[*settings[0].values, "day", *COLUMNS, *more])
    return table.astype(dict.fromkeys(COLUMNS[:-1], float) | dict.fromkeys(_WHOLE, "Int64"))


@dataclass(frozen=True, eq=False)
class Findings:
    """A row for every setting and day, each setting's fleet, and what follows from them."""

    settings: list[Setting]
    rows: Mapping[Key, Row]
    calendar: Days
    sizings: list[Sizing]
    service_level: float
    options: Options
    siting: Siting | None

    @property
    def days(self) -> int:
        return self.calendar.count

    @cached_property
    def runs(self) -> list[pd.DataFrame]:
        """Each setting's runs as floats, by day."""
        table = run_table(self.settings, self.rows, self.calendar)[list(COLUMNS[:-1])].astype(float)
        table["served_pct"] = 100 * table["served"] / table["orders"]
        starts = range(0, len(table), self.days)
        return [table[start : start + self.days].reset_index(drop=True) for start in starts]

    @cached_property
    def bills(self) -> list[Bill]:
        """Each setting's costs. Ask only once the fleets are final."""
        return list(map(bill, self.sizings))

    @property
    def confirmed(self) -> tuple[int, int]:
        """How many confirming days the recommended fleet covered, and how many were fit to fly."""
        sizing = self.sizings[self.best]
        days = sizing.evidence.fit(sizing.confirmed_on)
        return sum(sizing.evidence.covers(sizing.fleet, day) for day in days), len(days)

    @property
    def failures(self) -> int:
        """How many runs of any kind failed."""
        return sum("error" in row for row in self.rows.values())

    @cached_property
    def by_cost(self) -> bool:
        """Whether to rank by cost: if that is the objective, or anything has a price by the day."""
        fixed = (outlay(sizing.evidence.scenario, sizing.fleet)[0] for sizing in self.sizings)
        return self.options.objective == "cost" or all(fixed)

    @property
    def levels(self) -> list[float]:
        return sorted({*SERVICE_LEVELS, self.service_level})

    @cached_property
    def metrics(self) -> list[str]:
        return [m for m in MEANS if any(runs[m].notna().any() for runs in self.runs)]

    @cached_property
    def choices(self) -> list[int]:
        """The settings that a planner can choose, at the first demand and wind; best first."""
        chosen = [k for k in self.settings[0].values if not is_demand_key(k) and k != "wind"]
        return self.ranked(self.peers(0, *chosen))

    @property
    def best(self) -> int:
        return self.choices[0]

    def bases(self) -> list[tuple[int, Base]]:
        """Return each simulated set of depots with its setting, best first."""
        if self.siting is None:
            return []
        named = {base.name: base for base in self.siting.shortlist}
        ranked = self.ranked(self.peers(self.best, DEPOTS))
        return [(at, named[self.settings[at].values[DEPOTS]]) for at in ranked]

    def peers(self, at: int, *free: str) -> list[int]:
        """Return the settings that differ from one in the `free` keys alone."""
        own = self.settings[at].values
        return [
            other
            for other, setting in enumerate(self.settings)
            if all(value == own[key] for key, value in setting.values.items() if key not in free)
        ]

    def ranked(self, settings: list[int]) -> list[int]:
        """Sort by orders that can be flown, then cost if it counts, then drones and depots."""
        fullest = min(settings, key=lambda at: (-self.flyable_pct(at), self._merits[at]))
        return sorted(settings, key=lambda at: (self._shortfall(at, fullest), self._merits[at]))

    @cached_property
    def _aims(self) -> list[str]:
        """The metrics to keep low, the most important first."""
        objective = self.options.objective
        flown = _OUTLAYS.get(objective, "cost" if "cost" in self.metrics else "distance_mi")
        return [flown, "drones"] if objective == "cost" else ["drones", flown]

    @cached_property
    def _merits(self) -> list[tuple[float, ...]]:
        """These are first asked for before confirming, which may make one fleet grow."""
        return list(map(self._merit, range(len(self.settings))))

    def _merit(self, at: int) -> tuple[float, ...]:
        """Return what to sort by. A fleet that is too small goes by the orders that it serves."""
        sizing, means = self.sizings[at], self.runs[at].mean()
        _, drones, depots = outlay(sizing.evidence.scenario, sizing.fleet)
        cost = [bill(sizing).per_day or 0] if self.by_cost else []
        flown = means[next(aim for aim in self._aims if aim != "drones")]
        order = (-1 if sizing.reached else 100 - means["served_pct"], *cost, drones, depots, flown)
        return tuple(np.nan_to_num(order, nan=math.inf, posinf=math.inf))

    def _shortfall(self, at: int, fullest: int) -> float:
        """Return the points of flyable orders to hold against a setting.

        A few are forgiven if it also wins on the days when it leaves no more out, or with a
        drone added for each, so that nothing wins merely by dropping the hard orders.
        """
        short = self.flyable_pct(fullest) - self.flyable_pct(at)
        if not 0 < short <= _ALIKE_PCT:
            return short
        more = self.runs[at] - self.runs[fullest]
        on_even_days = tuple(more.loc[more["unflyable"] <= 0, self._aims].mean().round(6))
        wins = on_even_days < (0, 0) or (more["drones"] + more["unflyable"]).mean() < 0
        return 0 if wins else _ALIKE_PCT

    def flyable_pct(self, at: int) -> float:
        """Return the share of a setting's orders that some fleet could fly."""
        orders, unflyable = self.runs[at][["orders", "unflyable"]].sum()
        return 100 * (1 - unflyable / orders) if orders else 0.0

    def failed(self, at: int) -> int:
        """Return how many of a setting's runs failed."""
        return int(self.runs[at]["orders"].isna().sum())

    def too_windy_pct(self, at: int) -> float:
        """Return the share of a setting's days that are too windy for every type."""
        sizing = self.sizings[at]
        days = [*self.calendar.choosing, *sizing.confirmed_on]
        return 100 * (1 - len(sizing.evidence.fit(days)) / len(days))

    @property
    def promise_kept(self) -> Estimate | None:
        """On demand, the percentage of orders that were on time on the confirming days."""
        sizing = self.sizings[self.best]
        return (
            sizing.on_time(sizing.fleet, sizing.confirmed_on)
            if isinstance(sizing, PromiseSizing)
            else None
        )

    def confirmed_orders(self) -> tuple[int, int]:
        """Return the orders that the recommended fleet served on the confirming days, and all."""
        sizing = self.sizings[self.best]
        rows = [sizing.evidence.best(sizing.fleet, day) or {} for day in sizing.confirmed_on]
        served, orders = (sum(row.get(key, 0) for row in rows) for key in ("served", "orders"))
        return served, orders

    def unflyable_pct(self, at: int) -> float:
        """Return the share of orders that no fleet could fly, on the days that are fit to fly."""
        rows = [row for row in self._ended(at) if not row.get("too_windy")]
        return 100 * sum(r["unflyable"] for r in rows) / max(sum(r["orders"] for r in rows), 1)

    def _ended(self, at: int) -> list[Row]:
        rows = (self.rows[Key(at, day)] for day in range(1, self.days + 1))
        return [row for row in rows if "error" not in row]

    @cached_property
    def needs(self) -> list[Floats]:
        """For each setting and choosing day that is fit to fly, the least fleet that covers it."""
        return [sizing.needs() for sizing in self.sizings]

    def fleet(self, at: int, level: float | None = None) -> Estimate:
        """Return the fleet that covers a percentage of the choosing days; infinite if none does."""
        return statistics.fleet(self.needs[at], level or self.service_level)

    def chosen(self, at: int) -> float:
        """Return the drones in a setting's fleet; infinite if it is not enough."""
        return sum(self.sizings[at].fleet) if self.sizings[at].reached else math.inf

    def mean(self, at: int, metric: str) -> Estimate:
        mean = statistics.mean(self.runs[at][metric])
        return Estimate(*np.clip(mean, 0, 100 if metric.endswith("_pct") else None).tolist())

    def change(self, at: int, metric: str) -> Estimate:
        """Return the mean difference from the first setting, paired by day."""
        return statistics.mean(self.runs[at][metric] - self.runs[0][metric])

    def estimates(self, at: int) -> Iterator[tuple[str, Estimate]]:
        yield "fleet", Estimate(self.chosen(at))
        for level in self.levels:
            yield f"fleet_{level:g}", self.fleet(at, level)
        needs = self.needs[at]
        yield "days_covered_pct", statistics.share(int(np.isfinite(needs).sum()), len(needs))
        for metric in self.metrics:
            yield metric, self.mean(at, metric)
        costs = {
            "fleet_cost": self.bills[at].per_day,
            "fleet_cost_per_delivery": self.bills[at].per_delivery,
        }
        yield from ((name, Estimate(cost)) for name, cost in costs.items() if cost is not None)

    def curve(self, at: int) -> dict[int, Estimate]:
        """Return the percentage of the choosing days that each fleet size covers."""
        needs, sizes = self.needs[at], set(self.sizings[at].served_pct)
        if len(known := needs[np.isfinite(needs)]):
            sizes |= {*range(max(int(known.min()) - 1, 0), int(known.max()) + 1)}
        return {n: statistics.share(int((needs <= n).sum()), len(needs)) for n in sorted(sizes)}
