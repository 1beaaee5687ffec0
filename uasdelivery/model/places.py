"""Positions, and what stands at them: depots and sites."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeInt,
)

from uasdelivery.model.drone import Drone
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


def coordinates(location: Location) -> dict[str, float]:
    """Return a location as the columns of a table: `lat` and `lon`, or `x` and `y`."""
    return location._asdict() if isinstance(location, LatLon) else dict(location)


class Place(Record):
    """A record with a `location`, which may be given as `lat` and `lon`."""

    if TYPE_CHECKING:  # Each kind declares it, in its own order of fields.
        location: Location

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


class DemandSite(Place):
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


class Depot(Place):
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
