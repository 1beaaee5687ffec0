"""Ctrl-C, wherever it lands. This is loaded before it can be caught, so it imports little."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 128 + signal.SIGINT

# Libraries turn an interrupt into errors of their own, such as ImportError in compiled modules.
_BLAMED_FOR_S = 1.0
_RETRY_S = 0.02


class _Interrupt(KeyboardInterrupt):
    """Once a plain one has passed through `exec`, Python ends by the signal, not by exit code."""


@contextmanager
def quiet_interrupts() -> Iterator[None]:
    """Run the whole program, ending it with `INTERRUPTED` and no traceback on Ctrl-C."""
    pressed_at, report = -math.inf, sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal pressed_at
        pressed_at = time.monotonic()
        raise _Interrupt

    def press_again(lost: "sys.UnraisableHookArgs") -> None:
        """Python prints and drops an exception that is raised in a finaliser or a callback."""
        if isinstance(lost.exc_value, KeyboardInterrupt):
            threading.Timer(_RETRY_S, signal.raise_signal, [signal.SIGINT]).start()
        else:
            report(lost)

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # As in a shell's background job.
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = press_again
    try:
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception:
        if time.monotonic() - pressed_at < _BLAMED_FOR_S:
            sys.exit(INTERRUPTED)
        raise


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until a short block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []
    before = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed:
        signal.raise_signal(signal.SIGINT)
