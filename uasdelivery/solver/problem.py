"""A scenario as arrays."""

import math
from collections.abc import Sequence
from itertools import compress, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from uasdelivery.geo.frame import Floats, Frame
from uasdelivery.geo.graphs import linked
from uasdelivery.geo.legs import frame_of, straight
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Via
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.station import Station
from uasdelivery.model.units import UNITS
from uasdelivery.model.wind import Wind

if TYPE_CHECKING:
    from uasdelivery.geo.airways import Airways

# By how much rounding may take an amount past its limit, in minutes, pounds or watt-hours.
EPSILON = 1e-9
ANY_DEPOT = -1


class Fleet(NamedTuple):
    """The drones of one type at one depot. `kind` and `depot` index the scenario's lists."""

    depot: int
    kind: int
    drone: Drone
    opening: float
    closing: float
    usable_wh: float
    depot_count: float  # the most drones at the depot, of all types
    kind_count: float  # the most drones of the type, at all depots
    own_count: float  # the most drones of the type at the depot


class Problem(NamedTuple):
    """Places are numbered from 0: the orders, the depots, then the stations.

    Times are minutes after opening.
    """

    frame: Frame
    xy: Floats  # of the places, in miles east and north
    weight: Floats
    ready: Floats
    due: Floats
    own_service: Floats  # NaN where the drone's applies
    release: Floats  # never before opening
    worth: Floats  # of serving each order: one unit of priority outweighs any number of orders
    tied: NDArray[np.int64]  # the depot that must serve each order, or ANY_DEPOT
    fleets: tuple[Fleet, ...]  # every type at the first depot, then at the second, and so on
    wind: Wind | None
    closing: float
    airways: tuple["Airways | None", ...]  # of each type; None where no zone concerns it
    site: NDArray[np.intp]  # of each place in the airways
    stations: tuple[Station, ...]  # those that a drone might get to

    @property
    def straight(self) -> bool:
        """Whether every leg is a line whose miles follow from Pythagoras."""
        return not any(self.airways) and self.frame.is_flat(self.xy)

    @property
    def size(self) -> int:
        """The number of orders."""
        return len(self.weight)

    @property
    def most_drones(self) -> int:
        """The largest fleet that the limits allow and that could be of use."""
        by_depot = {fleet.depot: fleet.depot_count for fleet in self.fleets}
        by_kind = {fleet.kind: fleet.kind_count for fleet in self.fleets}
        own = sum(fleet.own_count for fleet in self.fleets)
        return int(min(sum(by_depot.values()), sum(by_kind.values()), own, self.size))

    @property
    def depot_mi(self) -> Floats:
        """About how far each order is from its nearest depot."""
        orders, depots, _ = np.split(self.xy, [self.size, len(self.xy) - len(self.stations)])
        return np.min([np.hypot(*(orders - depot).T) for depot in depots], axis=0)

    @property
    def station_places(self) -> NDArray[np.intp]:
        """The number of each station among the places."""
        return np.arange(len(self.xy) - len(self.stations), len(self.xy))

    def flies_once(self, fleet: Fleet) -> bool:
        """Tell whether a fleet's turnaround leaves no time for a second trip, as in benchmarks."""
        return fleet.drone.turnaround_min >= self.closing

    def home(self, fleet: Fleet) -> int:
        """Return the number of a fleet's depot among the places."""
        return self.size + fleet.depot

    def service(self, fleet: Fleet) -> Floats:
        """Return the minutes that a fleet's drone spends at each order."""
        return np.where(np.isnan(self.own_service), fleet.drone.service_min, self.own_service)

    def legs(self, fleet: Fleet, a: Any, b: Any) -> tuple[Floats, Floats]:
        """Return the miles and minutes from places `a` to places `b`, which index like arrays."""
        if ways := self.airways[fleet.kind]:
            miles, minutes = ways.table(fleet.drone.speed_mph, self.wind)
            return miles[self.site[a], self.site[b]], minutes[self.site[a], self.site[b]]
        return straight(self.frame, self.xy[a], self.xy[b], fleet.drone.speed_mph, self.wind)

    def via(self, fleet: Fleet, places: Sequence[int]) -> Via:
        """Return where each leg of a trip through some places bends."""
        if not (ways := self.airways[fleet.kind]):
            return ()
        sites = self.site[[self.home(fleet), *places, self.home(fleet)]].tolist()
        bends = [self.frame.unproject(ways.via(a, b)).tolist() for a, b in pairwise(sites)]
        return tuple(tuple((x, y) for x, y in leg) for leg in bends) if any(bends) else ()

    def only(self, orders: Sequence[int] | NDArray[np.intp]) -> Self:
        """Return the problem of some of the orders, numbered anew."""
        kept = np.asarray(orders, dtype=np.intp)
        names = ("weight", "ready", "due", "own_service", "release", "worth", "tied")
        places = np.concatenate([kept, np.arange(self.size, len(self.xy))])
        columns = {name: getattr(self, name)[kept] for name in names}
        return self._replace(xy=self.xy[places], site=self.site[places], **columns)


