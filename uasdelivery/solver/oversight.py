"""Look after a search from outside: show its progress, and work on the bound that may end it."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, NamedTuple

from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.bounds.relaxed import relax
from uasdelivery.solver.budget import Budget
from uasdelivery.solver.options import Options, cores
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.timing import Flown

if TYPE_CHECKING:
    from uasdelivery.solver.bounds.proof import Proof

# Of a search's time limit, the most for which a proof that nobody asked for runs beside it.
# A day with few orders soon settles, so it can spare more.
_PROOF_SHARE, _SMALL_DAY_PROOF_SHARE, _SMALL_DAY_ORDERS = 0.6, 0.9, 250

log = logging.getLogger(__name__)


class Progress(NamedTuple):
    """The best plan so far, the bound on its fleet, and the share of the budget spent."""

    drones: int
    distance_mi: float
    lower_bound_drones: int
    spent: float


class Overseer:
    """Holds a problem's `bound`: a number of drones below which its orders cannot be served."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._relaxed, self._options = relax(problem), options
        self._budget, self._progress = budget, progress
        self._quick = quick_bound(self._relaxed)
        self._proof: Proof | None = None
        self._beside: Future[None] | None = None
        self._target = 0  # the bound at which the proof beside the search stops

    @property
    def bound(self) -> int:
        return self._proof.bound if self._proof else self._quick

    def show(self, drones: int, miles: float) -> None:
        """Report the best plan so far."""
        self._target = drones
        if self._progress:
            self._progress(Progress(drones, miles, self.bound, self._budget.spent))

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock while the search compiles, and let another core compile the proof."""
        from uasdelivery.solver.bounds.proof import compile_kernels, is_compiled
        from uasdelivery.solver.jit import in_another_process

        wanted = (self._options.prove or self._proves_unasked()) and not is_compiled()
        aside = in_another_process(compile_kernels) if wanted and cores() > 1 else nullcontext()
        with self._off_the_clock("the search"), aside:
            yield

    def start_proof(self, drones: int, flown: Callable[[], Flown]) -> None:
        """On a small day, begin to prove a plan's fleet minimal on a thread beside the search."""
        if self._beside or self.bound >= drones or not self._proves_unasked():
            return
        proof, self._target = self._ready_proof(), drones
        is_small = len(self._relaxed.weight) <= _SMALL_DAY_ORDERS
        share = _SMALL_DAY_PROOF_SHARE if is_small else _PROOF_SHARE
        deadline = time.monotonic() + share * (self._options.seconds or 0)
        thread = ThreadPoolExecutor(1)
        self._beside = thread.submit(
            proof.work,
            [flight for journey in flown() for flight in journey],
            lambda: self.bound < self._target and time.monotonic() < deadline,
        )
        thread.shutdown(wait=False)

    def stop_proof(self) -> None:
        """End what `start_proof` began. The bound keeps what it has gained."""
        self._target = 0
        if self._beside:
            self._beside.result()

    def prove(self, flown: Flown) -> None:
        """Work on the bound for as long as the options allow, or until Ctrl-C."""
        seconds = self._options.prove_time_limit
        if self.bound >= len(flown) or not seconds:
            return
        log.info("Proving the fleet size, for up to %g s.", seconds)
        flights = [flight for journey in flown for flight in journey]
        miles = sum(flight.miles for flight in flights)

        def go_on() -> bool:
            self.show(len(flown), miles)
            return self.bound < len(flown) and time.monotonic() < deadline

        with suppress(KeyboardInterrupt):
            proof = self._ready_proof()
            deadline = time.monotonic() + seconds
            proof.work(flights, go_on)

    def _proves_unasked(self) -> bool:
        from uasdelivery.solver.bounds.proof import is_cheap

        # A proof goes by the clock, which would keep a budget of iterations from repeating.
        timed = self._options.iterations is None and bool(self._options.seconds)
        return timed and self._options.objective == "drones" and is_cheap(self._relaxed)

    def _ready_proof(self) -> "Proof":
        from uasdelivery.solver.bounds.proof import Proof, compile_kernels, is_compiled

        if not is_compiled():
            with self._off_the_clock("the proof"):
                compile_kernels()
        self._proof = self._proof or Proof(self._relaxed, self._quick, self._options.threads)
        return self._proof

    @contextmanager
    def _off_the_clock(self, what: str) -> Iterator[None]:
        log.info("Compiling %s. This happens once, and is not counted in the time limit.", what)
        began = time.monotonic()
        yield
        self._budget.postpone(time.monotonic() - began)
