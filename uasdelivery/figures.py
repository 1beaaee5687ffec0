"""Matplotlib figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from uasdelivery.report.figures import (
    plot_demand,
    plot_drones_in_use,
    plot_flight_time,
    plot_hover,
    plot_journeys,
    plot_margins,
    plot_orders_by_hour,
    plot_routes,
    plot_schedule,
    plot_site_density,
    plot_site_distance,
    plot_sites,
    plot_trip_duration,
)
from uasdelivery.report.figures.charge import plot_charge
from uasdelivery.report.figures.comparison import plot_comparison

__all__ = [
    "plot_charge",
    "plot_comparison",
    "plot_demand",
    "plot_drones_in_use",
    "plot_flight_time",
    "plot_hover",
    "plot_journeys",
    "plot_margins",
    "plot_orders_by_hour",
    "plot_routes",
    "plot_schedule",
    "plot_site_density",
    "plot_site_distance",
    "plot_sites",
    "plot_trip_duration",
]
