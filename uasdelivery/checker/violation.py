"""A broken rule, and how far a plan may be off before it is one."""

from dataclasses import dataclass
from typing import NamedTuple

from uasdelivery.model.scenario import Scenario

# A plan may be off by this much, as its figures may be rounded or measured along the geodesic.
TOLERANCE = {"min": 0.01, "mi": 0.01, "Wh": 0.01, "lb": 1e-9}
# In a wind, a time or an energy may also be off by this share. A plan may have taken north from a
# flat map of its city, where the checker takes true north on each leg.
_WIND_SHARE = 0.002


def wind_share(scenario: Scenario) -> float:
    """Return the share of a trip's time or energy that the wind adds to the tolerance."""
    return _WIND_SHARE if scenario.wind and scenario.wind.speed_mph and not scenario.planar else 0


class Test(NamedTuple):
    """A rule, what would be wrong, and the excess, which may reach its tolerance plus `blur`."""

    rule: str
    fault: str
    excess: float
    unit: str
    blur: float = 0.0


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    Attributes
    ----------
    rule
        ``window``, ``slack``, ``hover``, ``endurance``, ``range``, ``payload``, ``turnaround``,
        ``hours``, ``max_stops``, ``release``, ``count``, ``depot``, ``battery``, ``wind``,
        ``airspace``, ``station`` (it exists and is open, and the drone stays until it is full),
        ``bend`` (a leg bends only to avoid zones), ``coverage`` (each order appears once),
        ``reason`` (an order is left out for the reason given), ``waived`` (only the conventional
        baseline ignores rules), ``bound`` (the lower bound is not above the fleet) or ``record``
        (stated times and figures are true).
    margin
        How far past the limit, in the unit that `message` gives.
    """

    rule: str
    margin: float
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"
