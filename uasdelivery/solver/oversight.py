"""Look after a search from outside: show its progress, and work on the bound that may end it."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from uasdelivery.solver.bounds.quick import quick_bound
from uasdelivery.solver.bounds.relaxed import relax
from uasdelivery.solver.options import Options, cores
from uasdelivery.solver.problem import Problem
from uasdelivery.solver.search.budget import Budget
from uasdelivery.solver.timing import Flown

if TYPE_CHECKING:
    from uasdelivery.solver.bounds.proof import Proof

# Of a search's time limit, the most that goes to a proof that nobody asked for.
_PROOF_SHARE = 0.2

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
        self.bound = quick_bound(self._relaxed)
        # A proof goes by the clock, which would keep a budget of iterations from repeating.
        unasked = options.objective == "drones" and options.iterations is None
        self._spare_s = _PROOF_SHARE * (options.seconds or 0) * unasked

    def show(self, drones: int, miles: float) -> None:
        """Report the best plan so far."""
        if self._progress:
            self._progress(Progress(drones, miles, self.bound, self._budget.spent))

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock while the search compiles, and let another core compile the proof."""
        from uasdelivery.solver.bounds.proof import compile_kernels, is_compiled
        from uasdelivery.solver.jit import in_another_process

        wanted = self._options.prove or (self._spare_s > 0 and self._proof.cheap)
        aside = wanted and cores() > 1 and not is_compiled()
        with (
            self._off_the_clock("the search"),
            in_another_process(compile_kernels) if aside else nullcontext(),
        ):
            yield

    def try_proof(self, flown: Callable[[], Flown]) -> None:
        """Spend a little of the search's time on proving a fleet minimal, if the day is small."""
        if self._spare_s > 0 and self._proof.cheap:
            self._compile()
            began = time.monotonic()
            self._work(flown(), min(self._spare_s, self._budget.seconds_left))
            self._spare_s -= time.monotonic() - began

    def prove(self, flown: Flown) -> None:
        """Work on the bound for as long as the options allow, or until Ctrl-C."""
        seconds = self._options.prove_time_limit
        if self.bound < len(flown) and seconds:
            log.info("Proving the fleet size, for up to %g s.", seconds)
            with suppress(KeyboardInterrupt):
                self._compile()
                self._work(flown, seconds)

    @cached_property
    def _proof(self) -> "Proof":
        from uasdelivery.solver.bounds.proof import Proof

        return Proof(self._relaxed, self.bound, self._options.threads)

    def _compile(self) -> None:
        from uasdelivery.solver.bounds.proof import compile_kernels, is_compiled

        with nullcontext() if is_compiled() else self._off_the_clock("the proof"):
            compile_kernels()

    @contextmanager
    def _off_the_clock(self, what: str) -> Iterator[None]:
        log.info("Compiling %s. This happens once, and is not counted in the time limit.", what)
        began = time.monotonic()
        yield
        self._budget.postpone(time.monotonic() - began)

    def _work(self, flown: Flown, seconds: float) -> None:
        flights = [flight for journey in flown for flight in journey]
        miles = sum(flight.miles for flight in flights)

        def tick() -> None:
            self.bound = self._proof.bound
            self.show(len(flown), miles)

        try:
            self._proof.work(flights, len(flown), seconds, tick)
        finally:
            self.bound = self._proof.bound
