"""Run a study: check what is asked, resume what was begun, and save what is found."""

import logging
import math
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from uasdelivery.builder.fit import fit_demand
from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.live.dispatch import require_policy
from uasdelivery.model.errors import InputError, InputWarning
from uasdelivery.model.record import Positive, Record, validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.solver.options import Options
from uasdelivery.solver.problem import make_problem
from uasdelivery.solver.solve import warn_of_drones
from uasdelivery.studies.advice import caveats
from uasdelivery.studies.days import Days, Promise
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.programme import carry_out, sizing_for
from uasdelivery.studies.results import Study
from uasdelivery.studies.runs import bases
from uasdelivery.studies.settings import (
    Draw,
    Setting,
    choose_draw,
    label,
    make_settings,
    read_demand,
    read_grid,
)
from uasdelivery.studies.siting import Candidates, sift
from uasdelivery.studies.store import TABLES, Store, manifest
from uasdelivery.studies.weather import find_winds
from uasdelivery.views.words import counted

_MAX_SETTINGS = 10_000
MAX_RUNS = 1_000_000
_USUAL_DAYS, _USUAL_ORDERS, _LEAST_CONFIRMING = (30, 100), 16_200, 75
_DAYS_ON_DEMAND = 20  # A share of orders settles sooner than a share of days.

Count = Annotated[int, Field(ge=1)]

log = logging.getLogger(__name__)


class _Arguments(Record):
    days: Count | None
    confirm_days: Count | None
    service_level: Annotated[float, Field(ge=1, lt=100)]
    k: Count
    shortlist: Count
    within_min: Positive | None
    processes: Count | None


