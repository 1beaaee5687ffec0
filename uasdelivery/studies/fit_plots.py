"""A fitted recipe beside the orders that it was fitted to."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from uasdelivery.builder.city_demand import CityDemand, clock_hours
from uasdelivery.builder.fit import order_times
from uasdelivery.formats.lists.sites import as_site
from uasdelivery.model.recipe import Demand
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.figures.axes import SMALL, clock_axis, legend, styled
from uasdelivery.views.colours import ACTIVITIES, INK

_DRAWN_ORDERS = 5000


def plot_hours(data: Scenario, fitted: Scenario, ax: Axes) -> Axes:
    """Draw an average day's orders by hour, as they were and as the recipe draws them."""
    styled(ax, "Orders by hour", "", "Orders", SMALL)
    days, edges = [day.orders for day in data.history] or [data.orders], clock_hours(data.hours)[0]
    city = CityDemand(list(map(as_site, fitted.demand_sites)), fitted, _demand(fitted))
    rng, count = np.random.default_rng(0), 40
    drawn = [city.orders(rng, _DRAWN_ORDERS // count) for _ in range(count)]
    real, recipe = (
        np.histogram(order_times([order for day in own for order in day]), edges)[0]
        for own in (days, drawn)
    )
    ax.stairs(real / len(days), edges, fill=True, color=ACTIVITIES["flying"], label="Your orders")
    scaled = recipe * len(fitted.orders) / _DRAWN_ORDERS
    ax.stairs(scaled, edges, baseline=None, color=INK, lw=1.5, label="The recipe")
    clock_axis(data, ax)
    legend(ax)
    return ax


def plot_totals(data: Scenario, fitted: Scenario, ax: Axes) -> Axes:
    """Draw each day's total against what the recipe expects on that weekday."""
    styled(ax, "Orders by day", "", "Orders", SMALL)
    demand, dates = _demand(fitted), np.array([day.date for day in data.history])
    week = np.array(demand.weekdays or [1] * 7)
    usual = len(fitted.orders) * week[[date.weekday() for date in dates]] / week[week > 0].mean()
    margin = 2 * usual * demand.spread_pct / 100
    totals = [len(day.orders) for day in data.history]
    ax.bar(dates, totals, color=ACTIVITIES["flying"], label="Your orders")
    ax.step(dates, usual, where="mid", color=INK, lw=1.2, label="The recipe")
    band = (usual - margin).clip(0), usual + margin
    ax.fill_between(dates, *band, step="mid", color=INK, alpha=0.1, lw=0, label="Its 95% range")
    ax.xaxis.set_major_locator(ticks := AutoDateLocator(minticks=2, maxticks=6))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(ticks))
    legend(ax)
    return ax


def _demand(fitted: Scenario) -> Demand:
    return (fitted.recipe and fitted.recipe.demand) or Demand()
