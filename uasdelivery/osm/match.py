"""What the geocoder took a text to mean."""

from typing import NamedTuple

from uasdelivery.geo.frame import Frame
from uasdelivery.model.places import LatLon

# Nominatim ranks a country 4, a town 16, a street 26 or 27, and a building 30.
TOWN_RANK, STREET_RANK, BUILDING_RANK = 16, 26, 30


class Match(NamedTuple):
    """One of the geocoder's answers. Its box is south, north, west, east."""

    name: str
    location: LatLon
    importance: float | None
    rank: int
    box: tuple[float, float, float, float]
    kind: str = ""  # the key of its main tag, such as "highway"

    def __str__(self) -> str:
        return f"{self.name} ({self.location.lat:.5f}, {self.location.lon:.5f})"

    @property
    def is_street(self) -> bool:
        """Whether it is a whole street, and no house on it."""
        return STREET_RANK <= self.rank <= STREET_RANK + 1

    @property
    def is_full_address(self) -> bool:
        """Whether its name goes on past the street to a town and a country."""
        return self.name.count(",") >= 3

    def miles_to(self, place: LatLon) -> float:
        """Return the distance from the match's point."""
        return float(Frame(self.location).miles_from_centre([place])[0])
