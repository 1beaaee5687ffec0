"""What each drone flies. All times are in minutes after opening."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from uasdelivery.model.airspace import Point
from uasdelivery.model.drone import Drone
from uasdelivery.model.order import Order
from uasdelivery.model.packs import Packs, PackUse, packs_needed
from uasdelivery.model.places import XY, Depot, LatLon, Location
from uasdelivery.model.record import Finite
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import Station

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

# For each leg of a trip, the (lon, lat) points at which it bends around closed airspace.
Via = tuple[tuple[Point, ...], ...]


@dataclass(frozen=True)
class Stop:
    """The delivery of the order whose id is `order`."""

    order: str
    arrive_min: Finite
    start_min: Finite

    @property
    def hover_min(self) -> float:
        """The wait for the window to open."""
        return self.start_min - self.arrive_min


@dataclass(frozen=True)
class Landing:
    """A visit to a `station`, `after` so many of a trip's stops.

    `energy_wh` is what the drone has used since it was last full, if it has a battery rule.
    """

    station: str
    after: int
    arrive_min: Finite
    leave_min: Finite
    energy_wh: Finite | None = None


class Stage(NamedTuple):
    """The part of a trip that is flown on one charge."""

    depart_min: float
    land_min: float
    stops: tuple[Stop, ...]
    energy_wh: float | None

    @property
    def duration_min(self) -> float:
        return self.land_min - self.depart_min


@dataclass(frozen=True)
class Trip:
    """From the depot and back, with its `stops` to deliver and any `landings` at stations.

    `energy_wh` is None for a drone with no battery rule. `via` is empty if every leg is straight.
    """

    depart_min: float
    return_min: float
    distance_mi: float
    stops: tuple[Stop, ...]
    energy_wh: float | None = None
    via: Via = ()
    landings: tuple[Landing, ...] = ()

    @property
    def duration_min(self) -> float:
        """Launch to return, with hover, service and the time at stations."""
        return self.return_min - self.depart_min

    @property
    def calls(self) -> Sequence[Stop | Landing]:
        """The stops and the landings, in the order of flight. A leg leads to each."""
        calls: list[Stop | Landing] = list(self.stops)
        for earlier, landing in enumerate(self.landings):
            calls.insert(landing.after + earlier, landing)
        return calls

    @property
    def stages(self) -> list[Stage]:
        """The flights between the depot and the stations; only one if there is no landing."""
        stages, launch, first = [], self.depart_min, 0
        for landing in self.landings:
            stops = self.stops[first : landing.after]
            stages.append(Stage(launch, landing.arrive_min, stops, landing.energy_wh))
            launch, first = landing.leave_min, landing.after
        return [*stages, Stage(launch, self.return_min, self.stops[first:], self.last_wh)]

    @property
    def last_wh(self) -> float | None:
        """The energy of the last stage, which is what the depot must put back."""
        restored = sum(landing.energy_wh or 0.0 for landing in self.landings)
        return None if self.energy_wh is None else self.energy_wh - restored


@dataclass(frozen=True)
class Journey:
    """One drone's trips in order, with the names of its depot and type; "" is the first.

    A drone that `replan` has grounded launches nothing from `grounded_min` on.
    """

    trips: tuple[Trip, ...]
    depot: str = ""
    drone_type: str = ""
    grounded_min: float | None = None


@dataclass(frozen=True)
class Unserved:
    """An order left out of the plan: the `rule` that excludes it, and the `reason` in words."""

    order: str
    reason: str
    rule: str = ""


@dataclass(frozen=True)
class Summary:
    """A plan's headline figures. Energy and cost are None unless every drone type has them."""

    drones: int
    trips: int
    distance_mi: float
    max_hover_min: float
    max_trip_min: float
    lower_bound_drones: int | None
    energy_wh: float | None = None
    cost: float | None = None

    def __str__(self) -> str:
        known = {key: value for key, value in vars(self).items() if value is not None}
        return ", ".join(f"{key}={round(value, 2)}" for key, value in known.items())