def study(
    scenario: Scenario,
    *,
    days: int | None = None,
    confirm_days: int | None = None,
    vary: Mapping[str, Any] | None = None,
    demand: Mapping[str, Any] | None = None,
    winds: TableSource | None = None,
    wind_unit: str | None = None,
    service_level: float = 95,
    on_demand: bool = False,
    within_min: float | None = None,
    policy: str | None = None,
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
    """Choose a fleet on many days, confirm it on others, and compare settings on the same days.

    Parameters
    ----------
    days, confirm_days
        The days that a fleet is chosen on, and the others that it is confirmed on. By default
        there are 100 of each, or fewer if days are large. A history is split by alternate days.
    vary
        Keys of the drone, the `Operation` or the `Demand`, or ``n_orders``, ``scale`` or ``wind``,
        each with its values, as in ``{"endurance_min": [45, 60]}``.
    demand
        Demand keys for every setting, as in ``{"scale": 2}`` for twice today's orders.
    winds, wind_unit
        A wind for each day: from a mean, such as ``"10 mph"`` or ``"W 10 mph"``, or from a table
        of observations. The unit is for a table whose header names none.
    service_level
        The percentage of days that the recommended fleet must cover.
    on_demand, within_min, policy
        Dispatch each day as `simulate` does. The service level is then the percentage of orders
        that are on time: by their own deadlines, or `within_min` of being placed.
    draw
        ``"recipe"`` generates days, and is the default if the orders were generated. Otherwise
        it is the scenario's ``"history"``, or a ``"resample"`` of its one day. ``"fit"`` generates
        days by a recipe that is fitted to either.
    candidates, k, shortlist
        Places for a depot: ``"sites"``, a table of places, or a list of `Depot`. The `shortlist`
        most promising sets of `k` are simulated beside the scenario's own depots.
    out
        A folder for the tables. Runs are saved there as they end, and the same call resumes.
    processes, scheduler
        How many local processes to use (by default, as the cores allow), or the address of a
        Dask scheduler.
    progress
        Called with the days' runs that are done, and their total. Trials of fleets follow those.
    options
        As for `solve`. Each run has one thread and 400 iterations an order unless these say
        otherwise, and `seed` also decides the days.

    Examples
    --------
    >>> study(scenario, days=100, vary={"payload_lb": [10, 15]}).recommendation  # doctest: +SKIP
    """
    given = {"days": days, "confirm_days": confirm_days, "service_level": service_level, "k": k}
    validated(
        _Arguments,
        given | {"shortlist": shortlist, "processes": processes, "within_min": within_min},
        "Cannot study",
    )
    promise = _promise(on_demand, policy, within_min)
    if not scenario.orders:
        raise InputError(f"{scenario.name!r} has no orders, and so no sites to study. Add some.")
    if candidates is None and k != 1:
        raise InputError("Choosing depots needs --candidates: a file of places, or `sites`.")
    chosen, grid = validated(Options, options, "Cannot study"), read_grid(vary or {})
    chosen, fixed = chosen.replace(workers=chosen.workers or 1), read_demand(demand or {})
    if winds is not None and "wind" in grid:
        raise InputError("--winds gives each day its own wind, so wind cannot be varied too.")
    weather = None if winds is None else find_winds(winds, wind_unit, scenario.hours)
    drawn_by = choose_draw(scenario, [*grid, *fixed], draw)
    source = fit_demand(scenario) if drawn_by == "fit" else scenario
    siting = None if candidates is None else sift(source, candidates, k, shortlist)
    sets = {base.name: base.depots for base in siting.shortlist} if siting else {}
    _require_few_runs(days or 1, math.prod(map(len, grid.values())) * max(len(sets), 1))
    settings = make_settings(source, grid, sets, fixed)

    asked = {
        "vary": list(grid.items()),
        "draw": drawn_by,
        "demand": fixed or None,
        "promise": promise,
    } | dict(chosen)
    store = Store(None if out is None else Path(out), manifest(scenario, sets, weather) | asked)
    store.upgrade([len(bases(setting.scenario)) for setting in settings])
    days = days or (_DAYS_ON_DEMAND if promise and drawn_by != "history" else None)
    count = _day_count(source, drawn_by, days, store.saved_days())
    calendar = Days(source, drawn_by, count, chosen.seed, weather, promise)
    _require_possible(settings, calendar, chosen)
    warn_of_drones(settings[0].scenario)

    sizings = [
        sizing_for(at, one, calendar, store, chosen, service_level)
        for at, one in enumerate(settings)
    ]
    found = Findings(settings, store.rows, calendar, sizings, service_level, chosen, siting)
    confirming = confirm_days or days or max(count, _LEAST_CONFIRMING)
    carry_out(found, store, confirming, processes, scheduler, progress)
    finished = Study(scenario, count, drawn_by, service_level, found)
    if out is not None:
        store.save({name: getattr(finished, Path(name).stem) for name in TABLES}, scenario.units)
    for caveat in caveats(found):
        log.info("%s", caveat)
    if failed := [row["error"] for row in store.rows.values() if "error" in row]:
        message = (
            f"{counted(len(failed), 'run')} failed, and no fleet is taken to cover such a day."
        )
        warnings.warn(f"{message} The first: {failed[0]}", InputWarning, stacklevel=2)
    return finished


def _promise(on_demand: bool, policy: str | None, within_min: float | None) -> Promise | None:
    if not on_demand and (policy or within_min):
        raise InputError("--policy and --within-min apply only with --on-demand.")
    require_policy(policy or "batch")
    return Promise(policy or "batch", within_min) if on_demand else None


def _day_count(scenario: Scenario, draw: Draw, asked: int | None, saved: int) -> int:
    """Large days vary less and take longer, so by default there are fewer of them."""
    if draw == "history":
        return min(asked or len(scenario.history), len(scenario.history))
    fewest, most = _USUAL_DAYS
    return asked or max(min(_USUAL_ORDERS // len(scenario.orders), most), fewest, min(saved, most))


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
            calendar.of(setting, 1)
        except InputError as error:
            raise InputError(f"Cannot study {label(setting.values) or 'this'}: {error}") from None
