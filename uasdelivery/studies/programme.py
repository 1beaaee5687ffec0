"""Carry a study out: its days' runs, then its trials of fleets, keeping each as it ends."""

import logging
import math
import time
import warnings
from collections.abc import Callable
from contextlib import closing
from functools import partial

from uasdelivery.model.errors import InputWarning
from uasdelivery.solver.options import Options, cores
from uasdelivery.studies import workers
from uasdelivery.studies.agenda import Agenda, Task, together
from uasdelivery.studies.assumptions import origin
from uasdelivery.studies.days import Days
from uasdelivery.studies.evidence import Evidence
from uasdelivery.studies.findings import Findings, run_table
from uasdelivery.studies.promise import DispatchEvidence, PromiseSizing
from uasdelivery.studies.runs import Key, Run, bases, with_fleet
from uasdelivery.studies.settings import (
    Setting,
)
from uasdelivery.studies.sizing import Sizing
from uasdelivery.studies.store import RESULTS, Store
from uasdelivery.views.words import counted

ITERATIONS_PER_ORDER = 400
_FIRST_TRY_SHARE, _BRIEF_SHARE = 0.05, 0.1  # of that budget, for a fixed fleet
_SAVE_EVERY_S = 5.0

log = logging.getLogger(__name__)


def carry_out(
    found: Findings,
    store: Store,
    confirm_days: int,
    processes: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], None] | None,
) -> None:
    """Make every run that the store lacks, and so fill in the findings."""
    agenda = Agenda(_programme(found, confirm_days), store.rows, partial(_run, found))
    _collect(_outcomes(agenda, found, processes, scheduler), store, found, progress)


def sizing_for(
    at: int, setting: Setting, calendar: Days, store: Store, options: Options, level: float
) -> Sizing:
    """Return what will choose a numbered setting's fleet."""
    if calendar.promise:
        return PromiseSizing(
            DispatchEvidence(at, setting.scenario, calendar, store.rows, False), level
        )
    fewest = options.objective == "drones" or options.method != "optimize"
    minimal = fewest and len(bases(setting.scenario)) == 1
    return Sizing(Evidence(at, setting.scenario, calendar, store.rows, minimal), level)


def _programme(found: Findings, confirm_days: int) -> Task[None]:
    """Solve every day, choose each setting's fleet, and then confirm and measure the best."""
    numbers = range(len(found.settings))
    keys = [Key(at, day) for day in range(1, found.days + 1) for at in numbers]
    done = sum(key in found.rows for key in keys)
    saved = f", of which {done:,} are done already" if done else ""
    log.info("%s That is %s%s.", origin(found), counted(len(keys), "run"), saved)
    yield keys
    yield from together(sizing.choose() for sizing in found.sizings)
    yield from found.sizings[found.best].confirm(confirm_days)
    log.info("Trying smaller fleets.")
    yield from found.sizings[found.best].measure()


def _run(found: Findings, key: Key) -> Run:
    """A fixed fleet is first given a short search, which is enough on most days."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        day = found.calendar.of(found.settings[key.setting], key.day)
    options = found.options.replace(seed=found.calendar.seed(key.day))
    if options.time_limit is None and options.iterations is None:
        options = options.replace(iterations=ITERATIONS_PER_ORDER * len(day.orders))
    if key.fleet is None:
        return Run(key, day, (options,))
    if promise := found.calendar.promise:
        return Run(key, with_fleet(day, key.fleet), (options,), promise.policy)
    full = options.replace(objective="drones", prove=False)
    share = _BRIEF_SHARE if key.brief else _FIRST_TRY_SHARE
    short = full.replace(
        iterations=full.iterations and math.ceil(share * full.iterations),
        time_limit=full.time_limit and share * full.time_limit,
    )
    patient = not key.brief and options.method == "optimize"
    return Run(key, with_fleet(day, key.fleet), (short, full) if patient else (short,))


def _outcomes(
    agenda: Agenda, found: Findings, processes: int | None, scheduler: str | None
) -> workers.Outcomes:
    if (first := agenda.peek()) is None:
        return workers.serially([])
    if scheduler is not None:
        return workers.on_cluster(agenda, scheduler)
    options = found.options
    count = min(processes or max(cores() // options.threads, 1), found.days * len(found.settings))
    if count == 1:
        return workers.serially(agenda)
    if options.method == "optimize":  # Compile once here, rather than in every process.
        brief = Options(iterations=1, objective=options.objective, workers=1)
        list(workers.serially([first._replace(tries=(brief,), policy=None)]))
    return workers.on_processes(agenda, count)


def _collect(
    outcomes: workers.Outcomes,
    store: Store,
    found: Findings,
    progress: Callable[[int, int], None] | None,
) -> None:
    """Keep each run, and results.csv up to date, however the study ends."""
    total, report = found.days * len(found.settings), progress or (lambda *_: None)
    done = saved = sum(not key.is_trial and key.day <= found.days for key in store.rows)
    saved_at = -math.inf

    def save() -> None:
        if done > saved:
            table = run_table(found.settings, store.rows, found.calendar)
            store.save({RESULTS: table}, found.calendar.scenario.units)

    report(done, total)
    try:
        with closing(outcomes):
            for key, row in outcomes:
                store.add(key, row)
                if not key.is_trial:
                    done += 1
                    if time.monotonic() - saved_at > _SAVE_EVERY_S:
                        save()
                        saved, saved_at = done, time.monotonic()
                    report(done, total)
    finally:
        save()
