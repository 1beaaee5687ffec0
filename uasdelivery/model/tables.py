"""Scenarios and plans as pandas and geopandas tables."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from shapely import LineString, Point

from uasdelivery.model.plan import Plan, numbered_trips, trip_path
from uasdelivery.model.scenario import Scenario


def site_table(scenario: Scenario, unserved: Collection[str] | None = None) -> GeoDataFrame:
    """Group orders by site. Two sites may share a name, so a site is a name at a location."""
    sites = defaultdict(list)
    for order in scenario.orders:
        sites[order.site, order.location].append(order)
    table = pd.DataFrame(
        [(name, len(at), sum(o.weight_lb for o in at)) for (name, _), at in sites.items()],
        columns=["site", "orders", "weight_lb"],
    )
    if unserved is not None:
        table["served"] = [sum(o.id not in unserved for o in at) for at in sites.values()]
    return _located(scenario, table, [Point(location.xy) for _, location in sites])


def stop_table(plan: Plan) -> pd.DataFrame:
    coordinates = ["x", "y"] if plan.scenario.planar else ["lat", "lon"]
    rows = []
    for drone, number, trip in numbered_trips(plan):
        for position, stop in enumerate(trip.stops, 1):
            order = plan.order(stop.order)
            rows.append(
                [drone, number, position, order.id, order.site]
                + [getattr(order.location, axis) for axis in coordinates]
                + [order.weight_lb, order.ready_min, order.due_min]
                + [stop.arrive_min, stop.start_min, stop.hover_min]
            )
    columns = ["drone", "trip", "stop", "order", "site", *coordinates, "weight_lb"]
    columns += ["ready_min", "due_min", "arrive_min", "start_min", "hover_min"]
    return pd.DataFrame(rows, columns=columns)


def trip_table(plan: Plan) -> pd.DataFrame:
    rows = [
        (
            drone,
            number,
            trip.depart_min,
            trip.return_min,
            trip.duration_min,
            sum(stop.hover_min for stop in trip.stops),
            len(trip.stops),
            sum(plan.order(stop.order).weight_lb for stop in trip.stops),
            trip.distance_mi,
        )
        for drone, number, trip in numbered_trips(plan)
    ]
    columns = ["drone", "trip", "depart_min", "return_min", "duration_min", "hover_min"]
    return pd.DataFrame(rows, columns=[*columns, "stops", "load_lb", "distance_mi"])


def route_table(plan: Plan) -> GeoDataFrame:
    """A path across the date line runs on past 180 degrees, so that it stays one line."""
    lines = []
    for drone, _, trip in numbered_trips(plan):
        xy = np.array([point.xy for point in trip_path(plan, drone, trip)])
        if not plan.scenario.planar:
            xy[:, 0] = np.unwrap(xy[:, 0], period=360)
        lines.append(LineString(xy))
    return _located(plan.scenario, trip_table(plan), lines)


def _located(scenario: Scenario, table: pd.DataFrame, geometry: list[Any]) -> GeoDataFrame:
    return GeoDataFrame(table, geometry=geometry, crs=None if scenario.planar else "EPSG:4326")
