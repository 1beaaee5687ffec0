"""The limits on the number of drones at each depot and of each type."""

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.kernels.state import Records
from uasdelivery.solver.search.solution import Ints


def fullness(rules: Records, counts: Floats | Ints) -> Floats:
    """Return, for each fleet, the share of its tighter limit that `counts` of drones take."""
    at_depot = (rules["home"][:, None] == rules["home"]) @ counts
    of_kind = (rules["kind"][:, None] == rules["kind"]) @ counts
    return np.maximum(at_depot / rules["depot_count"], of_kind / rules["kind_count"])


def within_limits(rules: Records, wanted: Ints) -> Ints:
    """Return `wanted` drones for each fleet, less any that the limits do not allow."""
    counts = np.minimum(wanted, np.minimum(rules["depot_count"], rules["kind_count"])).astype(int)
    while (over := fullness(rules, counts) > 1).any():
        counts[np.argmax(counts * over)] -= 1
    return counts


def room_for(rules: Records, counts: Ints, more: int) -> Ints:
    """Share up to `more` drones among the fleets, as far as limits allow beside `counts`."""
    added = np.zeros_like(counts)
    for _ in range(more):
        with_room = np.flatnonzero(fullness(rules, counts + added) < 1)
        if not len(with_room):
            break
        added[with_room[np.argmin(added[with_room])]] += 1
    return added
