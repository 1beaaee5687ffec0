"""A day of deliveries to plan: hours, depots, drone types and orders."""

import datetime
import math
from collections import Counter
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from uasdelivery.model.airspace import Airspace
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, located, suggest
from uasdelivery.model.footprint import Footprint
from uasdelivery.model.hours import Hours, after_opening, read_clock, window
from uasdelivery.model.operation import Operation
from uasdelivery.model.recipe import Recipe, Source
from uasdelivery.model.record import (
    Amount,
    AnyCase,
    Count,
    Finite,
    Positive,
    Record,
    added,
    validated,
)
from uasdelivery.model.units import System
from uasdelivery.model.wind import Wind

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

MAX_PRIORITY = 1000
_TIMES = ("ready", "due", "release")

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


class _Place(Record):
    """A record with a `location`, which may be given as `lat` and `lon`."""

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        if not isinstance(values, dict) or ("lat" not in values and "lon" not in values):
            return values
        rest = dict(values)
        known = dict(zip(("lat", "lon"), rest.pop("location", ()), strict=False))
        point = known | {axis: rest.pop(axis) for axis in ("lat", "lon") if axis in rest}
        degrees = validated(_Degrees, point, "its position")
        return rest | {"location": LatLon(degrees.lat, degrees.lon)}


class _Degrees(Record):
    lat: Latitude
    lon: Longitude


class DemandSite(_Place):
    """A place that may order on any day. Its `share` of the orders is relative to the others'."""

    name: str = ""
    location: Location
    share: Amount = added(1)
    depot: str | None = added(None)


class LeftOutSite(DemandSite):
    """A site that got no orders when its scenario was built, since no drone could serve it.

    The `cause` is its ``"range"``, the opening ``"hours"`` or closed ``"airspace"``.
    """

    cause: Annotated[Literal["range", "hours", "airspace"], AnyCase]


def _pairs(given: Any) -> Any:
    return tuple(given.items()) if isinstance(given, dict) else given


_ByType = Annotated[tuple[tuple[str, NonNegativeInt], ...] | None, BeforeValidator(_pairs)]


class Depot(_Place):
    """Where a drone's trips start and end, as in ``Depot(name="Dock", lat=38.98, lon=-76.52)``.

    Attributes
    ----------
    open_min, close_min
        Its own hours, in minutes after the scenario's opening; None takes the scenario's.
    count
        The most drones that may be based here; None is no limit.
    drones
        A fixed fleet by type, as in ``{"Light": 3, "Heavy": 1}``. A type that it omits has none.
    cost_per_day
        The price of the depot, which a study counts if any drone is based here.
    """

    name: str = "Depot"
    location: Location
    open_min: Amount | None = None
    close_min: Positive | None = None
    count: Count | None = None
    drones: _ByType = added(None)
    cost_per_day: Amount | None = added(None)

    def most_of(self, drone: Drone) -> float:
        """Return how many drones of a type the depot's fixed fleet has; infinite if it has none."""
        return math.inf if self.drones is None else dict(self.drones).get(drone.name, 0)


class Order(_Place):
    """One weight to deliver at one site, within one window.

    It may be written as in orders.csv, with `lat` and `lon` and with the clock times `ready`, `due`
    and `release`. An end of the window that is left out is the opening or the closing.

    >>> order = Order(id="a", lat=38.99, lon=-76.5, weight_lb=2, ready="11:00", due="11:30")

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
    # The times that wait for a scenario's hours, in minutes after midnight; None if left out.
    clocks: tuple[tuple[Literal["ready", "due", "release"], Finite | None], ...] = added(
        (), repr=False
    )

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        values = super()._prepare(values)
        if not isinstance(values, dict):
            return values
        if "ready_min" in values and "due_min" in values and values.keys().isdisjoint(_TIMES):
            return values
        rest, clocks = dict(values), dict(values.get("clocks", ()))
        for name in _TIMES:
            if name in rest or (name != "release" and f"{name}_min" not in rest):
                clocks[name] = _clock_min(name, rest.pop(name, None))
        return rest | _timed(rest, clocks, Hours()) | {"clocks": tuple(clocks.items())}

    def arrive_by(self, drone: Drone) -> float:
        """Return the last arrival that leaves a drone its slack."""
        return max(self.due_min - drone.slack_min, min(self.ready_min, self.due_min))

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        waiting = tuple(pair for pair in self.clocks if f"{pair[0]}_min" not in changes)
        return super().replace(**{"clocks": waiting} | changes)

    @model_validator(mode="after")
    def _window_is_ordered(self) -> Self:
        if self.due_min < self.ready_min and not self.clocks:
            raise ValueError(f"order {self.id!r} is due before it is ready; correct its window")
        return self


def _clock_min(name: str, given: object) -> float | None:
    """Read a clock time from text, or from a time of Python's. NaN is an empty cell of pandas."""
    if given is None or given == "" or given != given:
        return None
    with located(name):
        return read_clock(given.strftime("%H:%M:%S") if hasattr(given, "strftime") else str(given))


