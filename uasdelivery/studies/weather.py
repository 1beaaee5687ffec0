"""A wind for each day of a study, from a distribution or from the user's record."""

import datetime
import logging
import math
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sources import TableSource, is_file
from uasdelivery.formats.lists.winds import read_winds
from uasdelivery.model.errors import InputError
from uasdelivery.model.hours import Hours, after_opening
from uasdelivery.model.record import validated
from uasdelivery.model.units import Units
from uasdelivery.model.wind import Wind
from uasdelivery.views.words import counted

_VEER_DEG = 45  # the standard deviation around a prevailing direction
_SPEED_ONLY = re.compile(r"\d{1,3}(\.\d*)?\s*[a-z/]+", re.I)

log = logging.getLogger(__name__)


class Winds(NamedTuple):
    """Either a `mean` wind, or a `record` of each day's date, speed and direction.

    A direction that is not known is drawn at random.
    """

    mean: Wind | None = None
    prevails: bool = False
    record: tuple[tuple[datetime.date | None, float, float | None], ...] = ()

    def on(self, rng: np.random.Generator, date: datetime.date | None) -> Wind:
        """Return a day's wind: the record's own for that date, if it has one."""
        bearing: float | None = None
        if self.mean:  # Rayleigh's distribution is the usual one where only the mean is known.
            speed = rng.rayleigh(self.mean.speed_mph * math.sqrt(2 / math.pi))
            bearing = rng.normal(self.mean.from_deg, _VEER_DEG) if self.prevails else None
        else:
            own = [day for day in self.record if date and day[0] == date] or self.record
            _, speed, bearing = own[rng.integers(len(own))]
        bearing = rng.uniform(0, 360) if bearing is None else bearing
        return Wind(from_deg=round(bearing) % 360, speed_mph=round(speed, 2))

    def sentence(self, units: Units) -> str:
        """Say how the winds are drawn."""
        if not self.mean:
            days = counted(len(self.record), "day")
            return f"Each day has the strongest wind of one of the {days} in your record."
        side = f"around {self.mean.from_deg:.0f}°" if self.prevails else "any direction"
        mean = units.speed.text(self.mean.speed_mph, ".3g")
        return (
            f"Each day has its own wind, from {side}, by a Rayleigh distribution with mean {mean}."
        )


def find_winds(given: TableSource, unit: str | None, hours: Hours) -> Winds:
    """Read a mean wind, such as "10 mph" or "W 10 mph", or a table of observations."""
    if (
        is_file(given)
        and not Path(str(given)).exists()
        and not Path(str(given)).suffix[1:].isalpha()
    ):
        text = str(given).strip()
        prevails = not _SPEED_ONLY.fullmatch(text)
        try:
            return Winds(validated(Wind, text if prevails else f"N {text}", "--winds"), prevails)
        except InputError:
            raise InputError(
                f'--winds {text!r} is no file and no mean wind. Write it like "10 mph" or "W '
                '5 m/s".'
            ) from None
    days = defaultdict(list)
    for number, seen in enumerate(read_winds(given, Layout(), unit)):
        is_open = (
            seen.clock_min is None or 0 <= after_opening(seen.clock_min, hours) <= hours.length_min
        )
        days[seen.date or number].append((is_open, seen.speed_mph, seen))
    strongest = [max(day, key=lambda entry: entry[:2])[2] for day in days.values()]
    log.info("The wind record has %s.", counted(len(strongest), "day"))
    return Winds(record=tuple((seen.date, seen.speed_mph, seen.from_deg) for seen in strongest))