@dataclass(frozen=True)
class Plan:
    """A fleet and its schedule for one scenario.

    Attributes
    ----------
    journeys
        One per drone. Tables number drones and their trips from 1.
    unserved
        Every order that is in no journey, with its reason.
    waived
        Rules that the method ignores by definition, such as hover and endurance for `conventional`.
    lower_bound_drones
        A fleet size that no plan for the served orders can go below, if one was computed.
    bound_confirmed
        False if that bound was only read from a file, and could not be worked out again.
    """

    scenario: Scenario = field(repr=False)
    method: str
    journeys: tuple[Journey, ...] = field(repr=False)
    unserved: tuple[Unserved, ...] = field(default=(), repr=False)
    waived: tuple[str, ...] = ()
    lower_bound_drones: int | None = None
    bound_confirmed: bool = field(default=True, compare=False)

    @property
    def proved_bound(self) -> int | None:
        """The lower bound, unless it is unconfirmed."""
        return self.lower_bound_drones if self.bound_confirmed else None

    @cached_property
    def summary(self) -> Summary:
        """Drones, trips, miles, and the longest hover and trip."""
        trips = [trip for _, _, trip in numbered_trips(self)]
        types, energy = self.scenario.drones, sum(trip.energy_wh or 0.0 for trip in trips)
        return Summary(
            drones=len(self.journeys),
            trips=len(trips),
            distance_mi=sum((trip.distance_mi for trip in trips), 0.0),
            max_hover_min=max((s.hover_min for trip in trips for s in trip.stops), default=0.0),
            max_trip_min=max((trip.duration_min for trip in trips), default=0.0),
            lower_bound_drones=self.lower_bound_drones,
            energy_wh=energy if all(drone.battery for drone in types) else None,
            cost=sum(map(self._cost, self.journeys)) if all(d.priced for d in types) else None,
        )

    def _cost(self, journey: Journey) -> float:
        drone = self.drone_of(journey)
        trips = sum(drone.trip_cost(trip.distance_mi, trip.energy_wh) for trip in journey.trips)
        return (drone.cost_per_day or 0.0) + trips

    @cached_property
    def batteries(self) -> tuple[Packs, ...]:
        """The `packs` and `chargers` for each depot and type that swaps at a given `charge_w`."""
        days: dict[tuple[str, str], list[list[PackUse]]] = defaultdict(list)
        for journey in self.journeys:
            drone = self.drone_of(journey)
            if (battery := drone.battery) and battery.charging == "swap" and battery.charge_w:
                uses = [
                    PackUse(trip.return_min, trip.depart_min, battery.charge_min(trip.last_wh or 0))
                    for trip in journey.trips
                ]
                days[self.depot_of(journey).name, drone.name].append(uses)
        return tuple(packs_needed(*names, uses) for names, uses in days.items())

    @property
    def utilisation(self) -> float:
        """The share of the fleet's opening hours spent between launch and return, from 0 to 1."""
        airborne = sum(trip.duration_min for _, _, trip in numbered_trips(self))
        hours = (self.scenario.hours_of(self.depot_of(journey)) for journey in self.journeys)
        available = sum(closes - opens for opens, closes in hours)
        return airborne / available if available else 0.0

    @property
    def stops(self) -> "DataFrame":
        """One row per delivery: drone, trip, order, site, weight, window and times.

        `ready`, `due`, `arrive` and `start` are clock times; the `_min` columns count from opening.
        """
        from uasdelivery.views.frames import stop_table, with_clocks

        return with_clocks(self.scenario, stop_table(self))

    @property
    def trips(self) -> "DataFrame":
        """One row per trip: drone, times, stops, load and miles, with clock times too."""
        from uasdelivery.views.frames import trip_table, with_clocks

        return with_clocks(self.scenario, trip_table(self))

    @property
    def routes(self) -> "GeoDataFrame":
        """The `trips` table with each trip's path as a LineString."""
        from uasdelivery.views.frames import route_table

        return route_table(self)

    @property
    def sites(self) -> "GeoDataFrame":
        """The scenario's sites, with the number of orders `served` at each."""
        from uasdelivery.views.frames import site_table

        return site_table(self.scenario, {entry.order for entry in self.unserved})

    @property
    def depot_needs(self) -> "DataFrame":
        """One row per depot with drones: the most `airborne` at once, its `pads` and `pilots`.

        The scenario's `operation` has the time on a pad, and the drones that a pilot may watch.
        """
        from uasdelivery.views.depot_needs import depot_needs

        return depot_needs(self)

    @property
    def landings(self) -> "DataFrame":
        """One row per visit to a station: drone, trip, station and times, with clock times too."""
        from uasdelivery.views.frames import with_clocks
        from uasdelivery.views.stations import landing_table

        return with_clocks(self.scenario, landing_table(self))

    @property
    def stations(self) -> "DataFrame":
        """One row per station: its `visits`, the `most_at_once`, and the spare `packs` it needs."""
        from uasdelivery.views.stations import station_table

        return station_table(self)

    @cached_property
    def _stations(self) -> dict[str, Station]:
        return {station.name: station for station in self.scenario.stations}

    def place_of(self, call: Stop | Landing) -> Order | Station:
        """Return the order of a stop, or the station of a landing."""
        return self.order(call.order) if isinstance(call, Stop) else self.station(call.station)

    def station(self, name: str) -> Station:
        """Return the scenario's station with this name."""
        return self._stations[name]

    def cruise_min(self, drone: Drone, stage: Stage) -> float:
        """Return the minutes of a stage in which a drone neither hovers nor delivers."""
        own = (self.order(stop.order).service_min for stop in stage.stops)
        service = sum(drone.service_min if minutes is None else minutes for minutes in own)
        return stage.duration_min - service - sum(stop.hover_min for stop in stage.stops)

    @cached_property
    def _orders(self) -> dict[str, Order]:
        return {order.id: order for order in self.scenario.orders}

    def order(self, id: str) -> Order:
        """Return the scenario's order with this id."""
        return self._orders[id]

    def depot_of(self, journey: Journey) -> Depot:
        """Return a journey's home depot."""
        return next(d for d in self.scenario.depots if journey.depot in (d.name, ""))

    def drone_of(self, journey: Journey) -> Drone:
        """Return the type of drone that flies a journey."""
        return next(d for d in self.scenario.drones if journey.drone_type in (d.name, ""))

    def _repr_html_(self) -> str:
        from uasdelivery.views.notebook import plan_html

        return plan_html(self)


def landing_charge(drone: Drone, trip: Trip) -> float | None:
    """Return the percent of a full battery that is left at a trip's lowest landing, if known."""
    if drone.battery is None or trip.energy_wh is None:
        return None
    return drone.battery.charge_pct(max(stage.energy_wh or 0 for stage in trip.stages))


def numbered_trips(plan: Plan) -> Iterator[tuple[int, int, Trip]]:
    """Yield every trip after the number of its drone and its number in that drone's day."""
    for drone, journey in enumerate(plan.journeys, 1):
        for number, trip in enumerate(journey.trips, 1):
            yield drone, number, trip


def trip_path(plan: Plan, drone: int, trip: Trip) -> list[Location]:
    """Return the points that a numbered drone's trip flies through, depot to depot."""
    depot = plan.depot_of(plan.journeys[drone - 1]).location
    ends = [*(plan.place_of(call).location for call in trip.calls), depot]
    path = [depot]
    for end, bends in zip(ends, trip.via or [()] * len(ends), strict=True):
        path += [XY(x=x, y=y) if plan.scenario.planar else LatLon(y, x) for x, y in bends]
        path.append(end)
    return path
