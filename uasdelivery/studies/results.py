"""A finished study: its runs, their statistics, and what they recommend."""

import math
from dataclasses import dataclass, field

import pandas as pd

from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.base_map import Tiles
from uasdelivery.studies.advice import recommendation
from uasdelivery.studies.costs import Item
from uasdelivery.studies.findings import MEANS, Findings, run_table
from uasdelivery.studies.settings import DEPOTS, Draw
from uasdelivery.studies.statistics import Estimate


@dataclass(frozen=True, eq=False)
class Study:
    """Every setting solved on every day. Intervals are at 95% confidence.

    A fleet covers a day if it serves every order that can be flown at all. A run that failed
    counts as a day that no fleet covers.

    Attributes
    ----------
    draw
        How the days were made: by a ``"recipe"``, by a recipe that was ``"fit"`` to the orders,
        by a ``"resample"`` of them, or as the ``"history"`` has them.
    service_level
        The percentage of days that the recommended fleet was chosen to cover.
    """

    scenario: Scenario = field(repr=False)
    days: int
    draw: Draw
    service_level: float
    _findings: Findings = field(repr=False)

    @property
    def results(self) -> pd.DataFrame:
        """One row a run: the varied keys, `day`, its figures, and its `error` if it failed."""
        found = self._findings
        return run_table(found.settings, found.rows, found.calendar)

    @property
    def fleet(self) -> pd.DataFrame:
        """The recommended `drones` for each `depot` and `drone_type` that has any."""
        items = self._findings.bills[self._findings.best].items
        rows = [(i.depot, i.drone_type, int(i.quantity)) for i in items if i.item == "drones"]
        return pd.DataFrame(rows, columns=["depot", "drone_type", "drones"])

    @property
    def purchases(self) -> pd.DataFrame:
        """The drones, packs, pilots, depots, stations and trips of a day, with their costs."""
        items = self._findings.bills[self._findings.best].items
        rows = [(*item, item.cost_per_day) for item in items]
        table = pd.DataFrame(rows, columns=[*Item._fields, "cost_per_day"])
        return table.astype(dict.fromkeys(("quantity", "each", "cost_per_day"), float))

    @property
    def confirmation(self) -> pd.DataFrame:
        """One row for each day on which the recommended fleet was confirmed."""
        sizing = self._findings.sizings[self._findings.best]
        evidence, rows = sizing.evidence, []
        for day in sizing.confirmed_on:
            row = evidence.best(sizing.fleet, day) or (evidence.any_row(day) or {}) | {
                "served": None
            }
            fit = bool(evidence.fit([day]))
            figures = {"day": abs(day), "covered": fit and evidence.covers(sizing.fleet, day)}
            rows.append(
                row
                | figures
                | {"in_service": sum(evidence.working(sizing.fleet, day)), "too_windy": not fit}
            )
        columns = ["day", "orders", "served", "unflyable", "in_service", "too_windy", "covered"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def summary(self) -> pd.DataFrame:
        """One row a setting and `metric`, with `estimate`, `low` and `high`.

        `change` and its interval compare a mean with the first setting's, day by day.
        """
        found = self._findings
        records = []
        for at, setting in enumerate(found.settings):
            counts = {"days": self.days, "failed": found.failed(at)}
            for metric, estimate in found.estimates(at):
                change = found.change(at, metric) if metric in MEANS else Estimate(math.nan)
                changes = dict(zip(("change", "change_low", "change_high"), change, strict=True))
                records.append(
                    setting.cells | {"metric": metric} | estimate._asdict() | changes | counts
                )
        return pd.DataFrame(records)

    @property
    def service_levels(self) -> pd.DataFrame:
        """One row a setting and fleet size: the percentage of days covered, with its interval.

        The recommended setting also has the percentage of orders served.
        """
        found = self._findings
        rows = [
            (*setting.cells.values(), drones, *share, found.sizings[at].served_pct.get(drones))
            for at, setting in enumerate(found.settings)
            for drones, share in found.curve(at).items()
        ]
        figures = ("drones", "days_covered_pct", "low", "high", "orders_served_pct")
        return pd.DataFrame(rows, columns=[*found.settings[0].values, *figures])

    @property
    def siting(self) -> pd.DataFrame | None:
        """The simulated sets of depots, best first, at the recommended values of the other keys."""
        found = self._findings
        if found.siting is None:
            return None
        rows = []
        for at, base in found.bases():
            row = {
                DEPOTS: base.name,
                "coverage_pct": base.coverage_pct,
                "fleet": found.chosen(at),
            }
            rows.append(row | {metric: found.mean(at, metric)[0] for metric in found.metrics})
        return pd.DataFrame(rows)

    @property
    def candidates(self) -> pd.DataFrame | None:
        """Every candidate depot on its own, by the orders in its range and the mean way to them."""
        found = self._findings
        if found.siting is None:
            return None
        axes = ("x", "y") if self.scenario.planar else ("lon", "lat")
        rows = [(b.name, *b.depots[0].location.xy, *b[2:]) for b in found.siting.singles]
        return pd.DataFrame(rows, columns=["name", *axes, "coverage_pct", "mean_distance_mi"])

    @property
    def failed_runs(self) -> int:
        """How many runs failed, among the days' own and the trials of fleets."""
        return self._findings.failures

    @property
    def recommendation(self) -> str:
        """The answer in one sentence."""
        return recommendation(self._findings)

    def save_report(self, path: PathLike, *, tiles: Tiles = None) -> None:
        """Write the study's report as one HTML file; `tiles` is as in `journey_map`."""
        from uasdelivery.studies.page import save_page

        save_page(self.scenario, self._findings, path, tiles)

    def _repr_html_(self) -> str:
        from uasdelivery.studies.page import notebook_html

        return notebook_html(self._findings)
