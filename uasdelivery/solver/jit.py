"""Compile kernels with numba, and keep them in the user's cache folder."""

import hashlib
import inspect
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from uasdelivery.cache import cache_folder
from uasdelivery.solver.inlining import StepCompiler
from uasdelivery.solver.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# What kernels are built with, beside their own package.
_SHARED = (
    "jit",
    "inlining",
    "reference",
    "records",
    "power",
    "stations/network",
    "stations/labels",
)
_STEP_OPTIONS: Any = {
    "_nrt": False,
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": StepCompiler,
}
_njit: Any = partial(cast(Any, numba.njit), _nrt=False, error_model="numpy")


def step(function: F) -> F:
    """Compile a function that only kernels call. It may not allocate arrays.

    Without numba's reference counting, passing tuples of arrays around costs next to nothing.
    """
    return cast(F, _njit(**_STEP_OPTIONS)(function))


def step_if(wanted: Callable[[Any], bool], otherwise: Any = None) -> Callable[[F], F]:
    """Like `step`, for a function that is compiled only if its first argument's type is `wanted`.

    For other types it returns `otherwise`, which saves compiling code that never runs.
    """

    def decorate(function: F) -> F:
        compiled = step(function)

        @overload(function, jit_options=_STEP_OPTIONS, strict=False)
        def choose(*arguments: Any) -> Any:
            if wanted(arguments[0]):
                return lambda *arguments: compiled(*arguments)
            return lambda *arguments: otherwise

        return function

    return decorate


def kernel(function: F) -> F:
    """Compile a function that Python calls, on any thread. It may not allocate arrays."""
    compiled = _njit(nogil=True, no_cfunc_wrapper=True)(function)
    if folder := _kernel_folder(Path(inspect.getfile(function)).parent):
        compiled._cache = KernelCache(folder, f"{function.__module__}.{function.__name__}")
    return cast(F, compiled)


def is_cached(entry: Any) -> bool:
    """Tell whether a kernel has been compiled on this machine."""
    saved = entry._cache
    return bool(entry.signatures) or (isinstance(saved, KernelCache) and saved.is_filled())


@contextmanager
def in_another_process(compile_kernels: Callable[[], None]) -> Iterator[None]:
    """Fill the cache from a second process during the block, and wait for it at the end.

    numba compiles one function at a time in a process. If this fails, the kernels are simply
    compiled when they are needed.
    """
    module, name = compile_kernels.__module__, compile_kernels.__name__
    program = f"import gc, os; gc.disable(); from {module} import {name}; {name}(); os._exit(0)"
    with ExitStack() as stack:
        process = None
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", program],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
        yield
        if process:
            process.wait()


@cache
def _kernel_folder(package: Path) -> Path | None:
    """Return a writable folder named after the source of a package of kernels."""
    source = b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))
    source += b"".join((Path(__file__).parent / f"{name}.py").read_bytes() for name in _SHARED)
    return cache_folder(f"kernels-{numba.__version__}-{hashlib.sha256(source).hexdigest()[:12]}")
