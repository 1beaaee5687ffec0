"""The linear programme: cover the orders with known trips, using the fewest drones at a time."""

import time
from collections.abc import Iterable

import highspy
import numpy as np
from scipy import sparse

from uasdelivery.geo.frame import Floats
from uasdelivery.solver.bounds.kernels import Prices
from uasdelivery.solver.bounds.pricing import Column

_COLUMNS_PER_ROW = 5
_FIRST_SLOTS = 240
_MOST_SLOTS = 1920


class Master:
    """Rows are the orders, then the balance of drones at the end of each slot of the day."""

    def __init__(self, orders: int, horizon: float) -> None:
        self._orders, self._slots, self._slot = orders, _FIRST_SLOTS, horizon / _FIRST_SLOTS
        self._fleet = np.inf
        self._columns: list[Column] = []

    def add(self, columns: Iterable[Column]) -> bool:
        """Add trips, and tell whether any was new."""
        before = len(self._columns)
        self._columns = list(dict.fromkeys([*self._columns, *columns]))
        return len(self._columns) > before

    def refine(self) -> bool:
        """Halve the slots, unless they are as short as they may be."""
        if self._slots >= _MOST_SLOTS:
            return False
        self._slots, self._slot = self._slots * 2, self._slot / 2
        return True

    def solve(self, deadline: float) -> Prices:
        """Return the duals. The whole day costs 1, so the orders' worth totals the fleet."""
        trips = self._matrix(self._columns)
        highs = highspy.Highs()
        options: dict[str, str | float] = {
            "output_flag": False,
            "solver": "ipm",
            "run_crossover": "off",  # duals from the interior swing far less between rounds
            "presolve": "off",
            "ipm_optimality_tolerance": 1e-5,
            "time_limit": max(deadline - time.monotonic(), 0.0),
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.passModel(self._programme(trips))
        highs.run()
        duals = np.array(highs.getSolution().row_dual)
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            raise TimeoutError
        before, self._fleet = self._fleet, duals[: self._orders].sum()
        if self._fleet < 0.997 * before:  # without progress, the same trips would only return
            self._drop_worst(trips.T @ duals)
        # Whatever HiGHS returned, these are prices from which a bound may be drawn.
        duals = np.nan_to_num(duals).clip(0, self._orders)
        clock = np.maximum.accumulate(np.append(0.0, duals[self._orders :].clip(max=1)))
        return Prices(duals[: self._orders], clock, self._slot)

    def gains(self, columns: list[Column], prices: Prices) -> Floats:
        """Return the worth of each trip's orders less the cost of its time."""
        return self._matrix(columns).T @ np.append(prices.worth, prices.clock[1:])

    def _drop_worst(self, gains: Floats) -> None:
        kept = np.argsort(-gains)[: _COLUMNS_PER_ROW * (self._orders + self._slots)]
        self._columns = [self._columns[number] for number in np.sort(kept)]

    def _matrix(self, columns: list[Column]) -> sparse.csc_array:
        stops = [stop for column in columns for stop in column.stops]
        starts = np.cumsum([0, *(len(column.stops) for column in columns)])
        cover = sparse.csc_array((np.ones(len(stops)), stops, starts), (self._orders, len(columns)))
        taken = self._edges([c.launch for c in columns]) - self._edges([c.free for c in columns])
        return sparse.vstack([cover, taken], format="csc")

    def _edges(self, times: list[float]) -> sparse.csc_array:
        """Share each time between the edges of its slot. Opening needs no row."""
        at = (np.array(times) / self._slot).round(7).clip(0, self._slots)
        edge, columns = np.minimum(at.astype(int), self._slots - 1), np.arange(len(times))
        places = np.append(edge, edge + 1), np.tile(columns, 2)
        shares = np.append(edge + 1 - at, at - edge)
        return sparse.csc_array((shares, places), (self._slots + 1, len(times)))[1:]

    def _programme(self, trips: sparse.csc_array) -> highspy.HighsLp:
        """Add columns for drones that idle through each slot, and last for the fleet."""
        shape = self._slots, self._slots + 1
        idle = sparse.eye_array(*shape, k=1) - sparse.eye_array(*shape)
        waits = sparse.vstack([sparse.csc_array((self._orders, shape[1])), idle])
        matrix = sparse.hstack([trips, waits], format="csc")
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.append(np.zeros(lp.num_col_ - 1), 1.0)
        lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.full(lp.num_col_, np.inf)
        lp.row_lower_ = np.repeat([1.0, 0.0], [self._orders, self._slots])
        lp.row_upper_ = np.repeat([np.inf, 0.0], [self._orders, self._slots])
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        return lp
