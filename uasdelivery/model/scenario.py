"""A day of deliveries to plan: hours, depot, drone and orders."""

import math
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from uasdelivery.model.display import scenario_html
from uasdelivery.model.recipe import Recipe, Source
from uasdelivery.model.record import Record
from uasdelivery.model.units import System

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

DAY_MIN = 24 * 60
MAX_PRIORITY = 1000

Finite = Annotated[float, Field(allow_inf_nan=False)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class LatLon(NamedTuple):
    """A point on earth, in WGS 84 degrees."""

    lat: Latitude
    lon: Longitude

    @property
    def xy(self) -> tuple[float, float]:
        """East first, then north: the order of shapely and GeoJSON."""
        return self.lon, self.lat


class XY(Record):
    """A point on the plane of a benchmark file, in miles."""

    x: Finite
    y: Finite

    @property
    def xy(self) -> tuple[float, float]:
        """East first, then north."""
        return self.x, self.y


Location = LatLon | XY


class Hours(Record):
    """Opening hours. Every other time is in minutes after opening.

    Attributes
    ----------
    open_min
        Opening time, in minutes after local midnight.
    length_min
        Minutes from opening to closing. The shift may pass midnight.
    """

    open_min: int = Field(default=8 * 60, ge=0, lt=DAY_MIN)
    length_min: float = Field(default=8 * 60, gt=0, allow_inf_nan=False)

    def clock(self, minutes: float, *, seconds: bool = False) -> str:
        """Return the local time `minutes` after opening, as HH:MM or HH:MM:SS."""
        if seconds:
            minute, second = divmod(round((self.open_min + minutes) * 60), 60)
            return f"{self.clock(minute - self.open_min)}:{second:02}"
        hour, minute = divmod(round(self.open_min + minutes) % DAY_MIN, 60)
        return f"{hour:02}:{minute:02}"


class Depot(Record):
    """Where trips start and end."""

    name: str = "Depot"
    location: Location


class Drone(Record):
    """A type of drone. The defaults are the paper's; ``math.inf`` lifts a limit.

    Attributes
    ----------
    payload_lb
        The most that one trip may carry.
    endurance_min
        The longest trip, launch to return, with hover and service.
    max_hover_min
        The longest wait for a window to open, at any one stop.
    service_min
        Landing, delivery and take-off at each stop.
    turnaround_min
        Reloading and a battery swap, between a drone's trips.
    max_stops
        The most orders on one trip; 1 is single-package operation, None is no limit.
    count
        The most drones that may fly; None takes as many as the orders need.
    """

    name: str = "Standard"
    speed_mph: float = Field(default=50, gt=0, allow_inf_nan=False)
    payload_lb: float = Field(default=10, gt=0)
    endurance_min: float = Field(default=60, gt=0)
    max_hover_min: float = Field(default=5, ge=0)
    service_min: Amount = 3
    turnaround_min: Amount = 15
    altitude_ft: Amount = 300
    max_stops: int | None = Field(default=None, ge=1)
    count: int | None = Field(default=None, ge=1)

    @property
    def range_mi(self) -> float:
        """The farthest site that the drone can serve and return from."""
        if math.isinf(self.endurance_min):
            return math.inf
        return max(self.endurance_min - self.service_min, 0) * self.speed_mph / 120


class Order(Record):
    """One weight to deliver at one site, within one window.

    Attributes
    ----------
    ready_min, due_min
        The window, in minutes after opening. Service starts no earlier than `ready_min`, and
        the drone arrives no later than `due_min`.
    service_min
        This order's own service time; None takes the drone's.
    release_min
        When the parcel is at the depot; its trip launches no earlier.
    priority
        A fleet too small for all orders serves the greatest total priority, then the most orders.
    """

    id: str = Field(min_length=1)
    site: str = ""
    location: Location
    weight_lb: Amount
    ready_min: Finite
    due_min: Finite
    service_min: Amount | None = None
    release_min: Finite | None = None
    priority: int | None = Field(default=None, ge=0, le=MAX_PRIORITY)

    @model_validator(mode="after")
    def _window_is_ordered(self) -> Self:
        if self.due_min < self.ready_min:
            raise ValueError(f"order {self.id!r} is due before it is ready; correct its window")
        return self


class Scenario(Record):
    """A day to plan. It has one depot and one drone type.

    `recipe` is set when the builder made the scenario. `leg_decimals` cuts each leg's miles
    to that many decimals, as some benchmark sets require. `units` is what summaries, pages and
    exports show: "imperial" or "metric".
    """

    name: str = "scenario"
    hours: Hours = Hours()
    depots: tuple[Depot, ...]
    drones: tuple[Drone, ...] = (Drone(),)
    orders: tuple[Order, ...] = Field(repr=False)
    source: Source = Source()
    recipe: Recipe | None = None
    leg_decimals: int | None = Field(default=None, ge=0, le=6)
    units: System = "imperial"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for noun, items in (("depot", self.depots), ("drone type", self.drones)):
            if len(items) != 1:
                raise ValueError(f"a scenario needs exactly one {noun}, and this has {len(items)}")
        if twice := [key for key, n in Counter(o.id for o in self.orders).items() if n > 1]:
            raise ValueError(f"order id {twice[0]!r} is used more than once; make each id unique")
        if any(isinstance(order.location, XY) != self.planar for order in self.orders):
            raise ValueError("the depot and all orders must use the same kind of coordinates")
        if self.leg_decimals is not None and not self.planar:
            raise ValueError("leg_decimals is for benchmark files only; leave it out")
        return self

    @property
    def planar(self) -> bool:
        """True for a benchmark, whose points lie on a plane rather than on earth."""
        return isinstance(self.depots[0].location, XY)

    @property
    def generated_orders(self) -> bool:
        """True if the orders were drawn at random rather than brought by the user."""
        return self.recipe is not None and self.recipe.demand is not None

    @property
    def sites(self) -> "GeoDataFrame":
        """One point per site, with its name, number of orders and total weight."""
        from uasdelivery.model.tables import site_table

        return site_table(self)

    def with_drone(self, **changes: Any) -> Self:
        """Return a copy with some drone keys changed, as in ``with_drone(endurance_min=45)``."""
        return self.replace(drones=tuple(drone.replace(**changes) for drone in self.drones))

    def _repr_html_(self) -> str:
        return scenario_html(self)
