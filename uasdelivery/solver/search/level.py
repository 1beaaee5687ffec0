"""Level the day: choose trips and launches that keep the number of busy drones low at its peak.

Drones are not told apart here. Each minute has a price that rises with the drones busy in it, so
trips move out of crowded minutes and are kept short within them (an augmented Lagrangian).
"""

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search import packing
from uasdelivery.solver.search.limits import fullness
from uasdelivery.solver.search.parts import by_bearing
from uasdelivery.solver.search.solution import Trips
from uasdelivery.solver.search.team import Team
from uasdelivery.solver.search.worker import Worker

_HOT, _COLD = 1.0, 0.04
_WEIGHT = 0.3  # of the objective
# The price of a minute rises by this many times the share by which the busy drones do.
_SOFT, _STIFF = 1.0, 6.0
# The lasting prices close this share of their gap to the present ones in each iteration per order.
_LEARNING = 0.02
_IDLE_EFFORT = 0.33  # that goes to trips at free times, against those at usual prices
_SMALL_FLEET = 4.0  # Smaller ones are no stiffer.
_LEAST_COST = 0.02  # of a minute, so that launches spread even where drones are free
_FULL, _MOST_SURCHARGE = 0.95, 20.0  # A fleet gets dearer while it is fuller than this.
_SEEDS_AN_ORDER = 4
_PART_ITERATIONS = 10  # per order, at most, before the trips are shared out anew


class Levelling:
    """The trips as they stand, and `rates`: the price of a minute by fleet and bin, 1 on average.

    A drone costs its price a day, unless the `fewest` drones are wanted whatever they cost.
    With `keep_trips`, only their launches move.
    """

    def __init__(self, team: Team, trips: Trips, fewest: bool, keep_trips: bool = False) -> None:
        self._team, self.trips, fleets = team, trips, len(team.rules)
        self.rates = np.ones((fleets, len(team.edges) - 1))
        self._busy = packing.mean_busy(trips, fleets, team.edges)
        xy = team.problem.xy[: team.problem.size]
        self._bearing = np.arctan2(*(xy - np.median(xy, axis=0)).T) / (2 * np.pi)
        team.calibrate(trips)
        # What a minute of each fleet costs on average, and the weight of the objective beside it.
        self._costs, self._weight = np.ones(fleets), _WEIGHT
        if not fewest:
            costs = team.rules["per_day"] * team.scale / team.edges[-1]
            self._weight = 1 / max(costs.mean(), 1)
            self._costs = np.maximum(costs * self._weight, _LEAST_COST)
        solitary = team.workers[0].state.orders["solitary"][: team.problem.size].all()
        self._keeps_trips = keep_trips or (fleets == 1 and solitary)
        self._surcharge = np.ones(fleets)  # on fleets that pass their limits

    def run(self, until: float, iterations: float, stop_at_bound: bool = False) -> None:
        """Anneal for `iterations` per order, or until a share of the budget is spent."""
        team, size = self._team, self._team.problem.size
        begun, done = team.budget.spent, 0

        def progress() -> float:
            return max((team.budget.spent - begun) / (until - begun), done / (iterations * size))

        while until > begun and progress() < 1 and not (stop_at_bound and team.is_minimal):
            # Trips change fast at first, so they are shared out anew after 1, 2, 4... iterations.
            workers, pause = self._share_out(), done + min(done + size, _PART_ITERATIONS * size)
            try:
                while done < pause and (share := progress()) < 1:
                    done += self._round(workers, share)
            finally:
                self.trips = Trips.joined(worker.saved for worker in workers)
                team.offer(team.solution(self.trips))

    def _share_out(self) -> list[Worker]:
        """Give each worker a sector, and start most of its steps at trips in the busy hours."""
        team, trips = self._team, self.trips
        team.calibrate(trips)
        middle = (trips.rows["launch"] + trips.rows["length"] / 2) / team.edges[1]
        rate = self.rates[trips.rows["fleet"], middle.astype(int).clip(0, self.rates.shape[1] - 1)]
        dear = self._costs.mean() * np.minimum(rate / usual_rate(self.rates), 1.0)
        of_trip, effort = _IDLE_EFFORT * self._weight + dear, np.empty(team.problem.size)
        effort[trips.stops] = of_trip.repeat(trips.rows["size"])
        shares = of_trip * trips.rows["size"]
        sectors = by_bearing(trips, self._bearing, shares, team.parts, team.rng.random())
        team.each(Worker.load_loose, sectors)
        for worker, (stops, _) in zip(team.workers, sectors, strict=False):
            worker.seed(team.draw(stops, effort[stops], _SEEDS_AN_ORDER * len(stops)))
            worker.status["keeps_trips"] = self._keeps_trips
            worker.status["weight"] = self._weight * team.scale
        return team.workers[: len(sectors)]

    def _round(self, workers: list[Worker], share: float) -> int:
        team, costs = self._team, (self._costs * self._surcharge)[:, None]
        usual = usual_rate(self.rates) * self._costs.mean()
        needed = (self.rates * self._busy).mean(axis=1)  # drones, if trips packed without a gap
        stiffness = _SOFT * (_STIFF / _SOFT) ** share * usual / max(needed.max(), _SMALL_FLEET)
        pressure = _lowered(costs * self.rates + stiffness * self._busy, costs)
        # Every worker sees the same crowding, so each must correct only its share of it.
        own_stiffness = stiffness * len(workers)
        for worker in workers:
            worker.state.pressure[:], worker.status["stiffness"] = pressure, own_stiffness
            worker.charge(np.maximum(pressure, 0))
        heat = _HOT * (_COLD / _HOT) ** share * max(usual, self._weight)
        done = team.round(workers, heat * team.unit)
        self._busy += sum(worker.state.pressure - pressure for worker in workers) / own_stiffness
        learnt = min(_LEARNING * done / team.problem.size, 0.5)
        self.rates += learnt * (np.maximum(pressure, 0) / costs - self.rates)
        if len(costs) > 1:
            excess = np.minimum(fullness(team.rules, needed) / _FULL - 1, 1)
            self._surcharge = np.clip(self._surcharge * np.exp(learnt * excess), 1, _MOST_SURCHARGE)
        return done


def usual_rate(rates: Floats) -> float:
    """Return the price of a minute at the times that have one."""
    mean = rates.mean(axis=0)
    return float(mean @ mean / mean.sum())


def _lowered(pressure: Floats, means: Floats) -> Floats:
    """Lower each row evenly, until its positive part has the given mean."""
    highest = -np.sort(-pressure, axis=1)
    drops = (highest.cumsum(axis=1) - means * pressure.shape[1]) / np.arange(
        1, pressure.shape[1] + 1
    )
    return pressure - drops.max(axis=1, keepdims=True)
