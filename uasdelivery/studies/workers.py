"""Carry out runs in this process, on local processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any
from uuid import uuid4

from uasdelivery.model.errors import InputError, ServiceError
from uasdelivery.studies.runs import Key, Row, Run, failure, outcome

Outcomes = Generator[tuple[Key, Row], None, None]

CONNECT_S, NO_WORKERS_S = 15.0, 60.0
_POLL_S = 0.02
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}

log = logging.getLogger(__name__)


def serially(runs: Iterable[Run]) -> Outcomes:
    """Yield each run's row. Here and below, `runs` may have more once a row has been taken."""
    for run in runs:
        with _whole_or_interrupted(), _hushed("uasdelivery.solver"):
            row = outcome(run)
        yield run.key, row


@contextmanager
def _hushed(name: str) -> Iterator[None]:
    """Keep a logger's notes off the terminal."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _whole_or_interrupted() -> Iterator[None]:
    """Raise Ctrl-C again after `solve` has caught it, so that a cut run is not saved as whole."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []

    def note(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed:
        raise KeyboardInterrupt


def on_processes(runs: Iterable[Run], processes: int) -> Outcomes:
    """Yield rows as they arrive. If a process dies, its pool's runs are tried again one by one."""
    waiting = iter(runs)
    while suspects := (yield from _until_broken(waiting, processes)):
        log.info("A worker process died; trying its runs again.")
        for run in suspects:
            if (yield from _until_broken(iter([run]), 1)):
                yield run.key, {"error": "The process died twice on this run; is memory short?"}


def _until_broken(
    runs: Iterator[Run], processes: int
) -> Generator[tuple[Key, Row], None, list[Run]]:
    """Yield rows, then return the runs that were lost with the pool, if it broke."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        processes, timeout=30, env=_ONE_THREAD, initializer=_serve, initargs=(os.getpid(),)
    )
    flying: dict[Future[Row], Run] = {}
    unsent: list[Run] = []
    try:
        while True:
            for run in islice(runs, 2 * processes - len(flying)):
                unsent = [run]
                flying[pool.submit(outcome, run)], unsent = run, []
            if not flying:
                return []
            for future in wait(flying, return_when=FIRST_COMPLETED).done:
                row = future.result()
                yield flying.pop(future).key, row
    except BrokenProcessPool:
        return [*flying.values(), *unsent]
    finally:
        pool.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # On other systems the parent's process id never changes.
        threading.Thread(target=watch, daemon=True).start()


def on_cluster(runs: Iterable[Run], address: str) -> Outcomes:
    """Yield rows as they arrive. Dask itself gives the runs of a lost worker to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Run pip install 'uasdelivery[dask]'.") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"--scheduler {address!r}: {error}. Write it as tcp://HOST:8786."
        ) from None
    except OSError:
        raise ServiceError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`."
        ) from None
    waiting, flying, staffed_at = iter(runs), dict[Any, Key](), time.monotonic()
    with client:
        try:
            while True:
                if threads := sum(client.nthreads().values()):
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > NO_WORKERS_S:
                    raise ServiceError(
                        f"The cluster has had no workers for {NO_WORKERS_S:g} s. Start some with "
                        f"`dask worker {address}`, and run the study again to resume."
                    )
                for run in islice(waiting, max(2 * threads + 1 - len(flying), 0)):
                    # Dask would take a bare tuple apart, looking for tasks inside it.
                    flying[client.submit(_Sealed(run), key=f"day-{uuid4()}")] = run.key
                if not flying:
                    return
                yield from _finished(flying)
        except (OSError, distributed.CancelledError) as error:
            raise ServiceError(
                f"The scheduler at {address} was lost ({error}). Run the study again to resume."
            ) from None


class _Sealed:
    def __init__(self, run: Run) -> None:
        self._run = run

    def __call__(self) -> Row:
        return outcome(self._run)


def _finished(flying: dict[Any, Key]) -> Outcomes:
    if not (done := [future for future in flying if future.done()]):
        time.sleep(_POLL_S)
    for future in done:
        if future.status == "error":
            yield flying.pop(future), failure(future.exception())
            continue
        try:  # The worker may have died between finishing and handing over.
            row = future.result(timeout=5)
        except TimeoutError:
            continue
        yield flying.pop(future), row
