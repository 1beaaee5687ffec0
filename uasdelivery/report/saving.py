"""What a plan saves against the paper's method."""

import numpy as np

from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS
from uasdelivery.report.effort import is_quick_to_plan
from uasdelivery.solver.options import METHODS
from uasdelivery.solver.solve import solve
from uasdelivery.views import words
from uasdelivery.views.words import Stat, money

_LABEL = "Against the paper"
_NARROW_MIN, _NARROW_SHARE = 45, 0.9


def against_the_paper(plan: Plan) -> Stat | None:
    """Return the saving; None where the comparison would be unfair, empty or slow.

    The paper times each launch to reach its first order as the window opens. With wide windows
    that sends everything out at once, and any method would look good beside it.
    """
    if plan.method == "parallel" or plan.method not in METHODS or not plan.summary.trips:
        return None
    narrow = np.mean([o.due_min - o.ready_min <= _NARROW_MIN for o in plan.scenario.orders])
    return _saving(plan) if narrow >= _NARROW_SHARE and is_quick_to_plan(plan.scenario) else None


def _saving(plan: Plan) -> Stat:
    paper = solve(plan.scenario, "parallel")
    ours, theirs = plan.summary, paper.summary
    distance = UNITS[plan.scenario.units].distance.text(theirs.distance_mi, ",.0f")
    detail = f"its method needs {words.counted(theirs.drones, 'drone')} and {distance}"
    if orders := len(paper.unserved) - len(plan.unserved):
        served = len(plan.scenario.orders) - len(paper.unserved)
        return Stat(_LABEL, _difference(orders, "order"), f"{detail} to serve {served:,}")
    if ours.cost is not None and theirs.cost:
        change = ours.cost / theirs.cost - 1
        cost = f"{abs(change):.1%} {'dearer' if change > 0 else 'cheaper'}"
        if abs(change) < 0.0005:
            detail += ", at the same cost"
        elif ours.drones == theirs.drones:
            return Stat(_LABEL, cost, f"{detail}, and costs {money(plan.scenario, theirs.cost)}")
        else:
            detail = f"and {cost}; {detail}, and costs {money(plan.scenario, theirs.cost)}"
    if drones := ours.drones - theirs.drones:
        return Stat(_LABEL, _difference(drones, "drone"), detail)
    if abs(change := ours.distance_mi / max(theirs.distance_mi, 1e-9) - 1) < 0.0005 or change == -1:
        return Stat(_LABEL, "No saving", detail)
    return Stat(_LABEL, f"{abs(change):.1%} {'farther' if change > 0 else 'shorter'}", detail)


def _difference(count: int, noun: str) -> str:
    return words.counted(abs(count), f"{'more' if count > 0 else 'fewer'} {noun}")
