"""A plan as the JSON that the map's script draws. Points are [north, east], as in Leaflet."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from uasdelivery import words
from uasdelivery.geo.frame import Frame
from uasdelivery.model.plan import Plan, Trip
from uasdelivery.model.scenario import Scenario
from uasdelivery.palette import drone_colour

Json = dict[str, Any]

# A circle much wider than this no longer closes on a web map.
_WIDEST_RING_MI = 2000


def map_data(plan: Plan) -> Json:
    """Return all that the map shows. Stops refer to `orders`, and orders to `sites`, by index."""
    scenario, depot = plan.scenario, plan.scenario.depots[0]
    sites, orders = _sites_and_orders(plan)
    index = {order.id: number for number, order in enumerate(scenario.orders)}
    return {
        "name": scenario.name,
        "answer": words.answer(plan),
        "totals": f"{words.counted(plan.summary.trips, 'trip')}, "
        f"{plan.summary.distance_mi:,.1f} mi, {plan.method} method",
        "notes": [n for n in (words.generated_note(scenario), words.waiver_note(plan)) if n],
        "credit": {"text": scenario.source.attribution, "link": words.credit_link(scenario)},
        "generatedSites": scenario.source.generated_sites,
        "planar": scenario.planar,
        "hours": {"open": scenario.hours.open_min, "length": scenario.hours.length_min},
        "depot": {"name": depot.name, "at": _points(scenario, [depot.location.xy])[0]},
        **_circles(scenario),
        "sites": sites,
        "orders": orders,
        "drones": [
            {"colour": drone_colour(number), "trips": [_trip(t, index) for t in journey.trips]}
            for number, journey in enumerate(plan.journeys, 1)
        ],
    }


def _sites_and_orders(plan: Plan) -> tuple[list[Json], list[Json]]:
    reasons = {entry.order: entry.reason for entry in plan.unserved}
    sites: dict[tuple[str, tuple[float, float]], int] = {}
    orders = [
        {
            "id": order.id,
            "site": sites.setdefault((order.site, order.location.xy), len(sites)),
            "weight": order.weight_lb,
            "ready": round(order.ready_min, 3),
            "due": round(order.due_min, 3),
            "unserved": reasons.get(order.id),
        }
        for order in plan.scenario.orders
    ]
    points = _points(plan.scenario, [xy for _, xy in sites])
    return [{"name": name, "at": at} for (name, _), at in zip(sites, points, strict=True)], orders


def _trip(trip: Trip, index: dict[str, int]) -> Json:
    return {
        "depart": round(trip.depart_min, 3),
        "back": round(trip.return_min, 3),
        "miles": round(trip.distance_mi, 3),
        "stops": [
            {
                "order": index[stop.order],
                "arrive": round(stop.arrive_min, 3),
                "start": round(stop.start_min, 3),
            }
            for stop in trip.stops
        ],
    }


def _circles(scenario: Scenario) -> Json:
    """Return the drone's range, and rings at round distances that stand in for a basemap."""
    frame = Frame(scenario.depots[0].location)

    def ring(miles: float) -> Json:
        return {"miles": miles, "path": _points(scenario, frame.circle(miles))}

    farthest = frame.miles_from_centre([o.location for o in scenario.orders]).max(initial=0.1)
    steps = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, farthest))
    reach = scenario.drones[0].range_mi
    return {
        "rings": [ring(round(step, 3)) for step in steps.tolist() if 0 < step <= _WIDEST_RING_MI],
        "range": ring(reach) if 0 < reach <= _WIDEST_RING_MI else None,
    }


def _points(scenario: Scenario, xy: ArrayLike) -> list[list[float]]:
    """Keep longitudes on the depot's side of the date line, so that a city is one piece."""
    east, north = np.asarray(xy, dtype=float).reshape(-1, 2).T
    if not scenario.planar:
        centre = scenario.depots[0].location.xy[0]
        east = centre + (east - centre + 180) % 360 - 180
    return np.column_stack([north, east]).round(6).tolist()
