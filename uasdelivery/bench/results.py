"""Benchmark runs as printed rows, a summary and a CSV table."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import mean, median
from typing import NamedTuple

from uasdelivery.formats.disk.csv_text import csv_text
from uasdelivery.views.words import counted

_ROW = "{:<14}{:<18}{:<11}{:>4}{:>7}{:>10}{:>8}{:>8}  {}"
_MATCHED_PCT = 0.1
HEADING = _ROW.format("set", "instance", "solver", "seed", "drones", "miles", "gap", "time", "")


class Outcome(NamedTuple):
    """What a solver returned. A `failure` says why that is no full, feasible plan.

    `fleets_given` are the fleets named for PyVRP, in turn; the figures are those of the last.
    """

    drones: int
    distance: float
    seconds: float
    failure: str = ""
    fleets_given: tuple[int, ...] = ()


class Run(NamedTuple):
    """One solver on one instance with one seed. `relaxed` names the rules that it ignored."""

    set: str
    instance: str
    solver: str
    seed: int
    time_limit: float
    workers: int
    best_known: float | None
    relaxed: str
    outcome: Outcome
    best_fleet: int | None = None

    @property
    def gap_pct(self) -> float | None:
        """The excess over the best known distance; None for a failed run, or another fleet."""
        is_unlike = self.best_fleet not in (None, self.outcome.drones)
        if self.best_known is None or self.outcome.failure or is_unlike:
            return None
        return round(100 * (self.outcome.distance / self.best_known - 1), 4) + 0.0


def row_text(run: Run) -> str:
    """Return one line to go under `HEADING`."""
    drones, distance, seconds, failure, _ = run.outcome
    gap = "-" if run.gap_pct is None else f"{run.gap_pct:.2f}%"
    figures = (run.seed, drones, f"{distance:.1f}", gap, f"{seconds:.1f} s")
    notes = failure and f"FAILED: {failure}", _given(run.outcome), _relaxation(run)
    fleet = f"best known fleet {run.best_fleet}" * (run.best_fleet not in (None, drones))
    note = "; ".join(filter(None, [*notes, fleet]))
    return _ROW.format(run.set, run.instance, run.solver, *figures, note).rstrip()


def results_text(runs: Iterable[Run]) -> str:
    """Return results.csv."""
    header = (*Run._fields[:-2], *Outcome._fields[:-1], "gap_pct", "fleets_given", "best_fleet")
    rows = (
        (
            *run[:-2],
            *run.outcome[:-1],
            run.gap_pct,
            " ".join(map(str, run.outcome.fleets_given)),
            run.best_fleet,
        )
        for run in runs
    )
    return csv_text(header, ([round(c, 4) if isinstance(c, float) else c for c in r] for r in rows))


def summary_lines(runs: Sequence[Run]) -> Iterator[str]:
    """Yield a line per set and solver, or per instance and solver where no best is known."""

    def title(run: Run) -> str:
        return f"{run.instance if run.best_known is None else run.set:<15}{run.solver:<11}"

    for heading, group in _grouped(runs, title).items():
        summarise = _fleets_then_gap if group[0].best_fleet else _mean_gap
        parts = [_fleet(group) if group[0].best_known is None else summarise(group)]
        if failed := sum(bool(run.outcome.failure) for run in group):
            parts.append(f"{failed} of {len(group)} runs FAILED")
        yield heading + "; ".join(filter(None, [*parts, _relaxation(group[0])]))


def _middle(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: (bool(run.outcome.failure), run.outcome[:2]))[
        len(runs) // 2
    ]


def _fleets_then_gap(runs: Sequence[Run]) -> str:
    middles = list(map(_middle, _grouped(runs, lambda run: run.instance).values()))
    ours, theirs = sum(r.outcome.drones for r in middles), sum(r.best_fleet or 0 for r in middles)
    gaps = [run.gap_pct for run in middles if run.gap_pct is not None]
    text = f"{ours} vehicles against {theirs}; the same fleet on {len(gaps)} of {len(middles)}"
    matched = sum(gap <= _MATCHED_PCT for gap in gaps)
    detail = f", with a mean gap of {mean(gaps or [0]):.2f}% and {matched} within {_MATCHED_PCT}%"
    return text + detail * bool(gaps)


def _fleet(runs: Sequence[Run]) -> str:
    middle = _middle(runs).outcome
    plan = (
        "no full plan"
        if middle.failure
        else f"{counted(middle.drones, 'drone')}, {middle.distance:,.1f} mi"
    )
    return "; ".join(filter(None, [plan, _given(middle)]))


def _given(outcome: Outcome) -> str:
    if not outcome.fleets_given:
        return ""
    *failed, last = outcome.fleets_given
    before = f", after no plan with {', '.join(map(str, failed))}" if failed else ""
    return f"given {counted(last, 'drone')}{before}"


def _mean_gap(runs: Sequence[Run]) -> str:
    gaps = [
        median(math.inf if run.gap_pct is None else run.gap_pct for run in seeds)
        for seeds in _grouped(runs, lambda run: run.instance).values()
    ]
    if solved := [gap for gap in gaps if math.isfinite(gap)]:
        return f"mean gap {mean(solved):.2f}% over {len(solved)} of {len(gaps)} instances"
    return "no full plan"


def _relaxation(run: Run) -> str:
    return run.relaxed and f"keeps no {run.relaxed} rule"


def _grouped(runs: Iterable[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return groups
