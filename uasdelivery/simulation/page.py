"""A simulation's report.html."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from uasdelivery.model.units import UNITS
from uasdelivery.report import facts, ground
from uasdelivery.report.base_map import Tiles
from uasdelivery.report.figures import image, images
from uasdelivery.report.figures.axes import SMALL, legend, prepare, say_empty, whole_numbers
from uasdelivery.report.inline import png_uri, template
from uasdelivery.report.journey_map import map_page
from uasdelivery.simulation.findings import Simulated
from uasdelivery.views import words
from uasdelivery.views.colours import BLUE, INK
from uasdelivery.views.words import Stat, counted, percent

Rows = list[dict[str, str]]

_TRIPS_SHOWN = 10


def simulation_page(found: Simulated, tiles: Tiles) -> str:
    """Return the text of report.html."""
    plan, column = found.plan, "door_min" if found.policy else "late"
    plot: Callable[[Axes], object] = partial(_plot_spread, found, column)
    return template("simulation.html").render(
        scenario=plan.scenario,
        words=words,
        answer=found.summary,
        stats=stats(found),
        notes=notes(found),
        comparison=_comparison(found),
        risks=_risks(found),
        figures=[
            png_uri(image(plot, "png")),
            png_uri(images(plan, "png", ["drones_in_use"])["drones_in_use"]),
        ],
        map_page=map_page(plan, tiles),
        assumptions=facts.assumptions(plan),
        credits=ground.credits(plan.scenario),
    )


def stats(found: Simulated) -> list[Stat]:
    """Return the figures that matter most."""
    runs = found.results
    shares = 100 * runs["on_time"] / runs["orders"].clip(lower=1)
    usual = " to ".join(dict.fromkeys(percent(shares.quantile(q)) for q in (0.05, 0.95)))
    figures = [
        Stat(
            "On time",
            percent(found.on_time_pct),
            f"{usual} in nine runs of ten" * (len(runs) >= 10),
        )
    ]
    if late := runs["late"].sum():
        mean = (runs["mean_late_min"] * runs["late"]).sum() / late
        figures.append(
            Stat(
                "Late, when late",
                f"{mean:.1f} min",
                f"and at worst {runs['max_late_min'].max():.1f} min",
            )
        )
    if found.policy and math.isfinite(door := runs["mean_door_min"].mean()):
        detail = f"on average; 95% within {runs['p95_door_min'].mean():.1f} min"
        figures.append(Stat("Order to door", f"{door:.1f} min", detail))
    if found.comparison is not None:
        ideal = found.comparison.iloc[-1]
        served = f"would serve {ideal['on_time']:,}" if ideal["unserved"] else "would serve all"
        figures.append(Stat("With hindsight", counted(ideal["drones"], "drone"), served))
    if not found.policy and (over := found.trips["over_endurance_pct"].sum() / 100) >= 0.05:
        figures.append(Stat("Beyond the endurance", f"{over:.1f} trips", "on an average day"))
    return figures


def notes(found: Simulated) -> list[str]:
    """Say what the simulation takes as given."""
    lines, scenario = [], found.plan.scenario
    if delays := found.delays:
        lines.append(
            f"Each leg's time varies by about {delays.flight:.0%}, each stop's by "
            f"{delays.service:.0%} "
            f"and each turnaround's by {delays.turnaround:.0%}, all by chance and independently."
        )
    if found.policy is None:
        lines.append("A trip launches as planned, or when its drone is ready if that is later.")
    elif any(order.release_min for order in scenario.orders):
        lines.append(
            "Each order is unknown until its release, and is refused if it cannot be on time."
        )
    else:
        lines.append("No order has a release time, so all are known at opening.")
    return [*lines, *filter(None, [words.generated_note(scenario), words.left_out_note(scenario)])]


def _comparison(found: Simulated) -> Rows:
    unit = UNITS[found.plan.scenario.units].distance
    rows: Any = [] if found.comparison is None else found.comparison.to_dict("records")
    return [
        {
            "Dispatch": row["method"].capitalize(),
            "Drones flown": f"{row['drones']:,}",
            "On time": f"{row['on_time']:,}",
            "Not served": f"{row['unserved']:,}",
            "Distance": unit.text(row["distance_mi"], ",.0f"),
            "Order to door": f"{row['mean_door_min']:.1f} min" if row["on_time"] else "",
        }
        for row in rows
    ]


def _risks(found: Simulated) -> Rows:
    rows: Any = found.trips.query("late_orders > 0").head(_TRIPS_SHOWN).to_dict("records")
    return [
        {
            "Trip": f"Drone {row['drone']}, trip {row['trip']}",
            "Launch": row["depart"],
            "Runs with a late delivery": percent(row["late_pct"]),
            "Late deliveries, on average": f"{row['late_orders']:.2f}",
        }
        for row in ([] if found.policy else rows)
    ]


def _plot_spread(found: Simulated, column: str, ax: Axes) -> Axes:
    by_run = column == "late"
    texts = (
        ("Late deliveries in a day", "Deliveries", "Runs")
        if by_run
        else ("From order to door", "Minutes", "Orders")
    )
    prepare(found.plan, ax, *texts, SMALL)
    values = (found.results if by_run else found.deliveries)[column]
    if not len(values):
        return say_empty(ax)
    step = max(math.ceil((values.max() - values.min()) / 25), 1)
    edges = range(math.floor(values.min()), math.floor(values.max()) + step + 1, step)
    ax.hist(
        values,
        edges,
        color=BLUE,
        edgecolor="white",
        align="left" if by_run and step == 1 else "mid",
    )
    ax.axvline(values.mean(), color=INK, ls="--", lw=1.2, label=f"Mean {values.mean():.1f}")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(whole_numbers())
    legend(ax)
    return ax
