"""The inner loop: ruin, recreate, and keep or undo by simulated annealing."""

import math

from uasdelivery.solver.jit import kernel, step
from uasdelivery.solver.search.basics import cost_change, depot, keep, undo, uniform
from uasdelivery.solver.search.recreate import recreate
from uasdelivery.solver.search.ruin import ruin
from uasdelivery.solver.search.state import NO_OVERRUN, SLACK, State
from uasdelivery.solver.search.tours import save_best
from uasdelivery.solver.search.trips import retime


@kernel
def anneal_plain(s: State, iterations: int, temperature: float) -> int:
    return _anneal(s, iterations, temperature)


@kernel
def anneal_rich(s: State, iterations: int, temperature: float) -> int:
    """The same under a name of its own, by which `announce` can tell if it is compiled."""
    return _anneal(s, iterations, temperature)


@step
def _anneal(s: State, iterations: int, temperature: float) -> int:
    """Search, and return the iterations done. While penalties grow, stop once all is served."""
    status = s.status[0]
    for number in range(depot(s) + 1, len(s.trips)):
        if s.trips[number].size:
            retime(s, number)  # prices may have changed since the last call
    keep(s)
    # Saving takes time in proportion to the orders, so large days save small gains less often.
    pause = depot(s) // 128
    saved_at = -pause
    for iteration in range(iterations):
        ruin(s)
        threshold = -temperature * math.log(1 - uniform(s))
        allowance = threshold - cost_change(s)
        for order in s.removed[: status.removed]:
            allowance += s.penalty[order]  # recreate charges it again if the order stays out
        if recreate(s, allowance) and cost_change(s) <= threshold + SLACK:
            keep(s)
        else:
            undo(s)
        due = iteration - saved_at >= pause or iteration == iterations - 1
        shorter = status.lost == status.best_lost and status.value < status.best_value - SLACK
        better = status.lost < status.best_lost or (shorter and due)
        if status.overrun < NO_OVERRUN and better:
            save_best(s)
            saved_at = iteration
        if status.growth:
            if not status.best_lost:
                return iteration + 1
            for order in s.pool[: status.pooled]:
                s.penalty[order] += status.growth
    return iterations
