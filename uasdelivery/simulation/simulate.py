"""Fly a plan under delays, or dispatch a scenario's orders on demand."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from uasdelivery.checker import require_valid
from uasdelivery.live.delays import Outcome, delayed_trips
from uasdelivery.live.dispatch import POLICIES, dispatch, fixed_fleet
from uasdelivery.model.delays import Delays
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan, numbered_trips
from uasdelivery.model.record import Record, validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.simulation.results import Simulation
from uasdelivery.solver.options import Options
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.solve import solve_by

HINDSIGHT = "a plan made with hindsight"
_PLAN_RUNS, _MOST_FLOWN = 200, 50_000_000
_HINDSIGHT_ITERATIONS, _MOST_HINDSIGHT_ITERATIONS = 400, 300_000  # an order, and in all


class _Arguments(Record):
    runs: int | None = Field(ge=1, le=100_000)
    seed: int = Field(ge=0)


def simulate(
    subject: Plan | Scenario,
    *,
    runs: int | None = None,
    seed: int = 0,
    delays: Delays | None = None,
    policy: str = "batch",
) -> Simulation:
    """See how a day goes when times slip, or when orders are not known in advance.

    Parameters
    ----------
    subject
        A plan is flown as it stands, by default 200 times under `Delays()`. A scenario is
        dispatched on demand, by default once with no delays; it needs a fixed fleet.
    policy
        On demand: ``"batch"`` plans the waiting orders again at each piece of news, and
        ``"first-come"`` sends the oldest order first, one parcel to a trip.
    """
    validated(_Arguments, {"runs": runs, "seed": seed}, "Cannot simulate")
    if isinstance(subject, Scenario):
        return _on_demand(subject, runs or 1, seed, delays, policy)
    if not isinstance(subject, Plan):
        raise InputError("Give simulate a plan to fly, or a scenario to dispatch on demand.")
    require_valid(subject)
    runs, delays = runs or _PLAN_RUNS, delays or Delays()
    if runs * len(subject.scenario.orders) > _MOST_FLOWN:
        raise InputError(f"That is over {_MOST_FLOWN:,} deliveries to simulate. Use fewer runs.")
    outcomes = delayed_trips(subject, delays, runs, seed)
    results = _results(subject, outcomes, runs).drop(columns=["mean_door_min", "p95_door_min"])
    return Simulation(subject, delays, _numbered(results), *_details(subject, outcomes))


def _on_demand(
    scenario: Scenario, runs: int, seed: int, delays: Delays | None, policy: str
) -> Simulation:
    if scenario.earlier_winds:
        raise InputError("The wind changes during this day. Name one wind with --wind.")
    days = [dispatch(scenario, policy, seed + run, delays) for run in range(runs)]
    calm = {policy: days[0]} if delays is None else {policy: dispatch(scenario, policy, seed)}
    calm["first-come"] = calm.get("first-come") or dispatch(scenario, "first-come", seed)
    plan = calm[policy].plan
    iterations = min(_HINDSIGHT_ITERATIONS * len(scenario.orders) + 1, _MOST_HINDSIGHT_ITERATIONS)
    ideal = solve_by(scenario, Options(iterations=iterations, seed=seed), cushion=False)
    rows = [_compared(POLICIES[name], *day) for name, day in calm.items()]
    rows.append(_compared(HINDSIGHT, ideal, delayed_trips(ideal, Delays.none(), 1, 0)))
    results = _numbered(pd.concat([_results(*day, 1) for day in days]))
    fleet = len(fixed_fleet(make_problem(scenario)))
    return Simulation(plan, delays, results, *_details(*days[0]), policy, fleet, pd.DataFrame(rows))


def _compared(name: str, plan: Plan, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    run, summary = _results(plan, outcomes, 1).iloc[0], plan.summary
    counts = {"method": name, "drones": summary.drones, "on_time": int(run["on_time"])}
    figures = {"distance_mi": summary.distance_mi, "mean_door_min": run["mean_door_min"]}
    return counts | {"unserved": len(plan.unserved)} | figures


def _numbered(results: pd.DataFrame) -> pd.DataFrame:
    results = results.reset_index(drop=True)
    results.insert(0, "run", results.index + 1)
    return results


def _door_min(plan: Plan, outcomes: Sequence[Outcome]) -> Any:
    """Return the minutes from each delivery's release to its service, a column a run."""
    orders = [plan.order(stop.order) for _, _, trip in numbered_trips(plan) for stop in trip.stops]
    ready, released = np.transpose([(o.ready_min, o.release_min or 0) for o in orders])[..., None]
    return np.maximum(np.concatenate([outcome.arrivals for outcome in outcomes]), ready) - released


def _results(plan: Plan, outcomes: Sequence[Outcome], runs: int) -> pd.DataFrame:
    late = np.concatenate([np.zeros((0, runs)), *(outcome.late for outcome in outcomes)])
    door = _door_min(plan, outcomes) if outcomes else np.full((1, runs), math.nan)
    count = np.count_nonzero(late, axis=0)
    return pd.DataFrame(
        {
            "orders": len(plan.scenario.orders),
            "on_time": len(late) - count,
            "late": count,
            "unserved": len(plan.unserved),
            "mean_late_min": late.sum(axis=0) / np.maximum(count, 1),
            "max_late_min": late.max(axis=0, initial=0),
            "mean_door_min": door.mean(axis=0),
            "p95_door_min": np.quantile(door, 0.95, axis=0),
        }
    )


def _details(plan: Plan, outcomes: Sequence[Outcome]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table of trips, and that of deliveries."""
    trips, deliveries = [], []
    doors = iter(_door_min(plan, outcomes).mean(axis=1).tolist() if outcomes else ())
    for (drone, number, trip), outcome in zip(numbered_trips(plan), outcomes, strict=True):
        limit = plan.drone_of(plan.journeys[drone - 1]).endurance_min + 1e-6
        risks = outcome.late.any(axis=0).mean(), np.mean(outcome.longest > limit)
        launch, late = plan.scenario.hours.clock(trip.depart_min), outcome.late > 0
        trips.append((drone, number, launch, late.sum(axis=0).mean(), *np.multiply(risks, 100)))
        for stop, shares, minutes in zip(trip.stops, late, outcome.late, strict=True):
            figures = 100 * shares.mean(), minutes.mean(), next(doors)
            deliveries.append((stop.order, drone, number, *figures))
    columns = ["drone", "trip", "depart", "late_orders", "late_pct", "over_endurance_pct"]
    table = pd.DataFrame(trips, columns=columns)
    return (
        table.sort_values("late_orders", ascending=False, kind="stable", ignore_index=True),
        pd.DataFrame(
            deliveries, columns=["order", "drone", "trip", "late_pct", "late_min", "door_min"]
        ),
    )
