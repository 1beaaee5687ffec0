"""Run a study: check it, resume it, and keep each run as it ends."""

import hashlib
import logging
import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.record import Record, validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.options import Options, cores
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.solve import warn_of_drones
from uasdelivery.studies import workers
from uasdelivery.studies.advice import caveats
from uasdelivery.studies.findings import Findings, run_table
from uasdelivery.studies.results import Study
from uasdelivery.studies.runs import Run
from uasdelivery.studies.settings import Days, Setting, choose_draw, label, make_settings, read_grid
from uasdelivery.studies.siting import Candidates, sift
from uasdelivery.studies.store import RESULTS, TABLES, Store
from uasdelivery.views.words import counted

_MAX_SETTINGS = 10_000
MAX_RUNS = 1_000_000
ITERATIONS_PER_ORDER = 400
_SAVE_EVERY_S = 5.0

Count = Annotated[int, Field(ge=1)]

log = logging.getLogger(__name__)


class _Arguments(Record):
    days: Count
    service_level: Annotated[float, Field(ge=1, lt=100)]
    k: Count
    shortlist: Count
    processes: Count | None


def study(
    scenario: Scenario,
    *,
    days: int = 100,
    vary: Mapping[str, Any] | None = None,
    service_level: float = 95,
    draw: str | None = None,
    candidates: Candidates | None = None,
    k: int = 1,
    shortlist: int = 6,
    out: PathLike | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Study:
    """Solve many seeded days at a scenario's sites, under every combination of some settings.

    Parameters
    ----------
    vary
        Drone keys, demand keys, ``n_orders`` or ``wind``, each with its values, as in
        ``{"endurance_min": [45, 60]}``. Every setting gets the same days.
    service_level
        The percentage of days that the recommended fleet must cover.
    draw
        ``"recipe"`` generates days; ``"resample"`` draws from the scenario's orders, with
        replacement. The default is the recipe if the scenario's orders were generated.
    candidates, k, shortlist
        Places for a depot: ``"sites"``, a table of places, or a list of `Depot`. The `shortlist`
        most promising sets of `k` are simulated beside the scenario's own depots.
    out
        A folder for the tables. Runs are saved there as they end, and the same call resumes.
    processes, scheduler
        How many local processes to use (by default, as the cores allow), or the address of a
        Dask scheduler.
    progress
        Called with the runs done and their total.
    options
        As for `solve`. Each run has one thread and 400 iterations an order unless these say
        otherwise, and `seed` also decides the days.

    Examples
    --------
    >>> study(scenario, days=100, vary={"payload_lb": [10, 15]}).recommendation  # doctest: +SKIP
    """
    given = {"days": days, "service_level": service_level, "k": k, "shortlist": shortlist}
    validated(_Arguments, given | {"processes": processes}, "Cannot study")
    if not scenario.orders:
        raise InputError(f"{scenario.name!r} has no orders, and so no sites to study. Add some.")
    if candidates is None and k != 1:
        raise InputError("Choosing depots needs --candidates: a file of places, or `sites`.")
    chosen, grid = validated(Options, options, "Cannot study"), read_grid(vary or {})
    chosen, drawn_by = (
        chosen.replace(workers=chosen.workers or 1),
        choose_draw(scenario, grid, draw),
    )
    siting = None if candidates is None else sift(scenario, candidates, k, shortlist)
    bases = {base.name: base.depots for base in siting.shortlist} if siting else {}
    _require_few_runs(days, math.prod(map(len, grid.values())) * max(len(bases), 1))
    settings, calendar = make_settings(scenario, grid, bases), Days(scenario, drawn_by, chosen.seed)
    total = days * len(settings)
    _require_possible(settings, calendar, chosen)
    warn_of_drones(settings[0].scenario)

    manifest = {
        "release": version("uasdelivery"),
        "scenario": hashlib.sha256(
            scenario.as_planned().model_dump_json(exclude={"units"}).encode()
        ).hexdigest(),
        "vary": list(grid.items()),
        "candidates": [
            [depot.model_dump(mode="json") for depot in base] for base in bases.values()
        ],
        "draw": drawn_by,
    }
    store = Store(None if out is None else Path(out), manifest | dict(chosen))
    store.rows = {key: row for key, row in store.rows.items() if key[1] <= days}
    keys = [(at, day) for day in range(1, days + 1) for at in range(len(settings))]
    todo = [key for key in keys if key not in store.rows]
    how = "generated by the recipe" if drawn_by == "recipe" else "resampled from your orders"
    saved = f", of which {len(store.rows):,} are done already" if store.rows else ""
    log.info("%s %s: %s%s.", counted(days, "day"), how, counted(total, "run"), saved)

    def runs() -> Iterator[Run]:
        for at, day in todo:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                drawn = calendar.scenario(settings[at], day).model_copy(update={"backdrop": None})
            yield Run((at, day), drawn, _options_of(chosen, drawn, calendar.seed(day)))

    if todo:
        count = min(processes or max(cores() // chosen.threads, 1), len(todo))
        if scheduler is None and count > 1 and chosen.method == "optimize":
            # Compile once here, rather than in every process.
            brief = Options(iterations=1, objective=chosen.objective, workers=1)
            list(workers.serially([Run((0, 1), next(runs()).scenario, brief)]))
        _collect(_outcomes(runs(), count, scheduler), store, settings, total, progress)
    findings = Findings(settings, store.rows, days, service_level, chosen, siting)
    finished = Study(scenario, days, drawn_by, service_level, findings)
    if out is not None:
        store.save({name: getattr(finished, Path(name).stem) for name in TABLES}, scenario.units)
    for caveat in caveats(findings):
        log.info("%s", caveat)
    if failed := [row["error"] for row in store.rows.values() if "error" in row]:
        message = f"{len(failed):,} of {total:,} runs failed, and count as days not covered."
        warnings.warn(f"{message} The first: {failed[0]}", InputWarning, stacklevel=2)
    return finished


def _require_few_runs(days: int, settings: int) -> None:
    limits = {"settings": (settings, _MAX_SETTINGS), "runs": (days * settings, MAX_RUNS)}
    for noun, (count, limit) in limits.items():
        if count > limit:
            raise InputError(f"That is {count:,} {noun}, and the limit is {limit:,}. Vary less.")


def _require_possible(settings: list[Setting], calendar: Days, options: Options) -> None:
    """Refuse now a setting whose every run would fail."""
    for setting in settings:
        try:
            options.require_measurable(setting.scenario)
            make_problem(setting.scenario)
            calendar.scenario(setting, 1)
        except InputError as error:
            raise InputError(f"Cannot study {label(setting.values) or 'this'}: {error}") from None


def _options_of(options: Options, day: Scenario, seed: int) -> Options:
    if options.time_limit is None and options.iterations is None:
        options = options.replace(iterations=ITERATIONS_PER_ORDER * len(day.orders))
    return options.replace(seed=seed)


def _outcomes(runs: Iterator[Run], processes: int, scheduler: str | None) -> workers.Outcomes:
    if scheduler is not None:
        return workers.on_cluster(runs, scheduler)
    return workers.on_processes(runs, processes) if processes > 1 else workers.serially(runs)


def _collect(
    outcomes: workers.Outcomes,
    store: Store,
    settings: list[Setting],
    total: int,
    progress: Callable[[int, int], None] | None,
) -> None:
    """Keep each run, and results.csv up to date, however the study ends."""
    before = len(store.rows)

    def save() -> float:
        if len(store.rows) > before:
            store.save({RESULTS: run_table(settings, store.rows)}, settings[0].scenario.units)
        return time.monotonic()

    report, saved_at = progress or (lambda *_: None), -math.inf
    report(before, total)
    try:
        with closing(outcomes):
            for key, row in outcomes:
                store.add(key, row)
                if time.monotonic() - saved_at > _SAVE_EVERY_S:
                    saved_at = save()
                report(len(store.rows), total)
    finally:
        save()
