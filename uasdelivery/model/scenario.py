"""A day of deliveries to plan: hours, depots, drone types and orders."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from uasdelivery.model.airspace import Airspace
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.recipe import Recipe, Source
from uasdelivery.model.record import Amount, AnyCase, Count, Finite, Positive, Record, added
from uasdelivery.model.units import System
from uasdelivery.model.wind import Wind

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

DAY_MIN = 24 * 60
MAX_PRIORITY = 1000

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
    clock_change_min
        By how much local clocks go forward (or back, if negative) during the shift. The scenario
        keeps to the clock of its opening, so that its minutes are real ones.
    """

    open_min: int = Field(default=8 * 60, ge=0, lt=DAY_MIN)
    length_min: Positive = 8 * 60
    clock_change_min: int = added(0, ge=-DAY_MIN, le=DAY_MIN)

    def clock(self, minutes: float, *, seconds: bool = False) -> str:
        """Return the local time `minutes` after opening, as HH:MM or HH:MM:SS."""
        if seconds:
            minute, second = divmod(round((self.open_min + minutes) * 60), 60)
            return f"{self.clock(minute - self.open_min)}:{second:02}"
        hour, minute = divmod(round(self.open_min + minutes) % DAY_MIN, 60)
        return f"{hour:02}:{minute:02}"


class Depot(Record):
    """Where a drone's trips start and end.

    Attributes
    ----------
    open_min, close_min
        Its own hours, in minutes after the scenario's opening; None takes the scenario's.
    count
        The most drones that may be based here; None is no limit.
    """

    name: str = "Depot"
    location: Location
    open_min: Amount | None = None
    close_min: Positive | None = None
    count: Count | None = None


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
    depot
        The name of the only depot that may serve it; None lets any.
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
    depot: str | None = None

    @model_validator(mode="after")
    def _window_is_ordered(self) -> Self:
        if self.due_min < self.ready_min:
            raise ValueError(f"order {self.id!r} is due before it is ready; correct its window")
        return self


class Scenario(Record):
    """A day to plan. Any type of drone may be based at any depot.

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
    units: Annotated[System, AnyCase] = "imperial"
    wind: Wind | None = None
    airspace: Airspace | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for noun, items in (("depot", self.depots), ("drone type", self.drones)):
            names = [item.name for item in items]
            if not names:
                raise ValueError(f"a scenario needs at least one {noun}; add one")
            if twice := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"more than one {noun} is named {twice[0]!r}; name each one")
        for depot in self.depots:
            opens, closes = self.hours_of(depot)
            if not opens < closes <= self.hours.length_min:
                raise ValueError(
                    f"the depot {depot.name!r} must open, then close, within the scenario's hours "
                    f"({self.hours.clock(0)} to {self.hours.clock(self.hours.length_min)})"
                )
        depots = [depot.name for depot in self.depots]
        for order in self.orders:
            if order.depot and order.depot not in depots:
                remedy = suggest(order.depot, depots)
                raise ValueError(
                    f"order {order.id!r} names no known depot: {order.depot!r}. {remedy}"
                )
        if twice := [key for key, n in Counter(o.id for o in self.orders).items() if n > 1]:
            raise ValueError(f"order id {twice[0]!r} is used more than once; make each id unique")
        if any(isinstance(location, XY) != self.planar for location in self.locations):
            raise ValueError("the depots and all orders must use the same kind of coordinates")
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
        from uasdelivery.views.frames import site_table

        return site_table(self)

    @property
    def locations(self) -> list[Location]:
        """Of the orders, then of the depots."""
        return [order.location for order in self.orders] + [depot.location for depot in self.depots]

    def hours_of(self, depot: Depot) -> tuple[float, float]:
        """Return when a depot opens and closes, in minutes after the scenario's opening."""
        return depot.open_min or 0.0, depot.close_min or self.hours.length_min

    def with_drone(self, **changes: Any) -> Self:
        """Return a copy with some drone keys changed, as in ``with_drone(endurance_min=45)``.

        A key changes every type, unless a type's name leads it (``"Heavy.count"``). It may reach
        into the battery (``"battery.capacity_wh"``).
        """
        names, shared = [drone.name for drone in self.drones], dict(changes)
        own: dict[str, dict[str, Any]] = {name: {} for name in names}
        for key in changes:
            if name := next((n for n in names if key.lower().startswith(f"{n.lower()}.")), None):
                own[name][key[len(name) + 1 :]] = shared.pop(key)
            elif "." in key and (first := key.partition(".")[0]) not in Drone.model_fields:
                raise InputError(f"There is no {first!r}. {suggest(first, [*names, 'battery'])}")
        return self.replace(drones=tuple(d.with_keys(shared | own[d.name]) for d in self.drones))

    def _repr_html_(self) -> str:
        from uasdelivery.views.notebook import scenario_html

        return scenario_html(self)
