"""The paper's figures. Each ``plot_*`` function takes ``(plan, ax=None)`` and returns the axes."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import lru_cache
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from uasdelivery.formats.atomic import PathLike, replacing
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Plan
from uasdelivery.report.figures.axes import FIGURE
from uasdelivery.report.figures.distributions import (
    plot_demand,
    plot_flight_time,
    plot_site_distance,
)
from uasdelivery.report.figures.places import plot_routes, plot_sites
from uasdelivery.report.figures.timelines import (
    plot_hover,
    plot_journeys,
    plot_schedule,
    plot_trip_duration,
)

PLOTS = {
    "routes": plot_routes,
    "schedule": plot_schedule,
    "journeys": plot_journeys,
    "hover": plot_hover,
    "trip_duration": plot_trip_duration,
    "flight_time": plot_flight_time,
    "sites": plot_sites,
    "site_distance": plot_site_distance,
    "demand": plot_demand,
}
_FORMATS = ("png", "svg", "pdf")


def save_figures(plan: Plan, folder: PathLike, format: str = "png") -> list[Path]:
    """Write every figure of a plan into `folder`, and return the paths.

    Parameters
    ----------
    format
        ``"png"``, ``"svg"`` or ``"pdf"``.
    """
    if format not in _FORMATS:
        raise InputError(f"There is no figure format {format!r}. {suggest(format, _FORMATS)}")
    files = {Path(folder, f"{name}.{format}"): data for name, data in images(plan, format).items()}
    with ExitStack() as stack:
        for path, data in files.items():
            stack.enter_context(replacing(path)).write_bytes(data)
    return list(files)


@lru_cache(maxsize=1)
def images(plan: Plan, format: str) -> Mapping[str, bytes]:
    """Return each figure's file. The last set is kept, as the report shows the same figures."""
    drawn = {}
    for name, plot in PLOTS.items():
        figure, file = Figure(**FIGURE), BytesIO()
        plot(plan, figure.add_subplot())
        figure.savefig(file, format=format, dpi=150)
        drawn[name] = file.getvalue()
    return drawn
