"""Time whole `study` commands on the bundled macon: python benchmarks/study.py"""

import subprocess
import sys
import tempfile
import time


def seconds(flags: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "uasdelivery", "study", "macon", "--out", folder]
        started = time.monotonic()
        subprocess.run([*command, *flags.split()], check=True, capture_output=True)
        return time.monotonic() - started


def main() -> None:
    seconds("--days 1 --iterations 1")  # Compile off the clock.
    print(f"200 days, parallel savings: {seconds('--days 200 --method parallel'):.1f} s")
    one, two = (seconds(f"--days 40 --processes {processes}") for processes in (1, 2))
    print(f"40 days, optimize: {one:.1f} s on one process, {two:.1f} s on two, {one / two:.2f} x")


if __name__ == "__main__":
    main()
