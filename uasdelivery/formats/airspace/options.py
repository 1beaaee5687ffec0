"""The keys of [airspace], which are also the arguments of `load_airspace`."""

import datetime
import zoneinfo
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from uasdelivery.model.errors import suggest
from uasdelivery.model.record import Amount, Record
from uasdelivery.model.scenario import DAY_MIN, Hours

Span = tuple[datetime.datetime, datetime.datetime]


def listed(value: Any) -> list[Any]:
    """Return one value or several as a list, and None as an empty one."""
    if isinstance(value, Iterable) and not isinstance(value, str | dict):
        return list(value)
    return [] if value is None else [value]


Values = Annotated[tuple[str | int | float | bool, ...], BeforeValidator(listed)]


class AirspaceOptions(Record):
    """Which of the zones in some files apply, and how far to keep from them."""

    buffer_ft: Amount = Field(default=0, le=100_000)
    exclude: Values = ()
    exclude_where: dict[str, Values] = Field(default={})
    date: datetime.date | None = Field(default=None, ge=datetime.date(1970, 1, 1))
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is None:
            return None
        known = {zone.lower(): zone for zone in zoneinfo.available_timezones()}
        if found := known.get(name.strip().lower().replace(" ", "_")):
            return found
        remedy = suggest(name, known.values())
        remedy = remedy if remedy.endswith("?") else "Use a name such as 'Europe/Zurich'."
        raise ValueError(f"it is no IANA time zone. {remedy}")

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
        return opens, opens + datetime.timedelta(minutes=hours.length_min)


class AirspaceTable(AirspaceOptions):
    """The [airspace] table of scenario.toml."""

    files: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(min_length=1)
