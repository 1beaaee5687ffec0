"""The keys of [airspace], which are also the arguments of `load_airspace`."""

import datetime
import zoneinfo
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from uasdelivery.formats.lists.time_zones import find_zone
from uasdelivery.model.hours import DAY_MIN, Hours
from uasdelivery.model.record import Amount, Record, listed

Span = tuple[datetime.datetime, datetime.datetime]


Values = Annotated[tuple[str | int | float | bool, ...], BeforeValidator(listed)]


class AirspaceOptions(Record):
    """Which of the zones in some files apply, and how far to keep from them."""

    buffer_ft: Amount = Field(default=0, le=100_000)
    exclude: Values = ()
    exclude_where: dict[str, Values] = Field(default={})
    date: datetime.date | None = Field(
        default=None, ge=datetime.date(1970, 1, 1), le=datetime.date(3000, 1, 1)
    )
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        return name and find_zone(name).key

    @model_validator(mode="after")
    def _date_has_a_zone(self) -> Self:
        if self.date and not self.timezone:
            raise ValueError('a date needs its timezone, such as timezone = "Europe/Zurich"')
        return self

    def shift(self, hours: Hours | None) -> Span | None:
        """Return when flying starts and ends, if the date is known; with no hours, all day."""
        if not (self.date and self.timezone):
            return None
        hours = hours or Hours(open_min=0, length_min=DAY_MIN)
        zone = zoneinfo.ZoneInfo(self.timezone)
        midnight = datetime.datetime.combine(self.date, datetime.time(), zone)
        opens = midnight + datetime.timedelta(minutes=hours.open_min)
        return opens, opens + datetime.timedelta(minutes=hours.length_min + hours.clock_change_min)


class AirspaceTable(AirspaceOptions):
    """The [airspace] table of scenario.toml."""

    files: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(min_length=1)
