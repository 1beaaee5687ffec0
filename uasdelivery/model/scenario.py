"""A day of deliveries to plan: hours, depots, drone types and orders."""

import datetime
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from uasdelivery.model.airspace import Airspace
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.footprint import Footprint
from uasdelivery.model.hours import Hours
from uasdelivery.model.operation import Operation
from uasdelivery.model.order import Order
from uasdelivery.model.places import XY, DemandSite, Depot, LeftOutSite, Location
from uasdelivery.model.recipe import Recipe, Source
from uasdelivery.model.record import (
    Amount,
    AnyCase,
    Record,
    added,
)
from uasdelivery.model.station import Station
from uasdelivery.model.units import System
from uasdelivery.model.wind import Wind

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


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
    stations
        Where drones may land on the way, to swap their batteries or recharge.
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
    stations: tuple[Station, ...] = added(())

    @field_validator("orders")
    @classmethod
    def _count_from_opening(cls, orders: tuple[Order, ...], info: ValidationInfo) -> Any:
        hours = info.data.get("hours") or Hours()
        return tuple(order.within(hours) for order in orders)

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
            raise ValueError(
                "the depots, stations and orders must use the same kind of coordinates"
            )
        if self.leg_decimals is not None and not self.planar:
            raise ValueError("leg_decimals is for benchmark files only; leave it out")
        return self

    @model_validator(mode="after")
    def _has_sound_stations(self) -> Self:
        if twice := [key for key, n in Counter(s.name for s in self.stations).items() if n > 1]:
            raise ValueError(f"more than one station is named {twice[0]!r}; name each one")
        unpowered = [drone.name for drone in self.drones if not drone.battery]
        for station in self.stations:
            opens, closes = self.hours_of(station)
            if not opens < closes <= self.hours.length_min:
                raise ValueError(
                    f"the station {station.name!r} must open, then close, within the scenario's "
                    f"hours ({self.hours.clock(0)} to {self.hours.clock(self.hours.length_min)})"
                )
            if station.charge_w and unpowered:
                raise ValueError(
                    f"the station {station.name!r} has a charge_w, but the drone {unpowered[0]!r} "
                    "has no battery. Give the station a recharge_min in its place"
                )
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
        """Of the orders, then of the depots, then of the stations."""
        return [place.location for place in (*self.orders, *self.depots, *self.stations)]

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

    def hours_of(self, depot: Depot | Station) -> tuple[float, float]:
        """Return when a depot or a station opens and closes, in minutes after the day's opening."""
        return depot.open_min or 0.0, depot.close_min or self.hours.length_min

    def tireless(self) -> Self:
        """Return a copy whose drones may fly any distance, and so need no stations."""
        return self.replace(drones=[drone.tireless() for drone in self.drones], stations=())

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
        drones = [drone.with_keys(shared | own[drone.name]) for drone in self.drones]
        renamed = dict(zip(names, (drone.name for drone in drones), strict=True))
        depots = [
            depot.replace(drones=[(renamed[name], count) for name, count in depot.drones])
            if depot.drones
            else depot
            for depot in self.depots
        ]
        return self.replace(drones=drones, depots=depots)

    def _repr_html_(self) -> str:
        from uasdelivery.views.notebook import scenario_html

        return scenario_html(self)
