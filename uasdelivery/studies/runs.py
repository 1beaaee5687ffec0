"""One run of a study: a day solved, and summed up in one row."""

import warnings
from collections import Counter
from itertools import product
from typing import Any, NamedTuple

from uasdelivery.live.dispatch import dispatch
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputWarning
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.options import Options
from uasdelivery.solver.solve import solve_by

Row = dict[str, Any]
Fleet = tuple[int, ...]  # the drones of each of a scenario's `bases`

COLUMNS = (
    *("orders", "served", "unflyable", "drones", "lower_bound_drones", "trips"),
    *("distance_mi", "energy_wh", "cost", "cost_per_delivery", "error"),
)


class Key(NamedTuple):
    """A numbered setting's day, with as many drones as it takes or with a fixed `fleet`."""

    setting: int
    day: int
    fleet: Fleet | None = None
    brief: bool = False

    @property
    def is_trial(self) -> bool:
        """Whether the run only tries or confirms a fleet, and so is not in results.csv."""
        return self.fleet is not None or self.day < 0


class Run(NamedTuple):
    """All that a worker needs. Each of the `tries` is made until one serves all that can be.

    With a `policy`, the day is instead dispatched on demand.
    """

    key: Key
    scenario: Scenario
    tries: tuple[Options, ...]
    policy: str | None = None


def bases(scenario: Scenario) -> list[tuple[Depot, Drone]]:
    """Return each type of drone at each depot."""
    return list(product(scenario.depots, scenario.drones))


def with_fleet(scenario: Scenario, fleet: Fleet) -> Scenario:
    """Return the scenario with a fixed fleet."""
    names, counts = [drone.name for drone in scenario.drones], iter(fleet)
    depots = [
        depot.replace(drones={name: next(counts) for name in names}) for depot in scenario.depots
    ]
    return scenario.model_copy(update={"depots": tuple(depots)})


def is_covered(row: Row) -> bool:
    """Tell whether a run served every order that can be flown at all."""
    return "error" not in row and row["served"] + row["unflyable"] == row["orders"]


def outcome(run: Run) -> Row:
    """Solve a day. Whatever goes wrong becomes the row's `error`, so the study can go on."""
    rows = list[Row]()
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Said once already.
            if run.policy:
                return _row(dispatch(run.scenario, run.policy, run.tries[0].seed).plan)
            for options in run.tries:
                if not any(map(is_covered, rows)):
                    rows.append(_row(solve_by(run.scenario, options, cushion=False)))
    except Exception as error:
        return failure(error)
    return max(rows, key=lambda row: row["served"])


def _row(plan: Plan) -> Row:
    scenario, summary = plan.scenario, plan.summary
    served = len(scenario.orders) - len(plan.unserved)
    names = [(depot.name, drone.name) for depot, drone in bases(scenario)]
    used = Counter((plan.depot_of(j).name, plan.drone_of(j).name) for j in plan.journeys)
    packs = {(need.depot, need.drone_type): need.packs for need in plan.batteries}
    return {
        "orders": len(scenario.orders),
        "served": served,
        "unflyable": sum(entry.rule != "count" for entry in plan.unserved),
        "drones": summary.drones,
        "lower_bound_drones": summary.lower_bound_drones,
        "trips": summary.trips,
        "distance_mi": summary.distance_mi,
        "energy_wh": summary.energy_wh,
        "cost": summary.cost,
        "cost_per_delivery": summary.cost / served if summary.cost is not None and served else None,
        "fleet": [used[name] for name in names],
        "packs": [packs.get(name, 0) for name in names],
        "wind_mph": scenario.wind.speed_mph if scenario.wind else 0,
        "too_windy": all(drone.is_grounded_by(scenario.wind) for drone in scenario.drones),
    }


def failure(error: BaseException) -> Row:
    """Return the row of a run that failed."""
    return {"error": " ".join(f"{type(error).__name__}: {error}".split())[:300]}
