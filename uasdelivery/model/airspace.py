"""Closed airspace: zones with their height limits."""

import math
from typing import Self

from pydantic import Field, model_validator

from uasdelivery.model.record import Amount, Finite, Record

# East then north: (lon, lat) as in GeoJSON, or a benchmark's (x, y).
Point = tuple[Finite, Finite]
Ring = tuple[Point, ...]


class Zone(Record):
    """An area that is closed between two heights above the ground.

    Attributes
    ----------
    rings
        The outline, then any holes, each as (lon, lat) points.
    floor_ft
        A drone may fly under the zone at up to this height; 0 closes it from the ground.
    top_ft
        A drone may fly over the zone above this height, but cannot land through it.
    """

    name: str = "Unnamed zone"
    rings: tuple[Ring, ...] = Field(min_length=1, repr=False)
    floor_ft: Amount = 0
    top_ft: float = Field(default=math.inf, ge=0)

    @model_validator(mode="after")
    def _is_a_volume(self) -> Self:
        if min(map(len, self.rings)) < 3:
            raise ValueError(f"zone {self.name!r} has a ring of under 3 points; complete it")
        if self.top_ft < self.floor_ft:
            raise ValueError(f"zone {self.name!r} has its top_ft below its floor_ft; swap them")
        return self

    def bars_landing(self, altitude_ft: float) -> bool:
        """Tell whether the zone lies between the ground and a cruising height."""
        return self.floor_ft == 0 or self.floor_ft < altitude_ft - 1e-6

    def bars_cruise(self, altitude_ft: float) -> bool:
        """Tell whether the zone is closed at a cruising height."""
        return self.bars_landing(altitude_ft) and altitude_ft <= self.top_ft + 1e-6


class Airspace(Record):
    """The zones that drones fly around.

    Attributes
    ----------
    buffer_ft
        The distance to keep from every zone, sideways.
    notes
        What a reader should know, such as which limits could not be compared.
    """

    zones: tuple[Zone, ...] = Field(default=(), repr=False)
    buffer_ft: Amount = Field(default=0, le=100_000)
    notes: tuple[str, ...] = ()
