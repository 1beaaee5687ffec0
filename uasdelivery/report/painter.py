"""A second process that draws some of a plan's figures.

It starts before there is a plan, and so has loaded matplotlib and its fonts when one comes. It then
draws the figures from first to last, while the command draws them from last to first. Nothing
waits for it: if it is slow, fails or cannot start, the command draws them all.
"""

import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from uasdelivery.model.plan import Plan

# Not multiprocessing, which would run the caller's script again or fork beside its threads.
_PROGRAM = f"import gc; gc.set_threshold(100_000); from {__name__} import serve; serve()"


class Painter:
    """Draws figures in one `format`, with the help of a `process` that runs `serve`, if any."""

    def __init__(self, format: str, process: subprocess.Popen[bytes] | None = None) -> None:
        self._format, self._process = format, process
        self._received: dict[str, bytes] = {}

    def begin(self, plan: Plan) -> None:
        """Set the other process to work. It serves one plan only."""
        process, self._process = self._process, None
        if process:
            request = pickle.dumps((plan, self._format))
            arguments = request, process.stdin, process.stdout
            threading.Thread(target=self._exchange, args=arguments, daemon=True).start()

    def finish(self, plan: Plan) -> dict[str, bytes]:
        """Return every figure's file by name, for the plan that was begun."""
        from uasdelivery.report.figures import drawn_of, images, plots_of

        drawn = drawn_of(plan)
        for name in reversed(list(plots_of(plan))):
            if name in self._received:
                drawn[name, self._format] = self._received[name]
            else:
                images(plan, self._format, [name])
        return dict(images(plan, self._format))

    def _exchange(self, request: bytes, ask: IO[bytes], answers: IO[bytes]) -> None:
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError), answers:
            with ask:
                ask.write(request)
            while True:
                name, file = pickle.load(answers)
                self._received[name] = file


@contextmanager
def helped_painter(format: str) -> Iterator[Painter]:
    """Yield a painter with a second process, which ends with the block."""
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            # Ctrl-C during the search keeps the plan, so it must not reach this process.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError:
        yield Painter(format)
        return
    try:
        yield Painter(format, process)
    finally:
        process.kill()
        with suppress(OSError), process:  # Closes its pipes, and waits for its end.
            pass


def serve() -> None:
    """Read a plan and a format from standard input, and write each figure to standard output."""
    from uasdelivery.report.figures import images, plots_of

    plan, format = pickle.load(sys.stdin.buffer)
    for name in plots_of(plan):
        with warnings.catch_warnings(record=True) as raised:
            file = images(plan, format, [name])[name]
        if not raised:  # Otherwise the command draws it, and can show the warning.
            pickle.dump((name, file), sys.stdout.buffer)
            sys.stdout.buffer.flush()
