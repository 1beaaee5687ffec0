"""Set aside the orders that cannot be flown even alone."""

from uasdelivery.model.plan import Unserved
from uasdelivery.model.scenario import Drone, Order, Scenario
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.timing import Timer

_REASONS = {
    "payload": "it weighs {excess:.4g} lb more than the payload of {drone.payload_lb:g} lb",
    "endurance": "the round trip to a site {miles:,.1f} mi away takes {excess:,.2f} min more "
    "than the endurance of {drone.endurance_min:g} min",
    "window": "the earliest possible flight arrives {excess:,.2f} min after its window ends",
    "hours": "the drone would be back {excess:,.2f} min after closing hours",
}


def screen(scenario: Scenario, drone: Drone) -> tuple[list[Order], list[Unserved]]:
    """Return the orders that `drone` can fly, and the others with the rule that forbids each."""
    problem = make_problem(scenario, scenario.orders, drone)
    timer = Timer(problem)
    flyable, unserved = [], []
    for number, order in enumerate(scenario.orders):
        if broken := timer.broken_rule([number]):
            rule, excess = broken
            why = _REASONS[rule].format(excess=excess, drone=drone, miles=problem.depot_mi[number])
            unserved.append(Unserved(order.id, f"Cannot be flown: {why}.", rule))
        else:
            flyable.append(order)
    return flyable, unserved
