"""How much the times of a real day differ from a plan's."""

from typing import Annotated, Self

from pydantic import Field

from uasdelivery.model.record import Record

_Spread = Annotated[float, Field(ge=0, le=2)]


class Delays(Record):
    """Each time is multiplied by a lognormal draw whose median is 1. These are the sigmas.

    A sigma of 0.1 means that two times in three are within about 10% of the plan's. The defaults
    are a guess at an ordinary day, and not measured.

    Attributes
    ----------
    flight, service, turnaround
        For each leg, each stop, and each turnaround between trips.
    """

    flight: _Spread = 0.1
    service: _Spread = 0.2
    turnaround: _Spread = 0.2

    @classmethod
    def none(cls) -> Self:
        """Return the delays of a day that goes exactly as planned."""
        return cls(flight=0, service=0, turnaround=0)
