"""Plans side by side, as a table of bars."""

import textwrap
from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes

from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS
from uasdelivery.report.compare import Plans, compare, labelled
from uasdelivery.report.figures.axes import footnote, legend, styled
from uasdelivery.report.figures.fonts import legible
from uasdelivery.views import words
from uasdelivery.views.colours import AMBER, BLUE, INK

_LONGEST = 0.6  # A bar's share of its column; its label takes the rest.


@legible
def plot_comparison(plans: Plans, ax: Axes | None = None) -> Axes:
    """Draw the drones, trips, distance and utilisation of plans, on `ax` or a new figure.

    `plans` is as for `compare`, whose energy and cost are drawn too. Distances
    are in the first plan's units.
    """
    named = labelled(plans)
    table, scenarios = compare(named), [plan.scenario for plan in named.values()]
    unit, rows = UNITS[scenarios[0].units].distance, np.arange(len(table))
    columns = {
        "Drones": (table.drones, ",.0f"),
        "Trips": (table.trips, ",.0f"),
        f"Distance ({unit.label})": (table.distance_mi * unit.factor, ",.0f"),
        "Utilisation": (table.utilisation, ".0%"),
    }
    if "energy_wh" in table:
        columns["Energy (kWh)"] = (table.energy_wh / 1000, ",.1f")
    if "cost" in table:
        columns["Cost"] = (table.cost, ",.0f")
    ax = styled(ax, "Plans compared", "", "", (2 + 1.5 * len(columns), 1.7 + 0.5 * len(rows)))
    colours = [AMBER if plan.waived else BLUE for plan in named.values()]
    for left, (values, spec) in enumerate(columns.values()):
        bars = ax.barh(rows, _LONGEST * values / (values.max() or 1), 0.55, left, color=colours)
        ax.bar_label(bars, [format(value, spec) for value in values], padding=4, color=INK)
    bounds = table.lower_bound_drones.to_numpy(float, na_value=np.nan)
    if not np.isnan(bounds).all():
        at = _LONGEST * bounds / (table.drones.max() or 1)
        ax.scatter(
            at,
            rows,
            30,
            "white",
            marker="D",
            edgecolors=INK,
            label="Lower bound: fewer drones cannot do it; this many may or may not",
        )
    ax.set_xticks(range(len(columns)), list(columns), ha="left")
    ax.set_yticks(rows, [_heading(*entry) for entry in named.items()], parse_math=False)
    ax.set(xlim=(0, len(columns)), ylim=(len(rows) - 0.4, -0.6))
    ax.grid(False, axis="y")
    legend(ax)
    footnote(
        ax, [note for s in scenarios for note in (words.generated_note(s), s.source.attribution)]
    )
    return ax


def _heading(label: Hashable, plan: Plan) -> str:
    """Return a label, with any waived rules or unserved orders that flatter the plan."""
    lines = textwrap.wrap(str(label), 28, max_lines=2)
    if plan.waived:
        lines.append(f"(ignores {', '.join(plan.waived)})")
    if plan.unserved:
        lines.append(f"({len(plan.unserved):,} unserved)")
    return "\n".join(lines)
