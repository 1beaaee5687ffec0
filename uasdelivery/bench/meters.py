"""Measure time and memory."""

import gc
import statistics
import sys
import timeit
from collections.abc import Callable


def median_seconds(work: Callable[[], object]) -> float:
    """Return the median time of five calls, with the garbage collector on as users have it."""
    return statistics.median(timeit.repeat(work, gc.enable, number=1, repeat=5))


def peak_memory() -> str:
    """Say how much memory this process has taken at most."""
    if sys.platform == "win32":
        return "memory not measured"
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20:,.0f} MB at most"
