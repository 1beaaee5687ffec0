"""A parcel to deliver, and its times."""

from contextlib import suppress
from typing import Any, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import located
from uasdelivery.model.hours import Hours, after_opening, read_clock, window
from uasdelivery.model.places import Location, Place
from uasdelivery.model.record import (
    Amount,
    Finite,
    added,
)

MAX_PRIORITY = 1000
_TIMES = ("ready", "due", "release")


class Order(Place):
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

    def within(self, hours: Hours) -> Self:
        """Return the order with its clock times counted from an opening."""
        if not self.clocks:
            return self
        return self.replace(clocks=(), **_timed(dict(self), dict(self.clocks), hours))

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
