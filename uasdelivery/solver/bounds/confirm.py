"""Work out again a bound that was only read from a plan's file."""

import logging
import time
from dataclasses import replace

from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan, numbered_trips
from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.bounds.relaxed import Relaxed, relax
from uasdelivery.solver.flyable import who_can_fly
from uasdelivery.solver.options import cores
from uasdelivery.solver.problem import make_problem

UNASKED_S = 10.0  # of proof on a small day

log = logging.getLogger(__name__)


def with_bound_tested(plan: Plan, seconds: float | None = 0) -> Plan:
    """Return a plan with `bound_confirmed` set, after the quick bound and some seconds of proof.

    None is a short proof on a small day, and none on a large one.
    """
    stated = plan.lower_bound_drones
    if stated is None or stated <= min(len(plan.journeys), 1):
        return replace(plan, bound_confirmed=True)
    day = _served(plan) if stated <= len(plan.journeys) else None
    bound = quick_bound(day) if day else 0
    if day and bound < stated and seconds != 0:
        bound = _proved(day, bound, stated, seconds)
    return replace(plan, bound_confirmed=bound >= stated)


def _served(plan: Plan) -> Relaxed | None:
    """Return the day of the served orders; None if the plan serves any that cannot be flown."""
    ids = {stop.order for _, _, trip in numbered_trips(plan) for stop in trip.stops}
    orders = [order for order in plan.scenario.orders if order.id in ids]
    day = plan.scenario.model_copy(update={"orders": orders})
    try:
        problem = make_problem(day, plan.waived)
    except InputError:
        return None
    return None if who_can_fly(day, problem)[1] else relax(problem)


def _proved(day: Relaxed, known: int, wanted: int, seconds: float | None) -> int:
    from uasdelivery.solver.bounds.proof import Proof, compile_kernels, is_cheap

    if seconds is None and not is_cheap(day):
        return known
    seconds = seconds or UNASKED_S
    log.info("Proving the plan's lower bound again, for up to %g s.", seconds)
    compile_kernels()
    proof, deadline = Proof(day, known, cores()), time.monotonic() + seconds
    proof.work((), lambda: proof.bound < wanted and time.monotonic() < deadline)
    return proof.bound
