"""Find which fleets can fly each order alone, and why no fleet can fly the others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uasdelivery.model.hours import DAY_MIN
from uasdelivery.model.plan import Unserved
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import UNITS
from uasdelivery.solver.problem import ANY_DEPOT, Fleet, Problem
from uasdelivery.solver.timing import STAGE_RULES, Timer

# A row for each order, and a column for each fleet.
CanFly = NDArray[np.bool_]

# If fleets fail for different reasons, the last one in this list is reported.
_REASONS = {
    "wind": "the drone's {speed} make no headway against a wind of {wind}",
    "airspace": "{zones}",
    "payload": "it weighs {overweight} more than the payload of {payload}",
    "endurance": "the round trip to a site {distance} away takes {excess:,.2f} min more "
    "than the endurance of {fleet.drone.endurance_min:g} min",
    "range": "the round trip to a site {distance} away takes {beyond} more "
    "than the range of {range}",
    "battery": "the round trip to a site {distance} away takes {excess:,.1f} Wh more "
    "than the {fleet.usable_wh:,.1f} Wh that the battery holds above its reserve",
    "window": "the earliest possible flight arrives {excess:,.2f} min after its window ends",
    "hours": "the drone would be back {excess:,.2f} min after closing hours",
}
_RULES = [*_REASONS, "station"]
_TOO_WINDY = "it is too windy for the drone, at {wind}"


class _Miss(NamedTuple):
    """The rule that stops one fleet. A miss in spite of stations brings its own words."""

    fleet: Fleet
    rule: str
    excess: float
    why: str = ""


def who_can_fly(scenario: Scenario, problem: Problem) -> tuple[CanFly, list[Unserved]]:
    """Return who can fly what, and each order that nobody can with the rule that forbids it."""
    can_fly = np.zeros((problem.size, len(problem.fleets)), dtype=bool)
    misses: dict[int, list[_Miss]] = {}
    for column, fleet in enumerate(problem.fleets):
        timer = Timer(problem, fleet)
        for number in np.flatnonzero(np.isin(problem.tied, (ANY_DEPOT, fleet.depot))).tolist():
            if broken := timer.broken_rule([number]):
                misses.setdefault(number, []).append(_Miss(fleet, *broken))
            else:
                can_fly[number, column] = True
    misses = {number: misses[number] for number in np.flatnonzero(~can_fly.any(axis=1)).tolist()}
    if problem.stations and misses:
        misses = _in_spite_of_stations(scenario, problem, misses)
    return can_fly, [_unserved(scenario, problem, *entry) for entry in misses.items()]


def _in_spite_of_stations(
    scenario: Scenario, problem: Problem, misses: dict[int, list[_Miss]]
) -> dict[int, list[_Miss]]:
    from uasdelivery.solver.stations.reasons import Causes  # numba is slow to import.

    unit = UNITS[scenario.units].distance
    causes = {fleet: Causes(problem, fleet, unit) for fleet in problem.fleets}
    return {
        number: [
            _Miss(miss.fleet, *causes[miss.fleet].of(number, miss.rule))
            if miss.rule in STAGE_RULES
            else miss
            for miss in own
        ]
        for number, own in misses.items()
    }


def no_room(problem: Problem) -> str:
    """Return the reason for an order that a fixed fleet leaves out."""
    several = len(problem.fleets) > 1
    first = problem.fleets[0]
    most = min(first.depot_count, first.kind_count, first.own_count)
    fleet = "the drones allowed" if several else f"the fleet of {most:.0f}"
    return f"Did not fit: it can be flown, but {fleet} had no room."


def _unserved(scenario: Scenario, problem: Problem, number: int, misses: list[_Miss]) -> Unserved:
    fleet, rule, excess, words = max(misses, key=lambda m: (_RULES.index(m.rule), -m.excess))
    miles = problem.legs(fleet, problem.home(fleet), [number])[0][0]
    units, as_given = UNITS[scenario.units], ".4g" if scenario.units == "metric" else "g"
    wind = units.speed.text(problem.wind.speed_mph, ".4g") if problem.wind else ""
    outrun = problem.wind and problem.wind.speed_mph >= fleet.drone.speed_mph
    why = words or (_TOO_WINDY if rule == "wind" and not outrun else _REASONS[rule]).format(
        zones=_in_the_way(scenario, problem, fleet, number) if rule == "airspace" else "",
        excess=excess,
        fleet=fleet,
        wind=wind,
        speed=units.speed.text(fleet.drone.speed_mph, as_given),
        overweight=units.weight.text(excess, ".4g"),
        payload=units.weight.text(fleet.drone.payload_lb, as_given),
        distance=units.distance.text(miles),
        beyond=units.distance.text(excess, ",.2f"),
        range=units.distance.text(fleet.drone.range_mi, ".4g"),
    )
    if rule not in ("wind", "airspace", "payload"):
        why += ", by way of a detour" if not words and problem.via(fleet, [number]) else ""
        why += f", in a wind of {wind}" if wind else ""
    if rule == "window" and fleet.drone.slack_min:
        why += f", less a slack of {fleet.drone.slack_min:g} min"
    if rule in ("window", "hours") and (release := problem.release[number]) > fleet.opening:
        later = " on a later day" if scenario.hours.open_min + release >= DAY_MIN else ""
        when = f"minute {release:g}" if scenario.planar else scenario.hours.clock(release) + later
        why += f"; the parcel is released at {when}"
    if len(problem.fleets) > 1 and rule != "airspace":
        why += f"; {fleet.drone.name} from {scenario.depots[fleet.depot].name} comes closest"
    return Unserved(scenario.orders[number].id, f"Cannot be flown: {why}.", rule)


def _in_the_way(scenario: Scenario, problem: Problem, fleet: Fleet, number: int) -> str:
    ways, line = problem.airways[fleet.kind], problem.xy[[number, problem.home(fleet)]]
    assert ways
    for place, point in (("its site", line[:1]), (scenario.depots[fleet.depot].name, line[1:])):
        if names := ways.obstacles.names(point):
            return f"{place} is inside closed airspace, {names}"
    return f"its site is cut off by closed airspace, {ways.obstacles.names(line)}"
