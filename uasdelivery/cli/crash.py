"""An error that nobody foresaw: one line for the user, and the details in a file."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

UNFORESEEN = 70  # as EX_SOFTWARE in sysexits.h


@contextmanager
def plain_crashes() -> Iterator[None]:
    """Run the whole program, ending it with `UNFORESEEN` in place of a traceback."""
    for stream in (sys.stdout, sys.stderr):  # A Windows console or pipe may lack a name's letters.
        with suppress(AttributeError, OSError, ValueError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        yield
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        cause = "".join(letter for letter in cause[:200] if letter.isprintable())
        cause = "the computer ran out of memory" if isinstance(error, MemoryError) else cause
        path = _write_log(error)
        remedy = f" The details are in {path}; please send them to the developers." if path else ""
        with suppress(OSError):
            print(f"Error: something unforeseen went wrong ({cause}).{remedy}", file=sys.stderr)
        sys.exit(UNFORESEEN)


def _write_log(error: Exception) -> str | None:
    import tempfile
    import traceback
    import warnings
    from importlib.metadata import distributions

    from uasdelivery.cache import cache_folder

    packages = sorted(f"{package.name} {package.version}" for package in distributions())
    head = f"Command: {sys.argv}\nPython {sys.version} on {sys.platform}\n\n"
    text = "".join([head, *traceback.format_exception(error), "\n", "\n".join(packages), "\n"])
    with warnings.catch_warnings(action="ignore"):
        folders = cache_folder("logs"), None
    for folder in folders:
        with suppress(OSError):
            handle, path = tempfile.mkstemp(".log", "uasdelivery-", folder)
            with os.fdopen(handle, "w", encoding="utf-8", errors="replace") as file:
                file.write(text)
            return path
    return None
