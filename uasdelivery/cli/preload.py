"""Import what the outputs need while the search runs, since its kernels leave Python idle."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

# A short search keeps its cores, and a long one has finished its own imports by then.
_DELAY_S = 3.0


@contextmanager
def preloading(modules: Sequence[str]) -> Iterator[None]:
    """Import modules on another thread, if the block takes long."""

    def load() -> None:
        with suppress(Exception):  # It is raised again where the module is needed.
            for module in modules:
                import_module(module)

    timer = threading.Timer(_DELAY_S, load)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
