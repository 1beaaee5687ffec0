"""Import what the outputs need while the search runs, since its kernels leave Python idle."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

_DELAY_S = 1.0  # so that a short search keeps its cores


@contextmanager
def preloading(modules: Sequence[str]) -> Iterator[Callable[[], None]]:
    """Yield a function whose first call has the modules imported on another thread.

    Call it once the search runs. While numba compiles, it shows the warnings that imports hide.
    """

    def load() -> None:
        with suppress(Exception):  # It is raised again where the module is needed.
            for module in modules:
                import_module(module)

    def start() -> None:
        if timer.ident is None:
            timer.start()

    timer = threading.Timer(_DELAY_S, load)
    timer.daemon = True
    try:
        yield start
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
