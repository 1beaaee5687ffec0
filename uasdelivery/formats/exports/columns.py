"""What the formats share: tables with clock times and units, and notes on the data."""

import re

from pandas import DataFrame, Series

from uasdelivery.model.hours import DAY_MIN, Hours
from uasdelivery.model.places import coordinates
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.views.frames import MOMENTS, with_clocks
from uasdelivery.views.reasons import unserved_reasons
from uasdelivery.views.words import (
    airspace_note,
    bound_note,
    clock_note,
    generated_note,
    left_out_note,
    waiver_note,
)

DAY_S = DAY_MIN * 60

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


def seconds(hours: Hours, minutes: float) -> int:
    """Return the whole seconds since the midnight before opening."""
    return round((hours.open_min + minutes) * 60)


def day_mark(hours: Hours, minutes: float) -> str:
    """Return " +1" for a time on the day after opening, and nothing for the day itself."""
    day = seconds(hours, minutes) // DAY_S
    return f" {day:+}" if day else ""


def clock(hours: Hours, minutes: float) -> str:
    """Return the local time for a reader, as in "00:20:00 +1"."""
    return hours.clock(minutes, seconds=True) + day_mark(hours, minutes)


def for_programs(scenario: Scenario, table: DataFrame) -> DataFrame:
    """Add clock times, their days if the shift reaches midnight, and any metric columns."""
    table, hours, units = with_clocks(scenario, table), scenario.hours, UNITS[scenario.units]
    moments = {name: table[f"{name}_min"] for name in MOMENTS if f"{name}_min" in table}
    if seconds(hours, hours.length_min) >= DAY_S:
        for name, minutes in moments.items():
            table[f"{name}_day"] = Series([seconds(hours, m) // DAY_S for m in minutes], dtype=int)
    for column in list(table):
        if (unit := units.of(column)) and unit.factor != 1:
            table[units.key(column)] = (table[column].astype(float) * unit.factor).round(6)
    return table


def unserved_table(plan: Plan) -> DataFrame:
    """Return a row per order that is left out, with the reason."""
    rows, reasons = [], unserved_reasons(plan)
    for entry in plan.unserved:
        order = plan.order(entry.order)
        facts = order.weight_lb, order.ready_min, order.due_min, entry.rule, reasons[order.id]
        rows.append((order.id, order.site, *coordinates(order.location).values(), *facts))
    columns = ["order", "site", *_axes(plan.scenario), "weight_lb", "ready_min", "due_min"]
    return DataFrame(rows, columns=[*columns, "rule", "reason"])


def depot_table(scenario: Scenario) -> DataFrame:
    """Return a row per depot."""
    rows = [(depot.name, *coordinates(depot.location).values()) for depot in scenario.depots]
    return DataFrame(rows, columns=["depot", *_axes(scenario)])


def notes(plan: Plan) -> list[str]:
    """Return what a reader of any export should know: credit, cautions, and what is not real."""
    scenario = plan.scenario
    lines = [scenario.source.attribution, airspace_note(scenario)]
    lines += [generated_note(scenario), waiver_note(plan), clock_note(scenario), bound_note(plan)]
    lines.append(left_out_note(scenario))
    if not scenario.planar and day_mark(scenario.hours, scenario.hours.length_min):
        lines.append("Times are local; +1 marks the next day.")
    lines += scenario.airspace.notes if scenario.airspace else ()
    return list(filter(None, lines))


def _axes(scenario: Scenario) -> list[str]:
    return list(coordinates(scenario.depots[0].location))
