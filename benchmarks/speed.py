"""Time the savings methods and `--help`: python benchmarks/speed.py SCENARIO..."""

import resource
import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial

import uasdelivery as uas


def median_seconds(work: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(work, number=1, repeat=5))


def main() -> None:
    command = [sys.executable, "-m", "uasdelivery", "--help"]
    seconds = median_seconds(partial(subprocess.run, command, capture_output=True, check=True))
    print(f"--help: {seconds:.2f} s")
    for scenario in map(uas.load_scenario, sys.argv[1:]):
        for method in ("parallel", "sequential"):
            seconds = median_seconds(partial(uas.solve, scenario, method))
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{scenario.name} {method}: {seconds:.3f} s, peak so far {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
