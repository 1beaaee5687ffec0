"""What the terminal shows: progress notes, warnings and errors, and the exit codes."""

import functools
import logging
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any

import typer

from uasdelivery.cli import interrupts
from uasdelivery.formats.disk.writing import NO_SPACE
from uasdelivery.model.errors import InputError, InputWarning, ServiceError

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PATIENCE_S = 3.0


class Exit(IntEnum):
    """Exit codes other than 0."""

    BROKEN_RULE = 1
    BAD_INPUT = 2
    UNSERVED = 3
    SERVICE_FAILED = 4
    RUNS_FAILED = 5
    INTERRUPTED = interrupts.INTERRUPTED


def say(text: str, *, err: bool = False, **style: Any) -> None:
    """Print text that may hold users' names, without letting them steer the terminal."""
    typer.secho(_CONTROL_CHARACTERS.sub("?", text), err=err, **style)


def warn(message: object, *_: Any, **__: Any) -> None:
    """Print a warning; also stands in for `warnings.showwarning`."""
    say(f"Warning: {message}", err=True, fg="yellow")


@contextmanager
def doing(what: str) -> Iterator[None]:
    """Say what a block is doing, if it turns out to be slow."""
    timer = threading.Timer(_PATIENCE_S, say, [f"{what} ..."], {"err": True})
    timer.daemon = True
    try:
        timer.start()
        yield
    finally:
        timer.cancel()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def plain_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command show the package's log and warnings, and its errors without a traceback."""

    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> None:
        log, notes = logging.getLogger("uasdelivery"), _Notes()
        level = log.level
        log.addHandler(notes)
        log.setLevel(logging.INFO)
        try:
            with warnings.catch_warnings(action="always", category=InputWarning):
                warnings.showwarning = warn
                command(*args, **kwargs)
        except (InputError, ServiceError) as error:
            say(f"Error: {error}", err=True, fg="red")
            failed = isinstance(error, ServiceError)
            raise typer.Exit(Exit.SERVICE_FAILED if failed else Exit.BAD_INPUT) from None
        except OSError as error:
            if error.errno not in NO_SPACE:
                raise
            with suppress(OSError):
                say(f"Error: Cannot write: {error.strerror}. Free some space.", err=True, fg="red")
            raise typer.Exit(Exit.BAD_INPUT) from None
        finally:
            log.removeHandler(notes)
            log.setLevel(level)

    return wrapper
