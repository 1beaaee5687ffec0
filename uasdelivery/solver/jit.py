"""Compile kernels with numba, and keep them in the user's cache folder."""

import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger(__name__)


def step(function: F) -> F:
    """Compile a function that only kernels call. It may not allocate arrays.

    Without numba's reference counting, passing tuples of arrays around costs next to nothing.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(F, numba.njit(_nrt=False, forceinline=True, **options)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls, on any thread. It may not allocate arrays."""
    folder, before = _cache_folder(Path(inspect.getfile(function)).parent), numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        options = {"nogil": True, "cache": folder is not None, "error_model": "numpy"}
        return cast(F, numba.njit(_nrt=False, **options)(function))
    finally:
        numba.config.CACHE_DIR = before  # type: ignore[attr-defined]


def announce(entry: Any, what: str) -> bool:
    """Say so, and return True, if the kernel `entry` has yet to be compiled on this machine."""
    saved = Path(entry.stats.cache_path or os.devnull).glob(f"*.{entry.__name__}-*.nbc")
    if entry.signatures or any(saved):
        return False
    log.info("Compiling %s. This happens once, and is not counted in the time limit.", what)
    return True


@cache
def _cache_folder(package: Path) -> Path | None:
    """Return a writable folder named after the source of a package of kernels.

    numba itself notices a change only in a kernel's own file, not in the files that it calls.
    """
    source = b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))
    source += Path(__file__).read_bytes()
    name = f"kernels-{numba.__version__}-{hashlib.sha256(source).hexdigest()[:12]}"
    root = os.environ.get("UASDELIVERY_CACHE") or platformdirs.user_cache_dir("uasdelivery")
    folder = Path(root, name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        log.warning("Cannot write to %s, so each run compiles anew. Set UASDELIVERY_CACHE.", root)
        return None
    return folder
