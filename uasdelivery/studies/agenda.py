"""Hand out a study's runs, where what comes next depends on how the last ones went."""

from collections import deque
from collections.abc import Callable, Container, Generator, Iterable
from itertools import zip_longest
from typing import Self, TypeVar

from uasdelivery.studies.runs import Key, Run

T = TypeVar("T")

# Work that yields the runs which it needs, and is resumed once all of those have ended.
Task = Generator[list[Key], None, T]


def together(tasks: Iterable[Task[None]]) -> Task[None]:
    """Do several tasks side by side, so that there are runs for every process."""
    for batches in zip_longest(*tasks):
        yield [key for batch in batches if batch for key in batch]


class Agenda:
    """An iterator of runs. It stops while it waits for some to end, and then has more."""

    def __init__(self, task: Task[None], done: Container[Key], make: Callable[[Key], Run]) -> None:
        self._task, self._done, self._make = task, done, make
        self._waiting, self._running = deque[Key](), list[Key]()

    def peek(self) -> Run | None:
        """Return the next run without handing it out; None if there is none for now."""
        return self._make(self._waiting[0]) if self._refill() else None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Run:
        if not self._refill():
            raise StopIteration
        self._running.append(self._waiting.popleft())
        return self._make(self._running[-1])

    def _refill(self) -> bool:
        self._running = [key for key in self._running if key not in self._done]
        while not self._waiting and not self._running:
            if (batch := next(self._task, None)) is None:
                break
            self._waiting.extend(key for key in dict.fromkeys(batch) if key not in self._done)
        return bool(self._waiting)
