"""How much of the search's time or iterations is spent."""

import time
from dataclasses import dataclass, field

_USUAL_PACE = 100_000  # iterations a second
_ROUNDS = 400
_LONGEST_ROUND_S = 0.1
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 20, 10_000  # of a round, given iterations


@dataclass
class Budget:
    """Runs until `deadline` on the monotonic clock, or for `iterations`, whichever ends first.

    However long it takes to get going, the search has `least_s` seconds. A limit that nobody
    chose `may_end_early`.
    """

    deadline: float | None
    iterations: int | None
    least_s: float = 0.0
    may_end_early: bool = False
    usual_pace: float = _USUAL_PACE
    done: int = 0
    started: float = field(default_factory=time.monotonic)

    def start(self) -> None:
        """Begin the search proper."""
        self.started = time.monotonic()
        if self.deadline is not None:
            self.deadline = max(self.deadline, self.started + self.least_s)

    def postpone(self, seconds: float) -> None:
        """Give back some time that is not to count."""
        self.started += seconds
        if self.deadline is not None:
            self.deadline += seconds

    def needs_only(self, seconds: float) -> None:
        """End within some seconds, if the budget may end early."""
        if self.may_end_early and self.deadline is not None:
            self.deadline = min(self.deadline, time.monotonic() + seconds)

    @property
    def spent(self) -> float:
        """From 0 to 1. Given iterations, the clock can only cut the search short, so it repeats."""
        now = time.monotonic()
        if self.deadline is not None and now >= self.deadline:
            return 1.0
        if self.iterations is not None:
            return self.done / self.iterations
        assert self.deadline is not None
        return (now - self.started) / (self.deadline - self.started)

    @property
    def expected(self) -> float:
        """The iterations that the whole budget will give each worker, roughly."""
        if self.iterations is not None:
            return self.iterations
        assert self.deadline is not None
        return (self.deadline - self.started) * self.usual_pace

    def remainder(self) -> "Budget":
        """Return what is left, as a budget of its own."""
        return Budget(self.deadline, self.iterations and max(self.iterations - self.done, 1))

    def next_round(self, per_second: float) -> int:
        """Return the iterations until the workers next meet, for one that works at some pace."""
        if self.iterations is not None:
            share = min(max(self.iterations // _ROUNDS, _FEWEST_ITERATIONS), _MOST_ITERATIONS)
            return max(min(share, self.iterations - self.done), 1)
        assert self.deadline is not None
        seconds = min((self.deadline - self.started) / _ROUNDS, _LONGEST_ROUND_S)
        return _FEWEST_ITERATIONS + int(seconds * per_second)
