"""Why orders are unserved, in the units that the scenario shows now."""

from functools import lru_cache

from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS
from uasdelivery.solver.flyable import no_room, who_can_fly
from uasdelivery.solver.problem import make_problem


def unserved_reasons(plan: Plan) -> dict[str, str]:
    """Return the reason for each unserved order, by its id.

    A plan may have been made in other units than it is shown in, so the solver words its reasons
    again. A reason that the solver would not give, such as another tool's, stays as it is.
    """
    own = own_reasons(plan) if plan.unserved else {}
    return {
        entry.order: own[entry.order][0]
        if entry.reason in own.get(entry.order, ())
        else entry.reason
        for entry in plan.unserved
    }


@lru_cache(maxsize=1)  # Each of a plan's outputs asks.
def own_reasons(plan: Plan) -> dict[str, list[str]]:
    """Return what the solver would say of each unserved order, in the scenario's units first."""
    ids = {entry.order for entry in plan.unserved}
    day = plan.scenario.model_copy(
        update={"orders": [order for order in plan.scenario.orders if order.id in ids]}
    )
    if not day.orders:
        return {}
    problem, worded = make_problem(day, plan.waived), dict[str, list[str]]()
    for units in dict.fromkeys([day.units, *UNITS]):
        for entry in who_can_fly(day.model_copy(update={"units": units}), problem)[1]:
            worded.setdefault(entry.order, []).append(entry.reason)
    return {order.id: worded.get(order.id, [no_room(problem)]) for order in day.orders}
