"""How much of the search's time or iterations is spent."""

import time
from dataclasses import dataclass


@dataclass
class Budget:
    """Runs until `deadline` on the monotonic clock, or for `iterations`, whichever ends first.

    However long it takes to get going, the search has `least_s` seconds.
    """

    deadline: float | None
    iterations: int | None
    least_s: float = 0.0
    done: int = 0
    started: float = 0.0

    def start(self, extra_seconds: float) -> None:
        """Begin the search proper, giving back the time that compiling took."""
        self.started = time.monotonic()
        if self.deadline is not None:
            self.deadline = max(self.deadline + extra_seconds, self.started + self.least_s)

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
        """The iterations that the whole budget will give, at the pace so far."""
        return self.iterations or self.done / max(self.spent, 1e-9)

    def remainder(self) -> "Budget":
        """Return what is left, as a budget of its own."""
        return Budget(self.deadline, self.iterations and max(self.iterations - self.done, 1))

    def next_round(self) -> int:
        """Return the iterations until the workers next meet: a small share of the budget."""
        if self.iterations is not None:
            return min(max(self.iterations // 400, 20), 10_000, self.iterations - self.done)
        assert self.deadline is not None
        seconds = min((self.deadline - self.started) / 400, 0.1)
        return 100 + int(seconds * self.done / max(time.monotonic() - self.started, 1e-3))
