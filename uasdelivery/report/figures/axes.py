"""The look that all figures share."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from uasdelivery import words
from uasdelivery.model.plan import Plan
from uasdelivery.palette import GRID, INK, MUTED

FIGURE: dict[str, Any] = {"figsize": (7, 5), "layout": "constrained"}

_CLOCK_STEPS_MIN = (5, 10, 15, 30, 60, 120, 180)


def prepare(plan: Plan, ax: Axes | None, title: str, x: str, y: str) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure, with its titles and the data's credit."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(**FIGURE).add_subplot()
    ax.set_title(title, loc="left", color=INK, fontweight="bold", pad=24)
    ax.set_xlabel(x, color=MUTED)
    ax.set_ylabel(y, color=MUTED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(colors=MUTED, labelsize=9)
    ax.grid(color=GRID, linewidth=0.6)
    ax.set_axisbelow(True)
    _footnote(plan, ax)
    return ax


def legend(ax: Axes) -> None:
    """Put the key in one row under the title, where it hides no data."""
    handles, _ = ax.get_legend_handles_labels()
    if handles:
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=len(handles),
            frameon=False,
            fontsize=8.5,
            borderaxespad=0.1,
            borderpad=0.2,
            columnspacing=1.2,
            handletextpad=0.5,
        )


def say_empty(ax: Axes, text: str = "No trips are flown") -> Axes:
    """Explain why a figure has nothing to show."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=MUTED)
    ax.set(xticks=[], yticks=[])
    return ax


def whole_numbers() -> MaxNLocator:
    """Return ticks for counts."""
    return MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])


def time_axis(plan: Plan, ax: Axes) -> None:
    """Span the opening hours along x, in clock time, or in minutes for a benchmark."""
    hours = plan.scenario.hours
    ax.set_xlim(-0.01 * hours.length_min, 1.01 * hours.length_min)
    ax.set_xlabel("Minutes after opening" if plan.scenario.planar else "Local time")
    if not plan.scenario.planar:
        fitting = (step for step in _CLOCK_STEPS_MIN if hours.length_min <= 9 * step)
        step = next(fitting, hours.length_min / 8)
        ax.xaxis.set_major_locator(MultipleLocator(step, offset=-hours.open_min % step))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: hours.clock(minutes)))


def _footnote(plan: Plan, ax: Axes) -> None:
    scenario = plan.scenario
    notes = words.generated_note(scenario), words.waiver_note(plan), scenario.source.attribution
    if text := " ".join(filter(None, notes)):
        ax.annotate(
            textwrap.fill(text, 95, max_lines=5),
            xy=(0, 0),
            xycoords=("axes fraction", ax.xaxis.label),
            xytext=(0, -5),
            textcoords="offset points",
            va="top",
            fontsize=8,
            color=MUTED,
            parse_math=False,
        )
