"""Judge a plan by flying it again. It shares no timing logic with the solvers."""

from collections import Counter
from collections.abc import Iterator

from uasdelivery.checker.flights import broken_in_flight
from uasdelivery.checker.paths import skies_of
from uasdelivery.checker.reasons import false_reasons
from uasdelivery.checker.violation import Violation
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Depot
from uasdelivery.model.plan import Plan

__all__ = ["Violation", "check", "require_valid"]

_BASELINE, _BASELINE_IGNORES = "conventional", {"hover", "endurance", "range", "battery"}


def check(plan: Plan) -> list[Violation]:
    """Return every rule that the plan breaks, including any that its method waives.

    Misstated figures come last, since one real breach may cause many of them.
    """
    skies = skies_of(plan.scenario)
    found = [*_claims(plan), *_coverage(plan), *_counts(plan), *broken_in_flight(plan, skies)]
    found += false_reasons(plan, skies, _excused(plan))
    return sorted(found, key=lambda fault: fault.rule == "record")


def require_valid(plan: Plan) -> None:
    """Raise an InputError if the plan breaks a rule that its method may not waive."""
    if broken := [str(fault) for fault in check(plan) if fault.rule not in _excused(plan)]:
        raise InputError("\n".join(["The plan fails its check, so it is not used:", *broken[:10]]))


def _excused(plan: Plan) -> set[str]:
    return _BASELINE_IGNORES.intersection(plan.waived) if plan.method == _BASELINE else set()


def _claims(plan: Plan) -> Iterator[Violation]:
    if wrong := [rule for rule in plan.waived if rule not in _excused(plan)]:
        message = (
            f"the plan waives {', '.join(wrong):.200}, but only the method {_BASELINE} may waive "
            "rules, and only hover, endurance, range and battery"
        )
        yield Violation("waived", len(wrong), message)
    bound, drones = plan.lower_bound_drones or 0, len(plan.journeys)
    if bound > drones:
        message = f"the lower bound of {bound} drones is false, since the plan itself has {drones}"
        yield Violation("bound", bound - drones, message)


def _coverage(plan: Plan) -> Iterator[Violation]:
    seen = Counter(entry.order for entry in plan.unserved)
    seen.update(s.order for journey in plan.journeys for t in journey.trips for s in t.stops)
    for order in plan.scenario.orders:
        if (times := seen.pop(order.id, 0)) != 1:
            fault = f"appears {times} times" if times else "is neither served nor listed"
            yield Violation("coverage", abs(times - 1), f"order {order.id} {fault}")
    for id, times in seen.items():
        yield Violation("coverage", times, f"order {id} is not in the scenario")


def _counts(plan: Plan) -> Iterator[Violation]:
    used = [*map(plan.drone_of, plan.journeys), *map(plan.depot_of, plan.journeys)]
    limits: list[Drone | Depot] = [*plan.scenario.drones, *plan.scenario.depots]
    for limited in limits:
        if limited.count and (extra := sum(one is limited for one in used) - limited.count) > 0:
            message = f"the fleet of {limited.count} ({limited.name}) is exceeded by {extra}"
            yield Violation("count", extra, message)
    based = Counter((plan.depot_of(journey), plan.drone_of(journey)) for journey in plan.journeys)
    for (depot, drone), count in based.items():
        if (over := count - (most := depot.most_of(drone))) > 0:
            message = f"the fleet of {most} ({drone.name} at {depot.name}) is exceeded by {over}"
            yield Violation("count", over, message)
