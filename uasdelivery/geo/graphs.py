"""Which places are linked to which, hop by hop."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def linked(hops: Mask, start: Mask) -> Mask:
    """Tell which places can be reached from those at the `start`. A row has a place's `hops`."""
    found, edge = start.copy(), start
    while edge.any():
        edge = hops[edge].any(axis=0) & ~found
        found |= edge
    return found
