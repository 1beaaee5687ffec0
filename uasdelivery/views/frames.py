"""Scenarios and plans as pandas and geopandas tables."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache, partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from uasdelivery.model.plan import Plan, landing_charge, numbered_trips, trip_path
from uasdelivery.model.scenario import Scenario

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


MOMENTS = ("depart", "return", "ready", "due", "arrive", "start", "leave")


def with_clocks(scenario: Scenario, table: pd.DataFrame) -> pd.DataFrame:
    """Add a column of local times, as HH:MM:SS, for each that counts minutes after opening."""
    text = cache(partial(scenario.hours.clock, seconds=True))
    clocks = {
        name: pd.Series(list(map(text, table[f"{name}_min"].tolist())), table.index, dtype=object)
        for name in MOMENTS
        if f"{name}_min" in table
    }
    return table.assign(**clocks)


def site_table(scenario: Scenario, unserved: Collection[str] | None = None) -> "GeoDataFrame":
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
    return _located(scenario, table, [shapely.Point(location.xy) for _, location in sites])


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
    return _with_names(plan, pd.DataFrame(rows, columns=columns))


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
    table = pd.DataFrame(rows, columns=[*columns, "stops", "load_lb", "distance_mi"])
    if plan.scenario.stations:
        landings = [trip.landings for _, _, trip in numbered_trips(plan)]
        table["landings"] = pd.Series(map(len, landings), dtype=int)
        names = (", ".join(landing.station for landing in own) for own in landings)
        table["stations"] = pd.Series(names, dtype=object)
    return _with_names(plan, table).assign(**_energy_and_cost(plan))


def fleet_table(plan: Plan) -> pd.DataFrame:
    """Return a row per depot and type that flies, without columns that no row has a value for."""
    trips, rows = trip_table(plan), []
    needs = {(need.depot, need.drone_type): need for need in plan.batteries}
    bases = [(plan.depot_of(j).name, plan.drone_of(j).name) for j in plan.journeys]
    for depot, drone in product(plan.scenario.depots, plan.scenario.drones):
        names = depot.name, drone.name
        if not (numbers := [n for n, base in enumerate(bases, 1) if base == names]):
            continue
        own = trips[trips.drone.isin(numbers)]
        row: dict[str, Any] = {"depot": depot.name, "drone_type": drone.name}
        row |= {"drones": len(numbers), "trips": len(own), "orders": own.stops.sum()}
        row |= {
            "distance_mi": own.distance_mi.sum(),
        }
        if drone.battery:
            row["energy_wh"] = own.energy_wh.sum()
            row["lowest_charge_pct"] = own.landing_charge_pct.min()
        if need := needs.get(names):
            row |= {"packs": need.packs, "chargers": need.chargers}
        if drone.priced:
            row["cost"] = own.cost.sum() + len(numbers) * (drone.cost_per_day or 0)
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.astype({name: "Int64" for name in ("packs", "chargers") if name in table})


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a table's rows without their missing values."""
    rows = table.to_dict("records")
    return [{key: value for key, value in row.items() if not pd.isna(value)} for row in rows]


def _with_names(plan: Plan, table: pd.DataFrame) -> pd.DataFrame:
    journeys = [plan.journeys[drone - 1] for drone in table.drone]
    if len(plan.scenario.depots) > 1:
        table["depot"] = pd.Series([plan.depot_of(j).name for j in journeys], dtype=object)
    if len(plan.scenario.drones) > 1:
        table["drone_type"] = pd.Series([plan.drone_of(j).name for j in journeys], dtype=object)
    return table


def _energy_and_cost(plan: Plan) -> dict[str, Any]:
    """A trip's value is missing if its own type has no battery, or no prices."""
    flown = [(plan.drone_of(journey), trip) for journey in plan.journeys for trip in journey.trips]
    columns: dict[str, list[float | None]] = {}
    if any(drone.battery for drone in plan.scenario.drones):
        columns["energy_wh"] = [trip.energy_wh for _, trip in flown]
        columns["landing_charge_pct"] = [landing_charge(drone, trip) for drone, trip in flown]
    if any(drone.priced for drone in plan.scenario.drones):
        columns["cost"] = [
            drone.trip_cost(trip.distance_mi, trip.energy_wh) if drone.priced else None
            for drone, trip in flown
        ]
    return {name: np.array(values, dtype=float) for name, values in columns.items()}


def route_table(plan: Plan) -> "GeoDataFrame":
    """A path across the date line runs on past 180 degrees, so that it stays one line."""
    paths = [trip_path(plan, drone, trip) for drone, _, trip in numbered_trips(plan)]
    xy = np.array([point.xy for path in paths for point in path]).reshape(-1, 2)
    owners = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    if not plan.scenario.planar:
        homes = np.array([path[0].xy[0] for path in paths])[owners]
        xy[:, 0] += 360 * np.round((homes - xy[:, 0]) / 360)
    lines = list(shapely.linestrings(xy, indices=owners))
    return _located(plan.scenario, trip_table(plan), lines)


def _located(scenario: Scenario, table: pd.DataFrame, geometry: list[Any]) -> "GeoDataFrame":
    from geopandas import GeoDataFrame  # Slow to load, and the plain tables do without.

    return GeoDataFrame(table, geometry=geometry, crs=None if scenario.planar else "EPSG:4326")
