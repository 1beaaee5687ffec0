"""A study's figures in words, for the tables of its report."""

import math

from uasdelivery.model.units import Unit
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.plots import measures
from uasdelivery.studies.settings import label, shown
from uasdelivery.studies.statistics import share
from uasdelivery.studies.wording import fleet_text
from uasdelivery.views.words import Stat, counted, money, percent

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
    row, bill = {f"Fleet for {found.service_level:g}%": _drones(found.chosen(at))}, found.bills[at]
    if found.bills[found.best].per_day is not None:
        scenario = found.settings[at].scenario
        row["Cost a day"] = "" if bill.per_day is None else money(scenario, bill.per_day, 0)
        row["Cost a delivery"] = money(scenario, bill.per_delivery) if bill.per_delivery else ""
    for metric, (heading, unit) in measures(found).items():
        row[heading] = _amount(found.mean(at, metric).estimate, unit)
    return row


def _drones(count: float) -> str:
    return "not reached" if math.isinf(count) else f"{count:,.0f}"


def _amount(value: float, unit: Unit) -> str:
    if math.isnan(value):
        return ""
    return unit.text(value, ",.1f" if unit.label else ",.2f").replace(" %", "%").strip()


def headline(found: Findings) -> list[Stat]:
    """Return the recommended fleet, what it serves and what it costs."""
    sizing, bill = found.sizings[found.best], found.bills[found.best]
    scenario, (covered, days) = found.settings[found.best].scenario, found.confirmed
    if not any(sizing.fleet):
        return []
    drones, _, mix = fleet_text(scenario, sizing.fleet).partition(" (")
    label = "What to buy" if sizing.reached else "The largest fleet tried"
    stats = [Stat(label, drones, mix.removesuffix(")") or f"at {scenario.depots[0].name}")]
    if found.calendar.promise:
        usual = f"{found.mean(found.best, 'drones').estimate:.1f} drones"
        stats.append(Stat("With hindsight", usual, "would serve all, on an average day"))
    elif days:
        _, low, high = share(covered, days)
        detail = f"{math.floor(low + 1e-9)}% to {math.ceil(high - 1e-9)}% in the long run"
        stats.append(Stat("Other days covered", f"{covered:,} of {days:,}", detail))
    served, orders = found.confirmed_orders()
    if orders:
        detail = f"of {counted(orders, 'order')} on the other days"
        stats.append(Stat("Orders served", percent(100 * served / orders), detail))
    if bill.per_day is None or bill.per_delivery is None:
        return [*stats, Stat("What it costs", "Not priced", "set a price, such as cost_per_day")]
    each = f"{money(scenario, bill.per_delivery)} a delivery"
    return [*stats, Stat("What it costs", f"{money(scenario, bill.per_day, 0)} a day", each)]


def purchase_rows(found: Findings) -> Rows:
    """Return the purchase list, with prices if there are any."""
    bill, scenario = found.bills[found.best], found.settings[found.best].scenario
    rows = []
    for item in bill.items:
        name = "Trips on an average day" if item.item == "trips" else item.item.capitalize()
        row = {"Item": name, "Type": item.drone_type, "Depot": item.depot}
        row["Number"] = f"{item.quantity:,.0f}"
        if bill.per_day is not None:
            row["Each"] = "no price" if item.each is None else money(scenario, item.each)
            row["A day"] = "" if item.cost_per_day is None else money(scenario, item.cost_per_day)
        rows.append(row)
    if bill.per_day is not None:
        rows.append(
            dict.fromkeys(rows[0], "") | {"Item": "Total", "A day": money(scenario, bill.per_day)}
        )
    return rows


def size_rows(found: Findings) -> Rows:
    """Return what each size of fleet serves under the recommended setting, the largest first."""
    served = found.sizings[found.best].served_pct
    return [
        {
            "Drones": f"{size:,}",
            "Orders served": percent(served[size]),
            "Days covered": f"{days.estimate:.0f}%",
        }
        for size, days in reversed(found.curve(found.best).items())
        if size in served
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
        {
            "Setting": label(found.settings[key.setting].values),
            "Day": str(key.day) if key.day > 0 else f"Confirming day {-key.day}",
            "Error": row["error"],
        }
        for key, row in sorted(found.rows.items(), key=lambda run: run[0][:2])
        if "error" in row
    ]
    return failures[:_ROWS_SHOWN]
