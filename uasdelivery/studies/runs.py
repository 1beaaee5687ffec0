"""One run of a study: a day solved, and summed up in one row."""

import warnings
from typing import Any, NamedTuple

from uasdelivery.model.errors import InputWarning
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.options import Options
from uasdelivery.solver.solve import solve

Row = dict[str, Any]
Key = tuple[int, int]  # The number of a setting, and a day.

COLUMNS = (
    *("orders", "served", "unflyable", "drones", "lower_bound_drones", "trips"),
    *("distance_mi", "energy_wh", "cost", "cost_per_delivery", "error"),
)


class Run(NamedTuple):
    """All that a worker needs."""

    key: Key
    scenario: Scenario
    options: Options


def outcome(run: Run) -> Row:
    """Solve a day. Whatever goes wrong becomes the row's `error`, so the study can go on."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Said once already.
            plan = solve(run.scenario, **dict(run.options))
    except Exception as error:
        return failure(error)
    summary, orders = plan.summary, len(run.scenario.orders)
    served = orders - len(plan.unserved)
    return {
        "orders": orders,
        "served": served,
        "unflyable": sum(entry.rule != "count" for entry in plan.unserved),
        "drones": summary.drones,
        "lower_bound_drones": summary.lower_bound_drones,
        "trips": summary.trips,
        "distance_mi": summary.distance_mi,
        "energy_wh": summary.energy_wh,
        "cost": summary.cost,
        "cost_per_delivery": summary.cost / served if summary.cost is not None and served else None,
    }


def failure(error: BaseException) -> Row:
    """Return the row of a run that failed."""
    return {"error": " ".join(f"{type(error).__name__}: {error}".split())[:300]}
