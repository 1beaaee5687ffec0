"""How each objective spends the budget on the phases of the search."""

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.level import Levelling
from uasdelivery.solver.search.polish import polish
from uasdelivery.solver.search.repack import repack
from uasdelivery.solver.search.shed import shed
from uasdelivery.solver.search.solution import Trips
from uasdelivery.solver.search.squeeze import squeeze
from uasdelivery.solver.search.start import begin, savings_start
from uasdelivery.solver.search.team import Team

# Iterations per order: of levelling where the fleet matters, of levelling where it does not, and
# that shedding leaves over for polishing if the budget allows.
_LEVELLING, _BRIEF_LEVELLING, _POLISHING = 1500, 30, 2000
# Iterations, per order and in all, that spread the launches of finished trips to spare drones.
_SPREADING, _MOST_SPREADING = 100, 300_000
# Levelling takes at most this share of the budget, or more if there are few iterations per order.
_LEVELLING_SHARE, _HURRIED_LEVELLING_SHARE = 0.4, 0.7
_POLISHING_SHARE = 0.6  # at most, of what levelling leaves
_SHEDDING_SHARE = 0.5  # of the budget, where each drone flies one trip
_SETTLED = 3000  # iterations per order, after which polishing seldom gains
_KIND_TRIALS = 0.6  # of the budget


def pursue(team: Team, trips: Trips) -> None:
    """Improve the team's best solution, starting from trips that hold every order."""
    if team.fewest_drones and team.one_trip_each:
        _fewest_trips(team, trips)
    elif team.fewest_drones:
        _fewest_drones(team, trips)
    elif team.rules["per_day"].any():
        _least_cost(team, trips)
    else:
        _least_value(team, trips)


def _fewest_drones(team: Team, trips: Trips) -> None:
    """Level the day, shed drones, and shorten the miles with those that are left."""
    share = float(
        np.interp(np.log10(_effort(team)), (1.5, 2.7), (_HURRIED_LEVELLING_SHARE, _LEVELLING_SHARE))
    )
    if team.parts < len(team.workers):  # Levelling leaves a core idle.
        team.start_proof()
    rates = _level(team, trips, share, _LEVELLING)
    if _serve_all(team, rates):
        team.start_proof()
        polishing = np.clip(_POLISHING / _effort(team), 0.08, _POLISHING_SHARE * (1 - share))
        shed(team, rates, until=1 - polishing)
        if team.is_minimal:
            team.budget.needs_only(_SETTLED * team.problem.size / team.workers[0].pace)
        polish(team, team.best.drones, until=1)


def _fewest_trips(team: Team, trips: Trips) -> None:
    """Where a drone flies only one trip, the hour of its launch is not worth levelling."""
    rates = np.ones_like(_level(team, trips, 0.05, _BRIEF_LEVELLING))
    if _serve_all(team, rates):
        shed(team, rates, until=_SHEDDING_SHARE)
        polish(team, team.best.drones, until=1)


def _least_value(team: Team, trips: Trips) -> None:
    """Lower the miles, the energy or a cost to which drones add nothing, and then the drones."""
    rates = _level(team, trips, 0.3, _BRIEF_LEVELLING)
    if team.best.lost:
        rates = _level(team, trips, 0.3, _LEVELLING / 5, fewest=True)
    if _serve_all(team, rates):
        polish(team, _plenty(team), until=1)
    with team.off_budget(min(_SPREADING * team.problem.size, _MOST_SPREADING)):
        levelling = Levelling(team, team.best.trips, fewest=True, keep_trips=True)
        levelling.run(until=1, iterations=np.inf)
    team.offer(repack(team, levelling.trips))


def _least_cost(team: Team, trips: Trips) -> None:
    """Lower a cost in which each drone has a price.

    Annealing seldom empties a drone, or changes a whole fleet's type. So let all kinds, and then
    each in turn, have the orders that they can fly, shed drones, and polish the cheapest plan seen.
    """
    can_fly, kinds = team.workers[0].state.can_fly, team.rules["kind"]
    everything, seen = can_fly.copy(), [team.best]
    choices = [kinds >= 0] + [kinds == kind for kind in range(kinds.max() + 1) if kinds.any()]
    try:
        for number, chosen in enumerate(choices):
            begun, until = team.budget.spent, _KIND_TRIALS * (number + 1) / len(choices)
            if begun >= until:
                continue
            own, team.fewest_drones = everything & chosen, False
            can_fly[:] = np.where(own.any(axis=1, keepdims=True), own, everything)
            if number:
                trips = begin(team, savings_start(team.problem, can_fly))
            rates = _level(team, trips, (begun + until) / 2, _LEVELLING)
            seen.append(team.best)
            team.fewest_drones = True
            if not team.best.lost:
                seen += shed(team, rates, until)
    finally:
        can_fly[:], team.fewest_drones = everything, False
        team.best = min(team.best, *seen, key=team.rank)
    if _serve_all(team, np.ones((len(kinds), len(team.edges) - 1))):
        polish(team, _plenty(team), until=1)


def _level(
    team: Team, trips: Trips, until: float, iterations: float, fewest: bool = False
) -> Floats:
    """Level some trips, offer them packed, and return the prices of time."""
    if team.problem.most_drones < team.bound:  # Most of the trips will not be flown.
        iterations = min(iterations, _BRIEF_LEVELLING)
    levelling = Levelling(team, trips, fewest or team.fewest_drones)
    levelling.run(until, iterations, stop_at_bound=team.fewest_drones)
    team.offer(repack(team, levelling.trips))
    team.calibrate(team.best.trips)
    return levelling.rates


def _serve_all(team: Team, rates: Floats) -> bool:
    """Serve as much as limits on the fleet allow, and tell whether the search may go on.

    If several fleets cannot serve every order, some budget is left for a search on the rest.
    """
    if not team.best.lost:
        return True
    drones, several, budget = _plenty(team), len(team.rules) > 1, team.budget
    if drones >= team.bound:
        until = budget.spent + (1 - budget.spent) * 0.3
        squeeze(team, team.day(team.best, drones), rates, lambda: budget.spent < until)
    if team.best.lost:
        until = budget.spent + (1 - budget.spent) * (0.5 if several else 0.7)
        polish(team, drones, until, time_price=1.0)
    if team.best.lost and not several:
        polish(team, drones, until=1)
    return not team.best.lost


def _plenty(team: Team) -> int:
    """Return as many drones as are allowed and of use. Idle ones slow a step, so keep them few."""
    return min(team.problem.most_drones, 2 * team.best.drones + 10)


def _effort(team: Team) -> float:
    """Return the iterations per order that the whole budget will give."""
    return max(team.budget.expected * team.parts / team.problem.size, 1.0)