def _timed(known: dict[str, Any], clocks: dict[Any, float | None], hours: Hours) -> dict[str, Any]:
    """Return an order's times in minutes after opening, with its `clocks` counted in some hours."""
    minutes = {name: known.get(f"{name}_min") for name in _TIMES}
    minutes |= {
        name: None if at is None else after_opening(at, hours) for name, at in clocks.items()
    }
    with suppress(TypeError):  # A time that is no number is refused later, by its name.
        minutes["ready"], minutes["due"] = window(minutes["ready"], minutes["due"], hours)
    return {f"{name}_min": at for name, at in minutes.items()}


class EarlierWind(Record):
    """The `wind` of the trips that launched before `until_min`, on a day when it changed."""

    until_min: Amount
    wind: Wind | None = None


class PastDay(Record):
    """The orders of one date in a log."""

    date: datetime.date
    orders: tuple[Order, ...] = Field(min_length=1, repr=False)


class Scenario(Record):
    """A day to plan. Any type of drone may be based at any depot.

    Attributes
    ----------
    units
        What summaries, pages and exports show: ``"imperial"`` or ``"metric"``.
    currency
        The name of the currency that the drones' prices are in, such as ``"EUR"``.
    footprint
        The figures for the report's comparison with vans.
    operation
        The staff, spares and further prices that a study counts.
    history
        Every day of an order log, each with its `date` and `orders`, for a study.
    demand_sites
        The places that a study's days draw their orders at, each with its `share`.
    earlier_winds
        What the wind was before `replan` changed it. A trip keeps the wind that it launched in.
    left_out
        The sites that got no orders when the scenario was built, each with its `cause`.
    backdrop
        The water, roads and place names that maps are drawn on.
    recipe
        How the builder made the scenario, if it did.
    leg_decimals
        Cuts each leg's miles to this many decimals, as some benchmark sets require.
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
    left_out: tuple[LeftOutSite, ...] = added((), repr=False)
    currency: str = added("", max_length=20)
    footprint: Footprint = added(Footprint(), repr=False)
    backdrop: Backdrop | None = added(None, repr=False)
    operation: Operation = added(Operation(), repr=False)
    history: tuple[PastDay, ...] = added((), repr=False)
    demand_sites: tuple[DemandSite, ...] = added((), repr=False)
    earlier_winds: tuple[EarlierWind, ...] = added((), repr=False)

    @field_validator("orders")
    @classmethod
    def _count_from_opening(cls, orders: tuple[Order, ...], info: ValidationInfo) -> Any:
        hours = info.data.get("hours") or Hours()
        return tuple(
            o.replace(clocks=(), **_timed(dict(o), dict(o.clocks), hours)) if o.clocks else o
            for o in orders
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for noun, items in (("depot", self.depots), ("drone type", self.drones)):
            names = [item.name for item in items]
            if not names:
                raise ValueError(f"a scenario needs at least one {noun}; add one")
            if twice := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"more than one {noun} is named {twice[0]!r}; name each one")
        if len({drone.slack_min for drone in self.drones}) > 1:
            raise ValueError("the types of drone differ in slack_min; give them all the same")
        types = [drone.name for drone in self.drones]
        for depot in self.depots:
            if strange := [name for name, _ in depot.drones or () if name not in types]:
                raise ValueError(
                    f"the depot {depot.name!r} has drones of no known type, {strange[0]!r}. "
                    + suggest(strange[0], types)
                )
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
        places = (
            *self.locations,
            *(site.location for site in (*self.left_out, *self.demand_sites)),
        )
        if any(isinstance(location, XY) != self.planar for location in places):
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

    def distances(self, drone_type: str | None = None) -> "DataFrame":
        """Return the miles flown between the depots and sites, around any closed airspace.

        Rows and columns are named after them. The ways are those of the first type of drone,
        unless another is named. A site that zones shut in is infinitely far.
        """
        from uasdelivery.views.distances import distance_table

        return distance_table(self, drone_type)

    def wind_at(self, launch_min: float) -> Wind | None:
        """Return the wind of a trip that launches at some time."""
        earlier = [own for own in self.earlier_winds if launch_min < own.until_min]
        return min(earlier, key=lambda own: own.until_min).wind if earlier else self.wind

    def as_planned(self) -> Self:
        """Return a copy without what has no bearing on a day's plan, such as its units."""
        shown = (
            "units",
            "currency",
            "footprint",
            "backdrop",
            "operation",
            "history",
            "demand_sites",
        )
        return self.model_copy(update={key: type(self).model_fields[key].default for key in shown})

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
