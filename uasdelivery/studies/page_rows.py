"""A study's figures in words, for the tables of its report."""

import math

from uasdelivery.model.units import Unit
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.plots import measures
from uasdelivery.studies.settings import label, shown
from uasdelivery.studies.statistics import Estimate
from uasdelivery.views.words import Stat

Rows = list[dict[str, str]]

_ROWS_SHOWN = 200


def setting_rows(found: Findings) -> Rows:
    """Return each setting's figures in words."""
    rows = []
    for at, setting in enumerate(found.settings[:_ROWS_SHOWN]):
        row = {key: shown(value) for key, value in setting.values.items()} | _figures(found, at)
        if len(found.settings) > 1 and "drones" in found.metrics:
            change = found.change(at, "drones")
            paired = f"{change.estimate:+.2f} ({change.low:+.2f} to {change.high:+.2f})"
            row["Drones against the first row"] = paired if at and math.isfinite(change.low) else ""
        rows.append(row)
    return rows


def _figures(found: Findings, at: int) -> dict[str, str]:
    row = {f"Fleet for {found.service_level:g}%": _drones(found.fleet(at).estimate)}
    for metric, (heading, unit) in measures(found).items():
        row[heading] = _amount(found.mean(at, metric).estimate, unit)
    return row


def _drones(count: float) -> str:
    return "not reached" if math.isinf(count) else f"{count:,.0f}"


def _amount(value: float, unit: Unit) -> str:
    if math.isnan(value):
        return ""
    return unit.text(value, ",.1f" if unit.label else ",.2f").replace(" %", "%").strip()


def _fleet_interval(fleet: Estimate) -> str:
    if not math.isfinite(fleet.low):
        return f"at most {fleet.high:,.0f}" if math.isfinite(fleet.high) else ""
    return (
        f"{fleet.low:,.0f} to {fleet.high:,.0f}"
        if math.isfinite(fleet.high)
        else f"{fleet.low:,.0f} or more"
    )


def headline(found: Findings) -> list[Stat]:
    """Return the recommended setting's figures."""
    fleet = found.fleet(found.best)
    stats = [
        Stat(
            f"Fleet for {found.service_level:g}% of days", _drones(fleet[0]), _fleet_interval(fleet)
        )
    ]
    for metric, (heading, unit) in measures(found).items():
        mean, low, high = (_amount(value, unit) for value in found.mean(found.best, metric))
        stats.append(Stat(heading, mean, f"{low} to {high}" if low != high else ""))
    return stats


def level_rows(found: Findings) -> Rows:
    """Return the recommended setting's fleet at each service level."""
    fleets = {level: found.fleet(found.best, level) for level in found.levels}
    return [
        {
            "Days covered": f"{level:g}%",
            "Drones": _drones(fleet[0]),
            "Interval": _fleet_interval(fleet),
        }
        for level, fleet in fleets.items()
    ]


def siting_rows(found: Findings) -> Rows:
    """Return the simulated sets of depots, best first."""
    return [
        {"Rank": str(rank), "Depots": base.name, "Orders in range": f"{base.coverage_pct:.1f}%"}
        | _figures(found, at)
        for rank, (at, base) in enumerate(found.bases(), 1)
    ]


def failure_rows(found: Findings) -> Rows:
    """Return the first runs that failed."""
    failures = [
        {"Setting": label(found.settings[at].values), "Day": str(day), "Error": row["error"]}
        for (at, day), row in sorted(found.rows.items())
        if "error" in row
    ]
    return failures[:_ROWS_SHOWN]
