"""Set a search up, run its objective, and return its best plan however it ends."""

import logging
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
from numpy.typing import NDArray

from uasdelivery.solver.budget import Budget
from uasdelivery.solver.flyable import CanFly
from uasdelivery.solver.jit import is_cached
from uasdelivery.solver.options import Options
from uasdelivery.solver.oversight import Overseer
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search import objectives
from uasdelivery.solver.search.neighbours import near_together, nearest_orders
from uasdelivery.solver.search.repack import repack
from uasdelivery.solver.search.setup import make_states
from uasdelivery.solver.search.start import SAVINGS_ORDERS, begin, savings_start, stopgap
from uasdelivery.solver.search.team import Team
from uasdelivery.solver.search.worker import Worker
from uasdelivery.solver.timing import Flown

log = logging.getLogger(__name__)


def search_order(problem: Problem) -> NDArray[np.intp]:
    """Return the orders in the sequence that a search is quickest with.

    A small day keeps its own, by which the savings method breaks ties.
    """
    return near_together(problem) if problem.size > SAVINGS_ORDERS else np.arange(problem.size)


def search(
    problem: Problem,
    can_fly: CanFly,
    options: Options,
    budget: Budget,
    overseer: Overseer,
    start: Flown | None = None,
) -> tuple[Flown, bool]:
    """Return the best journeys found, and whether the search ran to its end without Ctrl-C."""
    with ThreadPoolExecutor(options.threads) as threads:
        try:
            start = start or savings_start(problem, can_fly)
            workers = _ready_workers(problem, can_fly, options, threads, overseer)
            team = Team(problem, workers, threads, budget, overseer, options)
            trips = begin(team, start)
        except KeyboardInterrupt:
            log.info("Interrupted before the search began, so this is only a rough plan.")
            return stopgap(problem, can_fly, start or []), False
        finished = True
        try:
            budget.start()
            if problem.stations:
                budget.usual_pace = workers[0].pace
            objectives.pursue(team, trips)
        except KeyboardInterrupt:
            finished = False
        finally:
            overseer.stop_proof()
    team.offer(repack(team, team.best.trips, thorough=True))
    return team.best.flown(problem), finished


def _ready_workers(
    problem: Problem, can_fly: CanFly, options: Options, threads: Executor, overseer: Overseer
) -> list[Worker]:
    states = make_states(problem, can_fly, options, nearest_orders(problem, threads))
    first, *_ = workers = [Worker(state) for state in states]
    with nullcontext() if is_cached(first.kernel) else overseer.compiling():
        first.kernel(first.state, 0, 0.0)
    return workers
