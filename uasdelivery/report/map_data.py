"""A plan as the JSON that the map's script draws. Points are [north, east], as in Leaflet."""

from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from uasdelivery import words
from uasdelivery.geo.frame import Frame
from uasdelivery.model.plan import Journey, Plan, Stop
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.palette import drone_colour

Json = dict[str, Any]

# A circle much wider than this no longer closes on a web map.
_WIDEST_RING_MI = 2000


def map_data(plan: Plan) -> Json:
    """Return all that the map shows. Stops refer to `orders`, and orders to `sites`, by index."""
    scenario, units = plan.scenario, UNITS[plan.scenario.units]
    sites, orders = _sites_and_orders(plan)
    index = {order.id: number for number, order in enumerate(scenario.orders)}
    opening = f"Open {words.time_span(scenario, 0, scenario.hours.length_min)}"
    return {
        "name": scenario.name,
        "answer": words.answer(plan),
        "totals": f"{words.counted(plan.summary.trips, 'trip')}, "
        f"{units.distance.text(plan.summary.distance_mi)}, {plan.method} method",
        "notes": [n for n in (words.generated_note(scenario), words.waiver_note(plan)) if n],
        "credit": {"text": scenario.source.attribution, "link": words.credit_link(scenario)},
        "generatedSites": scenario.source.generated_sites,
        "planar": scenario.planar,
        "hours": {"open": scenario.hours.open_min, "length": scenario.hours.length_min},
        "units": asdict(units),
        "depots": [
            {"name": depot.name, "at": _points(scenario, [depot.location.xy])[0], "about": opening}
            for depot in scenario.depots
        ],
        **_circles(scenario),
        "sites": sites,
        "orders": orders,
        "drones": [
            {"colour": drone_colour(number), "depot": 0, "trips": _trips(plan, journey, index)}
            for number, journey in enumerate(plan.journeys, 1)
        ],
    }


def _sites_and_orders(plan: Plan) -> tuple[list[Json], list[Json]]:
    reasons = {entry.order: words.reworded(plan.scenario, entry.reason) for entry in plan.unserved}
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


def _trips(plan: Plan, journey: Journey, index: dict[str, int]) -> list[Json]:
    """A trip's `ready` is the end of the turnaround after it; the last trip has none."""
    drone = plan.scenario.drones[0]

    def visit(stop: Stop) -> Json:
        service = plan.order(stop.order).service_min
        leave = stop.start_min + (drone.service_min if service is None else service)
        times = {"arrive": stop.arrive_min, "start": stop.start_min, "leave": leave}
        return {"order": index[stop.order]} | {key: round(at, 3) for key, at in times.items()}

    return [
        {
            "depart": round(trip.depart_min, 3),
            "back": round(trip.return_min, 3),
            "ready": round(
                trip.return_min + drone.turnaround_min * (number < len(journey.trips)), 3
            ),
            "miles": round(trip.distance_mi, 3),
            "stops": [visit(stop) for stop in trip.stops],
        }
        for number, trip in enumerate(journey.trips, 1)
    ]


def _circles(scenario: Scenario) -> Json:
    """Return the drone's range, and rings at round distances that stand in for a basemap."""
    frame, unit = Frame(scenario.depots[0].location), UNITS[scenario.units].distance

    def rings(radii: list[float], label: str, spec: str) -> list[Json]:
        return [
            {
                "label": label + unit.text(miles, spec),
                "path": _points(scenario, frame.circle(miles)),
            }
            for miles in radii
            if 0 < miles <= _WIDEST_RING_MI
        ]

    farthest = frame.miles_from_centre([o.location for o in scenario.orders]).max(initial=0.1)
    steps = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, farthest * unit.factor)
    return {
        "rings": rings([float(step) / unit.factor for step in steps], "", ",g"),
        "ranges": rings([scenario.drones[0].range_mi], "Range ", ",.1f"),
    }


def _points(scenario: Scenario, xy: ArrayLike) -> list[list[float]]:
    """Keep longitudes on the depot's side of the date line, so that a city is one piece."""
    east, north = np.asarray(xy, dtype=float).reshape(-1, 2).T
    if not scenario.planar:
        centre = scenario.depots[0].location.xy[0]
        east = centre + (east - centre + 180) % 360 - 180
    return np.column_stack([north, east]).round(6).tolist()
