"""One thread's search: what goes into its state, and what comes out."""

import time

import numpy as np

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.search.kernels.anneal import anneal_general, anneal_plain, anneal_stations
from uasdelivery.solver.search.kernels.state import ELSEWHERE, NO_DRONES, NONE, State
from uasdelivery.solver.search.parts import Part, whole_shifts
from uasdelivery.solver.search.solution import Ints, Trips

# In iterations a second. Choosing the landings of a long trip makes each far slower.
_FIRST_PACE, _STATIONS_PACE = 20_000.0, 2_000.0


class Worker:
    """Anneals a part of the day. `pace` is its iterations a second of late."""

    def __init__(self, state: State) -> None:
        self.state, self.status = state, state.status[0]
        self.pace = _STATIONS_PACE if state.network else _FIRST_PACE
        general = anneal_stations if state.network else anneal_general
        self.kernel = general if state.general else anneal_plain

    def load(self, part: Part, mode: int, *, saves_best: bool) -> None:
        """Start on a part, with no prices on time and no overrun allowed."""
        state, status, (stops, rows) = self.state, self.status, part.trips
        orders, drones = part.orders, len(part.shifts)
        slots = 2 * drones + len(orders) + 1
        for records in (state.visits, state.kept_visits):
            records["trip"] = ELSEWHERE
            records["trip"][orders] = NONE
        trips = state.trips[:slots]
        trips.view(np.uint8)[:] = state.seen[:slots] = 0
        heads, ends = trips[:drones], trips[drones : 2 * drones]
        heads["prev"] = ends["next"] = NONE
        heads["next"], ends["prev"] = np.arange(drones, 2 * drones), np.arange(drones)
        heads["fleet"], heads["free"] = part.shifts["fleet"], part.shifts["start"]
        ends["last"] = ends["latest"] = part.shifts["end"]
        ends["wake"] = ends["free"] = np.inf
        state.kept_trips[:slots].view(np.uint8)[:] = trips.view(np.uint8)
        state.pool[: len(orders)], state.slot[orders] = orders, np.arange(len(orders))
        state.saved_stops[: len(stops)], state.saved_trips[: len(rows)] = stops, rows
        state.status[:] = state.price[:] = state.overrun_price[:] = 0
        status["mode"], status["saves_best"] = mode, saves_best
        status["drones"], status["cursor"], status["slots"] = drones, 2 * drones, slots
        status["pooled"], status["saved"] = len(orders), len(rows)
        state.roster[:drones], status["roster"] = np.arange(drones), drones
        status["lost"] = state.orders["worth"][orders].sum()
        self.kernel(state, 0, 0.0)

    def load_loose(self, trips: Trips) -> None:
        """Start on some trips that are in no journeys."""
        trips.rows["journey"], one_each = trips.rows["fleet"], np.ones(len(self.state.rules), int)
        self.load(Part(trips, whole_shifts(one_each), trips.stops[:0]), NO_DRONES, saves_best=False)

    def seed(self, orders: Ints) -> None:
        """Start the coming steps at these orders, in turn."""
        count = min(len(orders), len(self.state.seeds))
        self.state.seeds[:count], self.status["seeds"] = orders[:count], count

    def charge(self, rates: Floats) -> None:
        """Set the price of a drone's minute, by bin or by fleet and bin."""
        self.state.price[:, 1:] = rates.cumsum(axis=-1) * self.state.rules[0]["bin_min"]

    def run(self, iterations: int, temperature: float) -> int:
        """Anneal, and return the iterations done."""
        began = time.perf_counter()
        done = self.kernel(self.state, iterations, temperature)
        if done == iterations:
            self.pace = (self.pace + done / max(time.perf_counter() - began, 1e-6)) / 2
        return done

    @property
    def result(self) -> tuple[float, float]:
        """The worth left out of the saved solution, and its value."""
        return self.status["best_lost"], self.status["best_value"]

    @property
    def saved(self) -> Trips:
        """The best or the last solution, as `load` asked. Its trips are in no journeys."""
        rows = self.state.saved_trips[: self.status["saved"]].copy()
        return Trips(self.state.saved_stops[: rows["size"].sum()].copy(), rows)
