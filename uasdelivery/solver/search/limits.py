"""The limits on the number of drones at each depot, of each type, and of each type at a depot."""

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.records import Records
from uasdelivery.solver.search.solution import Ints


def fullness(rules: Records, counts: Floats | Ints) -> Floats:
    """Return, for each fleet, the share of its tightest limit that `counts` of drones take."""
    at_depot = (rules["home"][:, None] == rules["home"]) @ counts
    of_kind = (rules["kind"][:, None] == rules["kind"]) @ counts
    own = np.where(rules["own_count"] > 0, counts / rules["own_count"].clip(1), 1 + counts)
    return np.max([at_depot / rules["depot_count"], of_kind / rules["kind_count"], own], axis=0)


def within_limits(rules: Records, wanted: Ints) -> Ints:
    """Return `wanted` drones for each fleet, less any that the limits do not allow."""
    most = np.min([rules[f"{limit}_count"] for limit in ("depot", "kind", "own")], axis=0)
    counts = np.minimum(wanted, most).astype(int)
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
