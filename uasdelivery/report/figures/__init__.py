"""A plan's figures. Each ``plot_*`` function takes ``(plan, ax=None)`` and returns the axes."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import lru_cache, partial
from io import BytesIO
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from uasdelivery.formats.disk.writing import PathLike, replacing
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Plan
from uasdelivery.report.figures.axes import FIGURE
from uasdelivery.report.figures.charge import has_batteries, plot_charge
from uasdelivery.report.figures.distributions import (
    plot_demand,
    plot_flight_time,
    plot_orders_by_hour,
    plot_site_distance,
)
from uasdelivery.report.figures.margins import plot_margins
from uasdelivery.report.figures.places import plot_routes, plot_site_density, plot_sites
from uasdelivery.report.figures.timelines import (
    plot_drones_in_use,
    plot_hover,
    plot_journeys,
    plot_schedule,
    plot_trip_duration,
)

PLOTS: dict[str, Callable[[Plan, Axes], Axes]] = {
    "routes": plot_routes,
    "schedule": plot_schedule,
    "journeys": plot_journeys,
    "hover": plot_hover,
    "trip_duration": plot_trip_duration,
    "flight_time": plot_flight_time,
    "sites": plot_sites,
    "site_distance": plot_site_distance,
    "demand": plot_demand,
    "orders_by_hour": plot_orders_by_hour,
    "drones_in_use": plot_drones_in_use,
    "margins": plot_margins,
    "site_density": plot_site_density,
}
_BATTERY_PLOTS = {"charge": plot_charge}
_FORMATS = ("png", "svg", "pdf")
_WIDTH_PX = 1050
_PNG_EFFORT = 3


def save_figures(plan: Plan, folder: PathLike, format: str = "png") -> list[Path]:
    """Write every figure of a plan into `folder`, and return the paths.

    Parameters
    ----------
    format
        ``"png"``, ``"svg"`` or ``"pdf"``.
    """
    require_format(format)
    files = {Path(folder, f"{name}.{format}"): data for name, data in images(plan, format).items()}
    with ExitStack() as stack:
        for path, data in files.items():
            stack.enter_context(replacing(path)).write_bytes(data)
    return list(files)


def require_format(format: str) -> None:
    """Refuse a format that figures cannot be saved in."""
    if format not in _FORMATS:
        raise InputError(f"There is no figure format {format!r}. {suggest(format, _FORMATS)}")


def plots_of(plan: Plan) -> Mapping[str, Callable[[Plan, Axes], Axes]]:
    """Return the figures that a plan has, by name."""
    return PLOTS | _BATTERY_PLOTS if has_batteries(plan) else PLOTS


def images(plan: Plan, format: str, names: Iterable[str] | None = None) -> Mapping[str, bytes]:
    """Return the file of each figure in `names`, or of all of them."""
    plots, drawn = plots_of(plan), drawn_of(plan)
    wanted = list(plots if names is None else names)
    for name in wanted:
        if (name, format) not in drawn:
            drawn[name, format] = image(partial(plots[name], plan), format)
    return {name: drawn[name, format] for name in wanted}


def image(plot: Callable[[Axes], object], format: str) -> bytes:
    """Return the file of a figure that `plot` draws."""
    figure, file = Figure(**FIGURE), BytesIO()
    plot(figure.add_subplot())
    dpi = _WIDTH_PX / figure.get_figwidth()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # `legible` has said so.
        if format == "png":  # `savefig` would draw twice, once only to lay the figure out.
            figure.set_dpi(dpi)
            FigureCanvasAgg(figure).print_png(file, pil_kwargs={"compress_level": _PNG_EFFORT})
        else:
            figure.savefig(file, format=format, dpi=dpi)
    return file.getvalue()


@lru_cache(maxsize=1)
def drawn_of(plan: Plan) -> dict[tuple[str, str], bytes]:
    """Keep the last plan's files by name and format, as the report shows the same figures."""
    return {}
