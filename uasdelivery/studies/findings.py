"""The statistics of a study's runs. Settings go by their number in the grid."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from uasdelivery.solver.options import Options
from uasdelivery.studies import statistics
from uasdelivery.studies.runs import COLUMNS, Key, Row
from uasdelivery.studies.settings import DEPOTS, Setting, is_demand_key
from uasdelivery.studies.siting import Base, Siting
from uasdelivery.studies.statistics import Estimate

SERVICE_LEVELS = (50.0, 80.0, 90.0, 95.0, 99.0)
MEANS = ("drones", "served_pct", "distance_mi", "energy_wh", "cost", "cost_per_delivery")
_WHOLE = ("orders", "served", "unflyable", "drones", "lower_bound_drones", "trips")
_OUTLAYS = {"distance": "distance_mi", "energy": "energy_wh"}
# Settings whose shares of flyable orders differ by no more than this may count as serving alike.
_ALIKE_PCT = 1.0


def run_table(settings: list[Setting], rows: Mapping[Key, Row]) -> pd.DataFrame:
    """Return a row for each run that has ended, setting by setting."""
    records = [
        settings[at].cells | {"day": day, "error": ""} | rows[at, day] for at, day in sorted(rows)
    ]
    table = pd.DataFrame(records, columns=[*settings[0].values, "day", *COLUMNS])
    return table.astype(dict.fromkeys(COLUMNS[:-1], float) | dict.fromkeys(_WHOLE, "Int64"))


@dataclass(frozen=True, eq=False)
class Findings:
    """A row for every setting and day, and what follows from them."""

    settings: list[Setting]
    rows: Mapping[Key, Row]
    days: int
    service_level: float
    options: Options
    siting: Siting | None

    @cached_property
    def runs(self) -> list[pd.DataFrame]:
        """Each setting's runs as floats, by day, with the drones that each day `needs`."""
        table = run_table(self.settings, self.rows)[list(COLUMNS[:-1])].astype(float)
        table["served_pct"] = 100 * table["served"] / table["orders"]
        covered = table["served"] + table["unflyable"] == table["orders"]
        table["needs"] = table["drones"].where(covered, math.inf)
        starts = range(0, len(table), self.days)
        return [table[start : start + self.days].reset_index(drop=True) for start in starts]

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
        """Sort by orders that can be flown, then fleet, then cost or distance."""
        fullest = min(settings, key=lambda at: (-self.flyable_pct(at), self._merit(at)))
        return sorted(settings, key=lambda at: (self._shortfall(at, fullest), self._merit(at)))

    @cached_property
    def _aims(self) -> list[str]:
        """The metrics to keep low, the most important first."""
        objective = self.options.objective
        outlay = _OUTLAYS.get(objective, "cost" if "cost" in self.metrics else "distance_mi")
        return [outlay, "drones"] if objective == "cost" else ["drones", outlay]

    def _merit(self, at: int) -> tuple[float, ...]:
        """Return what to sort by. A fleet that is too small goes by the orders that it serves."""
        fleet, means = self.fleet(at).estimate, self.runs[at].mean()
        aims = (fleet if aim == "drones" else means[aim] for aim in self._aims)
        order = (100 - means["served_pct"] if math.isinf(fleet) else -1, *aims)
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

    def fleet(self, at: int, level: float | None = None) -> Estimate:
        """Return the fleet that covers a percentage of days; infinite if none tried does."""
        return statistics.fleet(self.runs[at]["needs"], level or self.service_level)

    def mean(self, at: int, metric: str) -> Estimate:
        mean = statistics.mean(self.runs[at][metric])
        return Estimate(*np.clip(mean, 0, 100 if metric.endswith("_pct") else None).tolist())

    def change(self, at: int, metric: str) -> Estimate:
        """Return the mean difference from the first setting, paired by day."""
        return statistics.mean(self.runs[at][metric] - self.runs[0][metric])

    def estimates(self, at: int) -> Iterator[tuple[str, Estimate]]:
        for level in self.levels:
            yield f"fleet_{level:g}", self.fleet(at, level)
        yield (
            "days_covered_pct",
            statistics.share(np.isfinite(self.runs[at]["needs"]).sum(), self.days),
        )
        for metric in self.metrics:
            yield metric, self.mean(at, metric)

    def curve(self, at: int) -> dict[int, Estimate]:
        """Return the percentage of days that each fleet size covers."""
        needs: Any = self.runs[at]["needs"]
        known = needs[np.isfinite(needs)]
        sizes = range(max(int(known.min()) - 1, 0), int(known.max()) + 1) if len(known) else ()
        return {size: statistics.share((needs <= size).sum(), self.days) for size in sizes}
