"""The time of whole `study` commands on the bundled macon."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path


def measure(_: Path | None) -> Iterator[str]:
    """Run each command once."""
    _seconds("--days 1 --iterations 1")  # Compile off the clock.
    yield f"The default study: {_seconds(''):.1f} s"
    one, two = (_seconds(f"--days 10 --processes {processes}") for processes in (1, 2))
    yield f"10 days: {one:.1f} s on one process, {two:.1f} s on two, {one / two:.2f} x"


def _seconds(flags: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "uasdelivery", "study", "macon", "--out", folder]
        started = time.monotonic()
        subprocess.run([*command, *flags.split()], check=True, capture_output=True)
        return time.monotonic() - started
