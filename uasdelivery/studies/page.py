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
from uasdelivery.studies.advice import notes, recommendation
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.page_rows import (
    failure_rows,
    headline,
    level_rows,
    setting_rows,
    siting_rows,
)
from uasdelivery.studies.plots import measures, plot_sensitivity, plot_service_levels
from uasdelivery.studies.settings import DEPOTS, Draw
from uasdelivery.views import words


def save_page(
    scenario: Scenario, found: Findings, draw: Draw, path: PathLike, tiles: Tiles
) -> None:
    """Write the recommendation, then the curves, sensitivities, siting, failures and method."""
    keys = [key for key in found.settings[0].values if len(found.peers(0, key)) > 1]
    figure = partial(_figure, found)
    curves = [figure(plot_service_levels, "The share of days that each fleet covers.", None)]
    curves += [figure(plot_service_levels, f"For each value of {key}.", key) for key in keys]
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
        notes=notes(found, draw),
        curves=curves,
        levels=level_rows(found),
        sensitivities=sensitivities,
        settings=setting_rows(found) if len(found.settings) > 1 else [],
        siting=siting_rows(found),
        credits=credits(scenario),
        map_page=_map(scenario, found, tiles),
        failures=failure_rows(found),
        method=_method(found),
    )
    write_text(path, page)


def notebook_html(found: Findings, draw: Draw) -> str:
    """Return the recommendation above a table of the settings."""
    table = pd.DataFrame(setting_rows(found)).to_html(index=False, border=0)
    lines = "".join(f"<p>{escape(note)}</p>" for note in notes(found, draw))
    answer = f"<p><b>{escape(recommendation(found))}</b></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{answer}{table}{lines}</div>'


def _metrics(found: Findings) -> list[str]:
    """Return the metrics to plot, without the share served if that is always 100%."""
    whole = all(runs["served_pct"].eq(100).all() for runs in found.runs)
    return [metric for metric in measures(found) if metric != "served_pct" or not whole]


def _figure(
    found: Findings, plot: Callable[..., Axes], caption: str, *choice: Any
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


def _method(found: Findings) -> str:
    options = found.options
    if options.method != "optimize":
        return f"Each day was planned by {options.method} savings; optimize finds smaller fleets."
    budget = (
        f"{options.time_limit:g} s"
        if options.time_limit is not None
        else "a fixed number of iterations"
    )
    return f"Each day was planned by optimize in {budget}. A longer search may find smaller fleets."
