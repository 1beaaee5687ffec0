"""The table of flight distances."""

from collections import Counter

import numpy as np
import pandas as pd

from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.problem import make_problem

_MOST_PLACES = 5000


def distance_table(scenario: Scenario, drone_type: str | None) -> pd.DataFrame:
    """Return the miles between all depots and sites. An unnamed site takes an order's id."""
    names = [drone.name for drone in scenario.drones]
    if drone_type not in (None, *names):
        raise InputError(
            f"There is no drone type {drone_type!r}. {suggest(str(drone_type), names)}"
        )
    sites = list({(o.site, o.location): o for o in reversed(scenario.orders)}.values())
    first = {order.id: number for number, order in enumerate(scenario.orders)}
    sites.sort(key=lambda order: first[order.id])
    if len(sites) > _MOST_PLACES:
        raise InputError(
            f"A table of {len(sites):,} sites would be too large; the limit is {_MOST_PLACES:,}. "
            "Keep fewer orders."
        )
    problem = make_problem(scenario.model_copy(update={"orders": sites, "stations": ()}))
    places = np.roll(np.arange(len(problem.xy)), len(scenario.depots))
    fleet = problem.fleets[names.index(drone_type or names[0])]
    miles = problem._replace(wind=None).legs(fleet, places[:, None], places[None])[0]
    uses = Counter([*(depot.name for depot in scenario.depots), *(order.site for order in sites)])
    labels = [depot.name for depot in scenario.depots]
    labels += [
        o.site if o.site and uses[o.site] == 1 else f"{o.site} ({o.id})" if o.site else o.id
        for o in sites
    ]
    return pd.DataFrame(miles, index=labels, columns=labels)
