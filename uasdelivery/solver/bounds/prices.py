"""What the master and the search for trips tell each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.limits import Ints


class Prices(NamedTuple):
    """The worth of each order, and the cost of a drone from opening to the edge of each slot."""

    worth: Floats
    clock: Floats  # rises from 0 to 1


class Trips(NamedTuple):
    """Timed trips. `stops` holds the orders of one trip after another, and `launch` their spans.

    A trip is one span of time, until its drone is turned around. A sketch has one for each leg.
    """

    stops: Ints
    sizes: Ints
    launch: Floats
    length: Floats
    spans: Ints

    def only(self, kept: np.ndarray) -> "Trips":
        """Return the trips that a mask selects."""
        stops, spans = self.stops[np.repeat(kept, self.sizes)], np.repeat(kept, self.spans)
        times = self.launch[spans], self.length[spans]
        return Trips(stops, self.sizes[kept], *times, self.spans[kept])


def joined(parts: Sequence[Trips]) -> Trips:
    """Return the trips of all the parts."""
    return Trips(*map(np.concatenate, zip(*parts, strict=True)))
