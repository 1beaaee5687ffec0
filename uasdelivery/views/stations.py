"""A plan's visits to stations, and what each station needs for them."""

import math
from collections import defaultdict

import pandas as pd

from uasdelivery.model.drone import Drone
from uasdelivery.model.places import coordinates
from uasdelivery.model.plan import Landing, Plan, numbered_trips
from uasdelivery.model.station import Station
from uasdelivery.views.depot_needs import most_at_once

_Visit = tuple[Drone, Landing]


def landing_table(plan: Plan) -> pd.DataFrame:
    """Return a row per visit. `after_stop` counts the trip's deliveries before it."""
    rows = []
    for drone, number, trip in numbered_trips(plan):
        battery = plan.drone_of(plan.journeys[drone - 1]).battery
        for landing in trip.landings:
            row: dict[str, object] = {"drone": drone, "trip": number, "after_stop": landing.after}
            row |= {"station": landing.station} | coordinates(plan.place_of(landing).location)
            row |= {"arrive_min": landing.arrive_min, "leave_min": landing.leave_min}
            if battery and landing.energy_wh is not None:
                row["landing_charge_pct"] = battery.charge_pct(landing.energy_wh)
            rows.append(row)
    axes = coordinates(plan.scenario.depots[0].location)
    columns = ["drone", "trip", "after_stop", "station", *axes, "arrive_min", "leave_min"]
    charged = any(drone.battery for drone in plan.scenario.drones)
    return pd.DataFrame(rows, columns=columns + ["landing_charge_pct"] * charged)


def station_table(plan: Plan) -> pd.DataFrame:
    """Return a row per station."""
    visits: dict[str, list[_Visit]] = defaultdict(list)
    for journey in plan.journeys:
        for landing in (landing for trip in journey.trips for landing in trip.landings):
            visits[landing.station].append((plan.drone_of(journey), landing))
    rows = [
        (
            station.name,
            *coordinates(station.location).values(),
            len(own := visits[station.name]),
            max(most_at_once([(at.arrive_min, at.leave_min) for _, at in own]), int(bool(own))),
            _packs(station, own),
        )
        for station in plan.scenario.stations
    ]
    axes = coordinates(plan.scenario.depots[0].location)
    return pd.DataFrame(rows, columns=["station", *axes, "visits", "most_at_once", "packs"])


def _packs(station: Station, visits: list[_Visit]) -> int:
    """Return the spare packs that a station needs if it swaps. Each type has its own.

    A pack that is taken out is charged on the spot if its `charge_w` is known, and else not today.
    """
    spans = defaultdict(list)
    for drone, landing in visits if station.swaps else ():
        battery = drone.battery
        known = battery and battery.charge_w
        wait = battery.charge_min(landing.energy_wh or 0) if battery and known else math.inf
        spans[drone.name].append((landing.arrive_min, landing.arrive_min + wait))
    return sum(max(most_at_once(own), 1) for own in spans.values())