def make_problem(scenario: Scenario, waived: Sequence[str] = ()) -> Problem:
    """Return the problem of all the orders, without the `waived` limits.

    Slack is a part of its deadlines and turnarounds, so the search and the bounds both keep it.
    """
    scenario = scenario.model_copy(update={"stations": stations_in_reach(scenario)})
    orders, frame = scenario.orders, frame_of(scenario)
    depots = {depot.name: number for number, depot in enumerate(scenario.depots)}
    keys = {"hover": "max_hover_min", "endurance": "endurance_min", "range": "range_mi"}
    lifted = {keys[rule]: math.inf for rule in waived if rule in keys}
    fleets = tuple(
        Fleet(
            at,
            kind,
            drone.replace(**lifted, turnaround_min=drone.turnaround_min + drone.slack_min),
            *scenario.hours_of(depot),
            drone.battery.usable_wh if drone.battery and "battery" not in waived else math.inf,
            depot.count or math.inf,
            drone.count or math.inf,
            depot.most_of(drone),
        )
        for at, depot in enumerate(scenario.depots)
        for kind, drone in enumerate(scenario.drones)
    )
    xy = frame.project(scenario.locations)
    airways, site = _airways(scenario, xy)
    return Problem(
        frame=frame,
        xy=xy,
        airways=airways,
        site=site,
        weight=np.array([order.weight_lb for order in orders], dtype=float),
        ready=np.array([order.ready_min for order in orders], dtype=float),
        due=np.array([order.arrive_by(scenario.drones[0]) for order in orders], dtype=float),
        own_service=np.array([order.service_min for order in orders], dtype=float),
        release=np.array([max(order.release_min or 0.0, 0.0) for order in orders]),
        worth=np.array([1.0 + (order.priority or 0) * len(orders) for order in orders]),
        tied=np.array([depots[o.depot] if o.depot else ANY_DEPOT for o in orders], dtype=np.int64),
        fleets=fleets,
        wind=scenario.wind if scenario.wind and scenario.wind.speed_mph else None,
        closing=scenario.hours.length_min,
        stations=scenario.stations,
    )


def stations_in_reach(scenario: Scenario) -> tuple[Station, ...]:
    """Leave out the stations that no drone could get to, even unladen and with the wind."""
    if not scenario.stations:
        return ()
    frame, wind = frame_of(scenario), scenario.wind.speed_mph if scenario.wind else 0
    xy = frame.project([place.location for place in (*scenario.depots, *scenario.stations)])
    hop = max(d.longest_leg_min(0) * (d.speed_mph + wind) / 60 for d in scenario.drones)
    near = frame.miles(xy[:, None], xy[None]) <= hop + 1e-6
    found = linked(near, np.arange(len(xy)) < len(scenario.depots))
    return tuple(compress(scenario.stations, found[len(scenario.depots) :]))


def _airways(
    scenario: Scenario, xy: Floats
) -> tuple[tuple["Airways | None", ...], NDArray[np.intp]]:
    """Return each type's ways and each place's site, or refuse a depot that no type can leave."""
    if not scenario.airspace:
        return (None,) * len(scenario.drones), np.arange(len(xy))
    from uasdelivery.geo.airways import airways  # scipy's graphs are slow to import.
    from uasdelivery.geo.obstacles import obstacles_of

    skies = [obstacles_of(scenario, drone.altitude_ft) for drone in scenario.drones]
    for depot, point in zip(scenario.depots, xy[len(scenario.orders) :, None], strict=False):
        if all(names := [sky.names(point) if sky else "" for sky in skies]):
            key = UNITS[scenario.units].key("altitude_ft")
            raise InputError(
                f"The depot {depot.name!r} is inside closed airspace: {names[0]}. Move it, fly "
                f"lower ({key}), or if you hold a waiver, exclude the zone under [airspace]."
            )
    sites, site = np.unique(xy, axis=0, return_inverse=True)
    return tuple(airways(s, scenario.leg_decimals, sites) if s else None for s in skies), site
