"""Run solvers side by side, one at a time, with the same time and cores."""

import time
from collections.abc import Iterator, Sequence
from functools import cache, partial
from importlib.util import find_spec
from itertools import product

from uasdelivery.bench.results import Outcome, Run
from uasdelivery.bench.sets import Instance
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.solve import solve

_SEEDED = ("optimize", "pyvrp")
_SOLVERS = (*_SEEDED, "parallel", "sequential")


def require_solvers(solvers: Sequence[str]) -> None:
    """Raise an InputError unless every one of these solvers can run."""
    for solver in solvers:
        if solver not in _SOLVERS:
            raise InputError(f"There is no solver {solver!r}. {suggest(solver, _SOLVERS)}")
    if "pyvrp" in solvers and not find_spec("pyvrp"):
        raise InputError(
            "PyVRP is not installed. Run pip install 'uasdelivery[bench]', "
            "or leave it out with --solver optimize."
        )


def run_all(
    instances: Sequence[Instance],
    solvers: Sequence[str],
    time_limit: float,
    seeds: int,
    workers: int,
    fleet: int | None = None,
) -> Iterator[Run]:
    """Yield each run as it ends. The savings methods draw no random numbers, so run once.

    Where the fleet comes first, PyVRP is given `fleet`. Without one it starts from the fleet that
    `optimize` finds with the same seed, which therefore runs even if it is not among `solvers`.
    """
    if "optimize" in solvers:
        # Compile off the clock.
        solve(instances[0].scenario, "optimize", iterations=1, objective=instances[0].objective)
    for instance, seed in product(instances, range(seeds)):
        group, name, scenario, objective, best_known, best_fleet = instance
        ours = cache(partial(_ours, instance, time_limit=time_limit, seed=seed, workers=workers))
        for solver in solvers if seed == 0 else [one for one in solvers if one in _SEEDED]:
            if solver != "pyvrp":
                outcome, relaxed = ours(solver), ""
            elif _is_plain(scenario):
                from uasdelivery.bench.peer import growing_fleets, relaxed_rules, solve_with_pyvrp

                fleets = []
                if objective == "drones":
                    fleets = [fleet] if fleet else growing_fleets(scenario, ours("optimize").drones)
                outcome = solve_with_pyvrp(scenario, fleets, time_limit, seed, workers)
                relaxed = relaxed_rules(scenario)
            else:
                continue
            effort = seed, time_limit, workers
            yield Run(group, name, solver, *effort, best_known, relaxed, outcome, best_fleet)


def _is_plain(scenario: Scenario) -> bool:
    """Tell whether our model for PyVRP covers a day: one fleet, with no wind, battery or range."""
    fleets = len(scenario.depots) * len(scenario.drones)
    drone = scenario.drones[0]
    return fleets == 1 and not (scenario.wind or drone.battery or drone.round_trip_mi)


def _ours(instance: Instance, method: str, time_limit: float, seed: int, workers: int) -> Outcome:
    started = time.monotonic()
    plan = solve(
        instance.scenario,
        method,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
        objective=instance.objective,
    )
    seconds = time.monotonic() - started
    failure = f"{len(plan.unserved)} unserved" if plan.unserved else ""
    return Outcome(plan.summary.drones, plan.summary.distance_mi, seconds, failure)
