"""Why orders are unserved, in the units that the scenario shows now."""

from uasdelivery.model.plan import Plan, Unserved
from uasdelivery.model.units import UNITS
from uasdelivery.solver.flyable import who_can_fly
from uasdelivery.solver.problem import make_problem

_WITHOUT_AMOUNTS = ("", "count", "airspace")  # rules


def unserved_reasons(plan: Plan) -> dict[str, str]:
    """Return the reason for each unserved order, by its id.

    A plan may have been made in other units than it is shown in, so the solver words its reasons
    again. A reason that the solver would not give, such as another tool's, stays as it is.
    """
    reasons = {entry.order: entry.reason for entry in plan.unserved}
    ids = {entry.order for entry in plan.unserved if entry.rule not in _WITHOUT_AMOUNTS}
    if not ids:
        return reasons
    day = plan.scenario.model_copy(
        update={"orders": [order for order in plan.scenario.orders if order.id in ids]}
    )
    problem = make_problem(day, plan.waived)

    def worded(units: str) -> list[Unserved]:
        return who_can_fly(day.model_copy(update={"units": units}), problem)[1]

    (other,) = UNITS.keys() - {day.units}
    for then, now in zip(worded(other), worded(day.units), strict=True):
        if reasons[then.order] == then.reason:
            reasons[then.order] = now.reason
    return reasons
