"""What closed airspace costs a plan, in words."""

from collections.abc import Iterator

from uasdelivery.geo.legs import Legs, keys_of
from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS
from uasdelivery.solver.solve import solve
from uasdelivery.views import words
from uasdelivery.views.words import Stat

_ITERATIONS = 50_000
_ORDERS_AT_ONCE = 200  # The savings methods are quadratic.
_SAVINGS = ("parallel", "sequential", "conventional")


def costs(plan: Plan) -> Iterator[Stat]:
    """Yield the zones, the orders lost to them, and the length of the detours."""
    scenario = plan.scenario
    if not (airspace := scenario.airspace):
        return
    matter = sum(bool(words.zone_effect(scenario, zone)) for zone in airspace.zones)
    detail = f"{matter:,} at or below the drones' altitude; {words.buffer_text(scenario)}"
    yield Stat("Zones", f"{len(airspace.zones):,}", detail)
    yield _orders_lost(plan)
    if plan.summary.trips:
        yield _distance(plan)


def _orders_lost(plan: Plan) -> Stat:
    inside, far = sum(entry.rule == "airspace" for entry in plan.unserved), 0
    rest = [plan.order(e.order) for e in plan.unserved if e.rule not in ("airspace", "count")]
    for start in range(0, len(rest), _ORDERS_AT_ONCE):
        day = plan.scenario.replace(orders=rest[start : start + _ORDERS_AT_ONCE], airspace=None)
        free = solve(day, "conventional" if plan.waived else "parallel")
        far += len(day.orders) - sum(entry.rule != "count" for entry in free.unserved)
    causes = {"inside a zone or cut off": inside, "out of reach by the detour": far}
    parts = (f"{n:,} {cause}" if inside and far else cause for cause, n in causes.items() if n)
    detail = ", ".join(parts)
    return Stat("Orders lost to zones", f"{inside + far:,}", detail or "none is blocked by a zone")


def _distance(plan: Plan) -> Stat:
    legs, extra, bent = Legs(plan.scenario), 0.0, 0
    for journey in plan.journeys:
        for trip in (trip for trip in journey.trips if any(trip.via)):
            miles, _ = legs.measure(keys_of(trip), plan.depot_of(journey), plan.drone_of(journey))
            extra, bent = extra + max(trip.distance_mi - sum(miles), 0), bent + 1
    if not bent:
        return Stat("Detours", "None", "every leg is straight")
    share = extra / max(plan.summary.distance_mi - extra, 1e-9)
    return Stat(
        "Detours",
        UNITS[plan.scenario.units].distance.text(extra),
        f"{share:.1%} more than the same trips flown straight; "
        f"on {bent:,} of {words.counted(plan.summary.trips, 'trip')}",
    )


def extra_drones(plan: Plan) -> Stat:
    """Plan the served orders again with no zones, and compare the fleets."""
    ids = {stop.order for j in plan.journeys for trip in j.trips for stop in trip.stops}
    orders = [order for order in plan.scenario.orders if order.id in ids]
    day = plan.scenario.replace(orders=orders, airspace=None)
    if plan.method in _SAVINGS:
        free, who = solve(day, plan.method), f"the {plan.method} method"
    else:
        free, who = solve(day, iterations=_ITERATIONS), "a short search"
    label, ours, theirs = "Extra drones", plan.summary.drones, free.summary.drones
    if free.lower_bound_drones and free.lower_bound_drones >= ours:
        return Stat(label, "None", f"the same orders need {ours:,} even with no zones")
    if free.unserved or theirs >= ours:
        return Stat(label, "None found", f"with no zones, {who} found no smaller fleet")
    detail = f"with no zones, {who} served the same orders with {theirs:,}"
    if plan.proved_bound != ours:
        detail += "; an estimate, as this plan may not be the smallest"
    return Stat(label, f"{ours - theirs:,}", detail)
