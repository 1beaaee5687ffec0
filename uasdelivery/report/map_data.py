"""A plan as the JSON that the map's script draws. Points are [north, east], as in Leaflet."""

from collections import Counter
from dataclasses import asdict
from typing import Any

import shapely
from matplotlib.ticker import MaxNLocator

from uasdelivery.backdrop.layers import left_out_nearby
from uasdelivery.geo.frame import Frame
from uasdelivery.geo.legs import Legs, frame_of, keys_of
from uasdelivery.model.places import Depot, Place
from uasdelivery.model.plan import Journey, Landing, Plan, Stop, Trip, landing_charge
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.report.closed_areas import areas
from uasdelivery.report.fleet import leave_min
from uasdelivery.report.flows import flows, is_large
from uasdelivery.report.ground import NO_GEOGRAPHY
from uasdelivery.report.ground_data import ground_data, map_points
from uasdelivery.report.labels import plan_labels
from uasdelivery.views import words
from uasdelivery.views.colours import drone_colour, drones_have_colours
from uasdelivery.views.reasons import unserved_reasons
from uasdelivery.views.words import energy_text, wind_text

Json = dict[str, Any]

# A circle much wider than this cannot be drawn as a ring on a web map.
_WIDEST_RING_MI = 2000
# A zone's edge is straight on the flat map, and on a web map only in pieces this short.
_EDGE_MI = 2


def map_data(plan: Plan) -> Json:
    """Return all that the map shows. Stops refer to `orders`, and orders to `sites`, by index."""
    scenario, units = plan.scenario, UNITS[plan.scenario.units]
    sites, orders = _sites_and_orders(plan)
    index = {order.id: number for number, order in enumerate(scenario.orders)}
    wind, legs = wind_text(scenario), Legs(scenario) if scenario.airspace else None
    ground = ground_data(scenario, plan_labels(plan))
    near = set(left_out_nearby(scenario))
    notes = [
        words.left_out_note(scenario),
        words.airspace_note(scenario),
        words.clock_note(scenario),
        words.generated_note(scenario),
        words.waiver_note(plan),
        "" if ground["layers"] or ground["box"] or scenario.planar else NO_GEOGRAPHY,
    ]
    return {
        "name": scenario.name,
        "answer": words.answer(plan),
        "totals": f"{words.counted(plan.summary.trips, 'trip')}, "
        f"{units.distance.text(plan.summary.distance_mi)}, {plan.method} method",
        "notes": list(filter(None, notes)),
        "ground": ground,
        "generatedSites": scenario.source.generated_sites,
        "planar": scenario.planar,
        "hours": {"open": scenario.hours.open_min, "length": scenario.hours.length_min},
        "units": asdict(units),
        "wind": {"from": scenario.wind.from_deg, "text": wind} if scenario.wind and wind else None,
        "depots": [_depot(plan, depot) for depot in scenario.depots],
        "stations": _stations(plan),
        "rings": [] if ground["layers"] else _rings(scenario),
        "ranges": [ring for depot in scenario.depots for ring in _range(plan, depot)],
        "reaches": _reaches(plan),
        "airspace": _airspace(plan),
        "sites": sites,
        "orders": orders,
        "leftOut": [
            {
                "name": site.name,
                "at": map_points(scenario, site.location.xy)[0],
                "cause": words.LEFT_OUT[site.cause],
                "inView": site in near,
            }
            for site in scenario.left_out
        ],
        "flows": [
            {"flights": flow.flights, "path": map_points(scenario, flow.path)}
            for flow in (flows(plan) if is_large(plan) else ())
        ],
        "coloured": drones_have_colours(len(plan.journeys)),
        "drones": [
            {
                "colour": drone_colour(number, len(plan.journeys)),
                "depot": scenario.depots.index(plan.depot_of(journey)),
                "type": plan.drone_of(journey).name if scenario.drones[1:] else None,
                "trips": _trips(plan, journey, index, legs),
            }
            for number, journey in enumerate(plan.journeys, 1)
        ],
    }


def scenario_data(scenario: Scenario) -> Json:
    """Return what the map shows of a scenario that has no plan yet."""
    orders, sites = len(scenario.orders), words.site_count(scenario)
    return map_data(Plan(scenario, "", ())) | {
        "answer": f"{words.counted(orders, 'order')} at {words.counted(sites, 'site')}",
        "totals": f"{words.time_span(scenario, 0, scenario.hours.length_min)}, not yet planned",
    }


def _depot(plan: Plan, depot: Depot) -> Json:
    scenario, based = plan.scenario, _based_at(plan, depot)
    about = f"Open {words.time_span(scenario, *scenario.hours_of(depot))}"
    if words.is_mixed(scenario) and plan.journeys:
        about += f", {words.counted(based.total(), 'drone')}"
    if based and scenario.drones[1:]:
        about += ": " + ", ".join(f"{count:,} {name}" for name, count in based.items())
    return {"name": depot.name, "at": map_points(scenario, [depot.location.xy])[0], "about": about}


def _stations(plan: Plan) -> list[Json]:
    scenario, stations = plan.scenario, []
    for station, use in zip(scenario.stations, plan.stations.itertuples(), strict=True):
        about = words.station_service(scenario, station)
        if plan.journeys:
            about += f". {words.counted(use.visits, 'visit')}"
            about += f", {words.counted(use.packs, 'spare pack')}" * bool(use.packs)
        at = map_points(scenario, station.location.xy)[0]
        stations.append({"name": station.name, "at": at, "about": about})
    return stations


def _reaches(plan: Plan) -> list[Json]:
    """Return the radius around each station. A benchmark's would hide its routes."""
    scenario, radius = plan.scenario, max(drone.radius_mi for drone in words.types_flown(plan))
    stations = () if scenario.planar else scenario.stations
    return [ring for station in stations for ring in _circle(scenario, station, radius, "")]


