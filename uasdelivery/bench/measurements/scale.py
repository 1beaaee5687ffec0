"""Time, memory and fleet on generated days of 5,000 and 50,000 orders, in every shape."""

import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from uasdelivery.bench.meters import peak_memory
from uasdelivery.bench.shapes import SHAPES, shaped_day, with_far_depot
from uasdelivery.solver.solve import solve

SIZES = (5_000, 50_000)


def measure(_: Path | None) -> Iterator[str]:
    """Solve each day with the default options, in a process of its own."""
    days = [(shape, False) for shape in SHAPES] + [("slots", True)]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as process:
        for shape, far in days:
            for orders in SIZES:
                yield process.submit(_solved, shape, orders, far).result()


def _solved(shape: str, orders: int, far: bool) -> str:
    small, day = shaped_day(shape, 10), shaped_day(shape, orders)
    if far:
        small, day = with_far_depot(small), with_far_depot(day)
    solve(small, iterations=1)  # Load the compiled search off the clock.
    began, first = time.monotonic(), list[float]()
    summary = solve(day, progress=lambda _: first.append(time.monotonic() - began)).summary
    return (
        f"{shape}{', far depot' * far}, {orders:,} orders: {summary.drones:,} drones, quick bound "
        f"{summary.lower_bound_drones:,}; first plan after {first[0]:.1f} s, done after "
        f"{time.monotonic() - began:.1f} s; {peak_memory()}"
    )
