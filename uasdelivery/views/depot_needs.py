"""The launch pads and remote pilots that a plan needs."""

import numpy as np
import pandas as pd

from uasdelivery.model.plan import Plan


def depot_needs(plan: Plan) -> pd.DataFrame:
    """A drone holds a pad just before its launch and just after it lands, but never two."""
    operation, rows = plan.scenario.operation, []
    for depot in plan.scenario.depots:
        journeys = [j for j in plan.journeys if j.trips and plan.depot_of(j) is depot]
        flights, pads = [], []
        for journey in journeys:
            cleared = -np.inf
            for trip in journey.trips:
                flights += [(stage.depart_min, stage.land_min) for stage in trip.stages]
                pads.append((max(trip.depart_min - operation.pad_min, cleared), trip.depart_min))
                pads.append((trip.return_min, cleared := trip.return_min + operation.pad_min))
        if journeys:
            airborne = max(most_at_once(flights), 1)
            needs = airborne, max(most_at_once(pads), 1), operation.pilots(airborne)
            rows.append((depot.name, len(journeys), *needs))
    return pd.DataFrame(rows, columns=["depot", "drones", "airborne", "pads", "pilots"])


def most_at_once(spans: list[tuple[float, float]]) -> int:
    """Return the most spans of time that overlap."""
    rounded = np.reshape(spans, (-1, 2)).round(5)
    starts, ends = np.sort(rounded[rounded[:, 0] < rounded[:, 1]].T)
    return int((np.arange(1, len(starts) + 1) - ends.searchsorted(starts, "right")).max(initial=0))
