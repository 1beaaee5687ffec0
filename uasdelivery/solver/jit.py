"""Compile kernels with numba, and keep them in the user's cache folder."""

import hashlib
import inspect
import logging
import os
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from uasdelivery.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_config: Any = numba.config
_njit: Any = partial(cast(Any, numba.njit), _nrt=False, error_model="numpy")

log = logging.getLogger(__name__)


def step(function: F) -> F:
    """Compile a function that only kernels call. It may not allocate arrays.

    Without numba's reference counting, passing tuples of arrays around costs next to nothing.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, _njit(forceinline=True, **options)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls, on any thread. It may not allocate arrays."""
    folder, before = _kernel_folder(Path(inspect.getfile(function)).parent), _config.CACHE_DIR
    _config.CACHE_DIR = str(folder)
    try:
        options = {"nogil": True, "cache": folder is not None}
        return cast(F, _njit(**options)(function))
    finally:
        _config.CACHE_DIR = before


def announce(entry: Any, what: str) -> bool:
    """Say so, and return True, if the kernel `entry` has yet to be compiled on this machine."""
    saved = Path(entry.stats.cache_path or os.devnull).glob(f"*.{entry.__name__}-*.nbc")
    if entry.signatures or any(saved):
        return False
    log.info("Compiling %s. This happens once, and is not counted in the time limit.", what)
    return True


@cache
def _kernel_folder(package: Path) -> Path | None:
    """Return a writable folder named after the source of a package of kernels.

    numba itself notices a change only in a kernel's own file, not in the files that it calls.
    """
    source = b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))
    source += Path(__file__).read_bytes()
    return cache_folder(f"kernels-{numba.__version__}-{hashlib.sha256(source).hexdigest()[:12]}")
