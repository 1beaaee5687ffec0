"""A steady wind, as weather reports give it."""

import math
import re
from typing import Annotated, Any

from pydantic import Field

from uasdelivery.model.record import Amount, Record

_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_METAR = re.compile(r"\b(\d{3})(\d{2,3})(?:G\d+)?(KT|MPS|KMH)\b", re.I)
_SPOKEN = re.compile(
    r"([a-z]{1,3}|\d+)\W+(?:at\s+)?(\d+\.?\d*)\s*(mph|kt|kmh|km/h|mps|m/s)s?", re.I
)


class Wind(Record):
    """The same wind everywhere, all day.

    A report's text, such as ``"27015KT"`` or ``"NW 12 mph"``, can stand in for one.

    Attributes
    ----------
    from_deg
        Where it blows from, clockwise from true north; or a compass point such as ``"NW"``.
    speed_mph
        Also as `speed_kt`, `speed_kmh` or `speed_mps`.
    """

    from_deg: Annotated[float, Field(ge=0, le=360)]
    speed_mph: Amount

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        if isinstance(values, str):
            parts = _METAR.search(values) or _SPOKEN.fullmatch(values.strip())
            if not parts:
                raise ValueError("write a direction and a speed, like 27015KT or NW 12 mph")
            unit = parts[3].lower().replace("km/h", "kmh").replace("m/s", "mps")
            values = {"from_deg": parts[1], f"speed_{unit}": parts[2]}
        if isinstance(values, dict) and (point := str(values.get("from_deg")).upper()) in _COMPASS:
            return values | {"from_deg": 22.5 * _COMPASS.index(point)}
        return values

    @property
    def velocity_mph(self) -> tuple[float, float]:
        """How fast the air moves east and north."""
        angle = math.radians(self.from_deg)
        return -self.speed_mph * math.sin(angle), -self.speed_mph * math.cos(angle)
