"""The time of `--help`, and of the paper's methods on the yardsticks."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from uasdelivery.bench.meters import median_seconds, peak_memory
from uasdelivery.bench.sets import load_set
from uasdelivery.solver.solve import solve


def measure(data: Path | None) -> Iterator[str]:
    """Time `solve`, with its check and quick bound."""
    instances = load_set("yardsticks", data)
    command = [sys.executable, "-m", "uasdelivery", "--help"]
    seconds = median_seconds(partial(subprocess.run, command, capture_output=True, check=True))
    yield f"--help: {seconds:.2f} s"
    for instance in instances:
        for method in ("parallel", "sequential"):
            seconds = median_seconds(partial(solve, instance.scenario, method))
            yield f"{instance.name}, {method}: {seconds:.3f} s, {peak_memory()}"
