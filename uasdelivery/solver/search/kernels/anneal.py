"""The inner loop: ruin, recreate, and keep or undo by simulated annealing."""

import math

from uasdelivery.solver.jit import kernel, step
from uasdelivery.solver.records import SLACK
from uasdelivery.solver.reference import by_reference
from uasdelivery.solver.search.kernels.chance import below, uniform
from uasdelivery.solver.search.kernels.changes import cost_change, edit_trip, finish
from uasdelivery.solver.search.kernels.pressure import settle
from uasdelivery.solver.search.kernels.recreate import recreate
from uasdelivery.solver.search.kernels.ruin import pick_seed, ruin
from uasdelivery.solver.search.kernels.state import NO_DRONES, State
from uasdelivery.solver.search.kernels.transfer import load_saved, save

_MOST_PENALISED = 16  # pooled orders whose penalty grows in one iteration


@kernel
def anneal_plain(state: State, iterations: int, temperature: float) -> int:
    return _anneal(by_reference(state), iterations, temperature)


@kernel
def anneal_general(state: State, iterations: int, temperature: float) -> int:
    """The same under a name of its own, by which `is_cached` can tell the kernels apart."""
    return _anneal(by_reference(state), iterations, temperature)


@kernel
def anneal_stations(state: State, iterations: int, temperature: float) -> int:
    return _anneal(by_reference(state), iterations, temperature)


@step
def _anneal(state: State, iterations: int, temperature: float) -> int:
    """Search, and return the iterations done. While penalties grow, stop once all is served.

    With no iterations, load the saved solution instead.
    """
    status = state.status[0]
    if not iterations:
        load_saved(state)
    # Saving takes time in proportion to the orders, so large days save small gains less often.
    pause = status.slots // 128
    saved_at = -pause
    for iteration in range(iterations):
        _try_step(state, temperature)
        last = iteration == iterations - 1
        if status.saves_best:
            shorter = status.lost == status.best_lost and status.value < status.best_value - SLACK
            due = status.lost < status.best_lost and (status.pooled < _MOST_PENALISED or last)
            due |= shorter and (iteration - saved_at >= pause or last)
        else:
            due = last
        if due and not status.late:
            save(state)
            saved_at = iteration
        if status.growth:
            if not status.pooled and not status.late:
                if not due:
                    save(state)
                return iteration + 1
            first = below(state, max(status.pooled - _MOST_PENALISED + 1, 1))
            for at in range(first, min(first + _MOST_PENALISED, status.pooled)):
                state.penalty[state.pool[at]] += status.growth
    return iterations


@step
def _try_step(state: State, temperature: float) -> None:
    status = state.status[0]
    threshold = SLACK - temperature * math.log(1 - uniform(state))
    seed = pick_seed(state)
    if not status.keeps_trips:
        ruin(state, seed)
        allowance = threshold - cost_change(state)
        for at in range(status.removed):
            allowance += state.penalty[state.removed[at]]  # charged again if the order stays out
        finish(state, recreate(state, allowance) and _is_accepted(state, threshold))
    if status.mode == NO_DRONES:
        _move_launch(state, state.visits[seed].trip)
        finish(state, _is_accepted(state, threshold))


@step
def _is_accepted(state: State, threshold: float) -> bool:
    allowance = threshold - cost_change(state)
    return allowance >= 0 and (state.status[0].mode != NO_DRONES or settle(state, allowance))


@step
def _move_launch(state: State, number: int) -> None:
    """Launch a trip at another time, more often near than far."""
    trip = edit_trip(state, number)
    earliest = min(trip.wake, trip.last)
    launch = trip.launch + (2 * uniform(state) - 1) * uniform(state) * 1.5 * (trip.last - earliest)
    trip.launch = min(max(launch, earliest), trip.last)
    trip.until = max(trip.launch, trip.wake) + trip.busy + trip.rest
