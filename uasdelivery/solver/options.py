"""How to solve: the method, the objective and the budget."""

import os
from typing import Annotated, Literal

from pydantic import Field, field_validator

from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.record import Amount, AnyCase, Count, Record
from uasdelivery.model.scenario import Scenario

METHODS = ("optimize", "parallel", "sequential", "conventional")
DEFAULT_TIME_LIMIT = 10.0
# An iteration budget promises the same plan on any machine, so it cannot follow the cores.
_REPEATABLE_WORKERS = 2

Objective = Literal["drones", "distance", "cost", "energy"]


class Options(Record):
    """The arguments of `solve`, which explains them."""

    method: Annotated[str, AnyCase] = "optimize"
    time_limit: Amount | None = None
    iterations: Count | None = None
    seed: int = Field(default=0, ge=0)
    objective: Annotated[Objective, AnyCase] = "drones"
    workers: int | None = Field(default=None, ge=1, le=256)
    prove: bool = False
    prove_time_limit: Amount = 60.0

    @field_validator("method")
    @classmethod
    def _is_known(cls, method: str) -> str:
        if method not in METHODS:
            raise ValueError(f"there is no method {method!r}. {suggest(method, METHODS)}")
        return method

    @property
    def seconds(self) -> float | None:
        """The search's time limit, if it has one."""
        if self.time_limit is None and self.iterations is None:
            return DEFAULT_TIME_LIMIT
        return self.time_limit

    @property
    def threads(self) -> int:
        """The number of searches that run side by side."""
        return self.workers or (_REPEATABLE_WORKERS if self.iterations else cores())

    def require_measurable(self, scenario: Scenario) -> None:
        """Refuse an objective for which some drone type lacks the figures."""
        for drone in scenario.drones:
            if self.objective == "cost" and not drone.priced:
                raise InputError(
                    f"The objective is cost, but the drone {drone.name!r} has no prices. "
                    "Set cost_per_day, cost_per_trip, cost_per_mi or cost_per_kwh."
                )
            if self.objective == "cost" and drone.cost_per_kwh and not drone.battery:
                raise InputError(
                    f"The objective is cost, but the drone {drone.name!r} has a cost_per_kwh and "
                    "no battery, so its energy would be free. Give it a battery, or price it by "
                    "cost_per_mi instead."
                )
            if self.objective == "energy" and not drone.battery:
                raise InputError(
                    f"The objective is energy, but the drone {drone.name!r} has no battery. "
                    "Add [drones.battery], or try a preset with --set battery=m100."
                )


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
