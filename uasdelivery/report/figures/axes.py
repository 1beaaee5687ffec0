"""The look that all figures share."""

import textwrap
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.views import words
from uasdelivery.views.colours import GRID, INK, MUTED

# At five inches wide, one point of text is one pixel on a phone that is 360 pixels wide.
SMALL, LARGE = (5.0, 3.9), (7.0, 5.0)
FIGURE: dict[str, Any] = {"layout": "constrained", "gid": "uasdelivery"}
NO_ORDERS = "There are no orders"

_CLOCK_STEPS_MIN = (5, 10, 15, 30, 60, 120, 180, 240, 360)


Size = tuple[float, float]


def prepare(
    plan: Plan,
    ax: Axes | None,
    title: str,
    x: str,
    y: str,
    size: Size = LARGE,
    note: str = "",
    credits: Iterable[str] = (),
) -> Axes:
    """Return `styled` axes with the credit for the plan's data, between `note` and `credits`."""
    ax, scenario = styled(ax, title, x, y, size), plan.scenario
    notes = words.generated_note(scenario), words.waiver_note(plan), scenario.source.attribution
    footnote(ax, [note, *notes, *credits])
    return ax


def styled(ax: Axes | None, title: str, x: str, y: str, size: Size) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure. Only our own figures take `size`."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(**FIGURE).add_subplot()
    if isinstance(ax.figure, Figure) and ax.figure.get_gid() == FIGURE["gid"]:
        ax.figure.set_size_inches(size)
    _title(ax, title)
    ax.set_xlabel(x, color=MUTED)
    ax.set_ylabel(y, color=MUTED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(colors=MUTED, labelsize=10)
    ax.grid(color=GRID, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def legend(ax: Axes, columns: int | None = None) -> None:
    """Put the key under the title, where it hides no data, in one row or in `columns`."""
    handles, _ = ax.get_legend_handles_labels()
    if handles:
        key = ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns or len(handles),
            frameon=False,
            fontsize=9.5,
            borderaxespad=0.1,
            borderpad=0.2,
            columnspacing=1.0,
            handlelength=1.3,
            handletextpad=0.5,
        )
        for text in key.get_texts():
            text.set_parse_math(False)
        if columns:
            _title(ax, ax.get_title("left"), -(-len(handles) // columns))


def _title(ax: Axes, title: str, key_rows: int = 1) -> None:
    # Without a `y`, matplotlib measures both axes again each time that it looks at the title.
    ax.set_title(title, loc="left", y=1, color=INK, fontweight="bold", pad=10 + 14 * key_rows)


def say_empty(ax: Axes, text: str = "No trips are flown") -> Axes:
    """Explain why a figure has nothing to show."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=MUTED)
    ax.set(xticks=[], yticks=[])
    return ax


def whole_numbers() -> MaxNLocator:
    """Return ticks for counts."""
    return MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])


def clock_axis(scenario: Scenario, ax: Axes) -> None:
    """Span the opening hours along x, in clock time, or in minutes for a benchmark."""
    hours = scenario.hours
    ax.set_xlim(-0.01 * hours.length_min, 1.01 * hours.length_min)
    ax.set_xlabel("Minutes after opening" if scenario.planar else "Local time")
    if not scenario.planar:
        most = 1.7 * _width_inches(ax)
        fitting = (step for step in _CLOCK_STEPS_MIN if hours.length_min <= most * step)
        step = next(fitting, hours.length_min / int(max(most, 1)))
        ax.xaxis.set_major_locator(MultipleLocator(step, offset=-hours.open_min % step))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: hours.clock(minutes)))


def footnote(ax: Axes, notes: Iterable[str]) -> None:
    """Write each distinct note under the axes."""
    if text := " ".join(filter(None, dict.fromkeys(notes))):
        ax.annotate(
            textwrap.fill(text, max(round(17 * _width_inches(ax)), 20), max_lines=5),
            xy=(0, 0),
            xycoords=("axes fraction", ax.xaxis.label),
            xytext=(0, -5),
            textcoords="offset points",
            va="top",
            fontsize=8,
            color=MUTED,
            parse_math=False,
        )


def _width_inches(ax: Axes) -> float:
    return ax.bbox.width / ax.figure.dpi