def _based_at(plan: Plan, depot: Depot) -> Counter[str]:
    return Counter(plan.drone_of(j).name for j in plan.journeys if plan.depot_of(j) is depot)


def _sites_and_orders(plan: Plan) -> tuple[list[Json], list[Json]]:
    reasons = unserved_reasons(plan)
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
    points = map_points(plan.scenario, [xy for _, xy in sites])
    return [{"name": name, "at": at} for (name, _), at in zip(sites, points, strict=True)], orders


def _trips(plan: Plan, journey: Journey, index: dict[str, int], legs: Legs | None) -> list[Json]:
    """A trip's `ready` is the end of the turnaround after it; the last trip has none."""
    drone = plan.drone_of(journey)

    def visit(stop: Stop) -> Json:
        leave = leave_min(plan, journey, stop)
        times = {"arrive": stop.arrive_min, "start": stop.start_min, "leave": leave}
        return {"order": index[stop.order]} | {key: round(at, 3) for key, at in times.items()}

    def landed(landing: Landing) -> Json:
        station = plan.scenario.stations.index(plan.station(landing.station))
        times = {"arrive": round(landing.arrive_min, 3), "leave": round(landing.leave_min, 3)}
        return {"station": station, "after": landing.after} | times

    def energy(trip: Trip) -> Json:
        if (charge := landing_charge(drone, trip)) is None:
            return {}
        least = "at least " * bool(trip.landings)
        return {"energy": f"{energy_text(trip.energy_wh or 0)}, lands with {least}{charge:.0f}%"}

    return [
        {
            "depart": round(trip.depart_min, 3),
            "back": round(trip.return_min, 3),
            "ready": round(
                trip.return_min
                + drone.turnaround_after(trip.last_wh) * (number < len(journey.trips)),
                3,
            ),
            "miles": round(trip.distance_mi, 3),
            "stops": [visit(stop) for stop in trip.stops],
            **({"landings": list(map(landed, trip.landings))} if trip.landings else {}),
            **energy(trip),
            **({"bends": _bends(plan, journey, trip, legs)} if legs and trip.via else {}),
        }
        for number, trip in enumerate(journey.trips, 1)
    ]


def _bends(plan: Plan, journey: Journey, trip: Trip, legs: Legs) -> list[list[Json]]:
    """Return each leg's bends, with the share of the leg's time that has passed at each."""
    paths = legs.paths(keys_of(trip), plan.depot_of(journey), trip.via)
    bends = []
    for path, via in zip(paths, trip.via, strict=True):
        minutes = legs.stretches(path, plan.drone_of(journey))[1].cumsum()
        shares = (minutes[:-1] / max(minutes[-1], 1e-9)).round(6).tolist()
        points = map_points(plan.scenario, via)
        bends.append([{"at": at, "share": s} for at, s in zip(points, shares, strict=True)])
    return bends


def _airspace(plan: Plan) -> Json | None:
    """Zones refer to `areas` by index. The largest come first, so that none hides a smaller."""
    scenario, found = plan.scenario, areas(plan)
    if not scenario.airspace or not found:
        return None
    frame, buffer_ft = frame_of(scenario), scenario.airspace.buffer_ft

    def polygons(shape: Any) -> list[Any]:
        parts = shapely.get_parts(shape if scenario.planar else shape.segmentize(_EDGE_MI))
        return [
            [map_points(scenario, frame.unproject(ring.coords[:-1])) for ring in rings]
            for rings in map(shapely.get_rings, parts)
        ]

    outlines = [(at, *outline) for at, area in enumerate(found) for outline in area.outlines]
    return {
        "buffer": words.buffer_text(scenario).capitalize(),
        "notes": scenario.airspace.notes,
        "areas": [
            {
                "effect": area.effect,
                "colour": area.colour,
                "closed": area.closed,
                "core": polygons(area.core),
                "buffered": polygons(area.buffered) if buffer_ft else None,
            }
            for area in found
        ],
        "zones": [
            {
                "name": zone.name,
                "limits": words.zone_limits(scenario, zone),
                "area": at,
                "shape": polygons(shape),
            }
            for at, zone, shape in sorted(outlines, key=lambda outline: -outline[2].area)
        ],
    }


def _rings(scenario: Scenario) -> list[Json]:
    """Return rings at round distances that stand in for a backdrop. Several depots have none."""
    depot, *others = scenario.depots
    if others:
        return []
    unit, sites = UNITS[scenario.units].distance, [order.location for order in scenario.orders]
    farthest = Frame(depot.location).miles_from_centre(sites).max(initial=0.1)
    steps = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, farthest * unit.factor)
    radii = [float(step) / unit.factor for step in steps]
    return [ring for r in radii for ring in _circle(scenario, depot, r, unit.text(r, ",g"))]


def _range(plan: Plan, depot: Depot) -> list[Json]:
    """Return one circle for a depot: the longest radius among the types that are based there."""
    scenario, based = plan.scenario, _based_at(plan, depot)
    types = [drone for drone in scenario.drones if drone.name in based or not based]
    drone = max(types, key=lambda drone: drone.radius_mi)
    label = "Still-air radius" if wind_text(scenario) else "Radius"
    label += f" {UNITS[scenario.units].distance.text(drone.radius_mi)}"
    label += f" ({drone.name})" if scenario.drones[1:] else ""
    return _circle(scenario, depot, drone.radius_mi, label)


def _circle(scenario: Scenario, centre: Place, miles: float, label: str) -> list[Json]:
    if not 0 < miles <= _WIDEST_RING_MI:
        return []
    return [{"label": label, "path": map_points(scenario, Frame(centre.location).circle(miles))}]
