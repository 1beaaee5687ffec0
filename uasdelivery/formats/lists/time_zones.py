"""Time zones: finding one by name or by place, and a shift in which the clocks change."""

import datetime as dt
import math
import re
import zoneinfo
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.hours import DAY_MIN, Hours
from uasdelivery.model.places import Depot
from uasdelivery.model.station import Station

_LISTED_CITY = re.compile(r"^\w\w\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)", re.M)


def find_zone(name: str) -> zoneinfo.ZoneInfo:
    """Return the IANA time zone of this name, in any letter case."""
    known = {zone.lower(): zone for zone in zoneinfo.available_timezones()}
    if found := known.get(name.strip().lower().replace(" ", "_")):
        return zoneinfo.ZoneInfo(found)
    remedy = suggest(name, known.values())
    remedy = remedy if remedy.endswith("?") else "Use a name such as 'Europe/Zurich'."
    raise InputError(f"{name!r:.60} is no IANA time zone. {remedy}")


def nearest_zone(place: tuple[float, float] | None) -> str:
    """Return the zone whose listed city is nearest to a longitude and latitude. It is a guess."""
    lon, lat = place or (0, 51.5)

    def apart(city: tuple[str, ...]) -> float:
        north, east = (
            float(d) + math.copysign(int(m) / 60, float(d)) for d, m in (city[:2], city[2:4])
        )
        # Zones run north and south, so a step east or west counts for more.
        return math.hypot(north - lat, 2 * math.remainder(east - lon, 360))

    return min(_LISTED_CITY.findall(_zone_table()), key=apart, default=["Europe/London"])[-1]


def _zone_table() -> str:
    for folder in zoneinfo.TZPATH:
        with suppress(OSError):
            return Path(folder, "zone.tab").read_text("utf-8")
    with suppress(ImportError, OSError):
        return (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8")
    return ""


Staffed = TypeVar("Staffed", Depot, Station)


class Shift:
    """Some opening hours on one date. It turns the wall clock's minutes into real ones."""

    def __init__(self, hours: Hours, day: dt.date | None, zone: dt.tzinfo | None) -> None:
        self._given, self._zone = hours, zone if day else None
        midnight = dt.datetime.combine(day or dt.date(2000, 1, 1), dt.time(), zone)
        self._opening = midnight + dt.timedelta(minutes=hours.open_min)
        self._offset_min = self._offset(0)

    @property
    def hours(self) -> Hours:
        """The hours in real minutes, which are fewer or more if the clocks change."""
        given = self._given
        change = round(self._offset(given.length_min) - self._offset_min)
        if not change or given.clock_change_min:
            return given
        length = min(max(given.length_min - change, 1), DAY_MIN)
        return given.replace(length_min=length, clock_change_min=change)

    def elapsed(self, wall_min: float, offset_min: float | None = None) -> float:
        """Return the real minutes from opening to a time. Its offset from UTC may be known."""
        if self._zone is None or abs(wall_min) > 2 * DAY_MIN:
            return wall_min
        offset = self._offset(wall_min) if offset_min is None else offset_min
        return wall_min - offset + self._offset_min

    def retimed(self, depot: Staffed) -> Staffed:
        """Return a depot or a station with its own hours in real minutes."""
        if self.hours == self._given:
            return depot
        own = depot.model_dump(include={"open_min", "close_min"}, exclude_none=True)
        length = self.hours.length_min
        return depot.replace(**{key: min(self.elapsed(wall), length) for key, wall in own.items()})

    def is_unclear(self, wall_min: float) -> bool:
        """Tell whether the clocks show a time twice, or skip it."""
        near = self._zone is not None and abs(wall_min) <= 2 * DAY_MIN
        return near and self._offset(wall_min) != self._offset(wall_min, fold=1)

    def _offset(self, wall_min: float, fold: int = 0) -> float:
        moment = (self._opening + dt.timedelta(minutes=wall_min)).replace(fold=fold)
        offset = moment.utcoffset() if self._zone else None
        return offset.total_seconds() / 60 if offset else 0.0
