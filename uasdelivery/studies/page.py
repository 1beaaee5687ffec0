"""A study's report.html."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from uasdelivery.formats.disk.writing import PathLike, write_text
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.report.base_map import Tiles
from uasdelivery.report.figures import image
from uasdelivery.report.ground import credits
from uasdelivery.report.inline import png_uri, template
from uasdelivery.report.siting_map import siting_page
from uasdelivery.studies.advice import caveats, recommendation
from uasdelivery.studies.assumptions import assumptions, origin
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.fit_plots import plot_hours, plot_totals
from uasdelivery.studies.page_rows import (
    failure_rows,
    headline,
    purchase_rows,
    setting_rows,
    siting_rows,
    size_rows,
)
from uasdelivery.studies.plots import measures, plot_sensitivity, plot_service_levels, plot_sizes
from uasdelivery.studies.settings import DEPOTS
from uasdelivery.views import words


def save_page(scenario: Scenario, found: Findings, path: PathLike, tiles: Tiles) -> None:
    """Write the recommendation, its purchase list, the evidence for it and its assumptions."""
    keys = [key for key in found.settings[0].values if len(found.peers(0, key)) > 1]
    figure = partial(_figure, found)
    sizes = figure(plot_sizes, "On the days that the fleet was chosen on, with a 95% interval.")
    curves = [figure(plot_service_levels, f"For each value of {key}.", key) for key in keys]
    sensitivities = [
        figure(plot_sensitivity, f"{measures(found)[metric][0]}, by {key}.", key, metric)
        for key in keys
        for metric in _metrics(found)
        if key != DEPOTS
    ]
    page = template("study.html").render(
        scenario=scenario,
        answer=recommendation(found),
        words=words,
        stats=headline(found),
        notes=[origin(found), *caveats(found)],
        purchases=purchase_rows(found),
        on_demand=bool(found.calendar.promise),
        sizes=sizes,
        size_rows=size_rows(found),
        curves=curves,
        fit=_fit(scenario, found),
        sensitivities=sensitivities,
        settings=setting_rows(found) if len(found.settings) > 1 else [],
        siting=siting_rows(found),
        credits=credits(scenario),
        map_page=_map(scenario, found, tiles),
        failures=failure_rows(found),
        assumptions=assumptions(found),
    )
    write_text(path, page)


def notebook_html(found: Findings) -> str:
    """Return the recommendation above a table of the settings."""
    table = pd.DataFrame(setting_rows(found)).to_html(index=False, border=0)
    lines = "".join(f"<p>{escape(note)}</p>" for note in (origin(found), *caveats(found)))
    answer = f"<p><b>{escape(recommendation(found))}</b></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{answer}{table}{lines}</div>'


def _metrics(found: Findings) -> list[str]:
    """Return the metrics to plot, without the share served if that is always 100%."""
    whole = all(runs["served_pct"].eq(100).all() for runs in found.runs)
    return [metric for metric in measures(found) if metric != "served_pct" or not whole]


def _fit(scenario: Scenario, found: Findings) -> list[dict[str, str]]:
    """Return the figures of a fitted recipe beside its data; none if the days are not of one."""
    calendar = found.calendar
    if calendar.draw != "fit" and not (
        calendar.draw == "recipe" and scenario.history and scenario.demand_sites
    ):
        return []
    plots = {"When orders are placed or their windows open, on an average day.": plot_hours}
    if len(scenario.history) > 1:
        plots["The recipe follows the weekdays, but no trend."] = plot_totals
    return [_figure(scenario, plot, text, calendar.scenario) for text, plot in plots.items()]


def _figure(
    found: Findings | Scenario, plot: Callable[..., Axes], caption: str, *choice: Any
) -> dict[str, str]:
    return {"uri": png_uri(image(partial(plot, found, *choice), "png")), "caption": caption}


def _map(scenario: Scenario, found: Findings, tiles: Tiles) -> str:
    if found.siting is None:
        return ""
    unit, ranks = UNITS[scenario.units].distance, dict[Any, int]()
    for rank, (_, base) in reversed(list(enumerate(found.bases(), 1))):
        ranks |= {depot.location: rank for depot in base.depots}
    marks = [
        (
            depot,
            ranks.get(depot.location),
            f"{base.coverage_pct:.0f}% of orders in range"
            + (
                f", {unit.text(base.mean_distance_mi)} away on average" if base.coverage_pct else ""
            ),
        )
        for base in (*found.siting.singles, found.siting.shortlist[0])
        for depot in base.depots
    ]
    return siting_page(scenario, marks, tiles)
