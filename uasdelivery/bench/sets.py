"""The benchmark sets: where their files lie, and the rules under which each is scored."""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from uasdelivery.bench import MEASUREMENTS
from uasdelivery.formats.disk.reading import read_text
from uasdelivery.formats.own.scenario_file import load_scenario
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.scenario import Scenario


class _Set(NamedTuple):
    folder: str
    pattern: str
    objective: str = "distance"
    single_trip: bool = False
    cost_unit: float = 1  # of the cost in a solution file


# Multi-trip files are named like C201R0.5 (100 customers) and C2_2_01R0.5 (200).
SETS = {
    "yardsticks": _Set("yardsticks", "*/scenario.toml", objective="drones"),
    "days": _Set("days", "*/scenario.toml", objective="drones"),
    "solomon": _Set("solomon", "*[0-9].txt", single_trip=True),
    "homberger": _Set("homberger", "*[0-9].txt", single_trip=True),
    "multitrip": _Set("mtvrptwr", "*2[0-9][0-9]R*.vrp", cost_unit=0.1),
    "multitrip-200": _Set("mtvrptwr", "*_2_*.vrp", cost_unit=0.1),
    "cheng": _Set("cheng2020", "setA/*.txt"),
    "evrptw": _Set("evrptw", "instances/*C*.txt", objective="drones"),
    "evrptw-100": _Set("evrptw", "instances/*_21.txt", objective="drones"),
}


class Instance(NamedTuple):
    """A scenario under its set's rules, with any published best distance, and its fleet."""

    set: str
    name: str
    scenario: Scenario
    objective: str
    best_known: float | None
    best_fleet: int | None = None


def load_set(name: str, data: Path | None, sample: int | None = None) -> list[Instance]:
    """Load a set, or the middle file of each of `sample` equal stretches of it in name order."""
    if name not in SETS:
        raise InputError(f"There is no set {name!r}. {suggest(name, [*SETS, *MEASUREMENTS])}")
    paths = find_data(data, f"{SETS[name].folder}/{SETS[name].pattern}")
    if name == "cheng":
        paths = [path for path in paths if path.stem in _proved_optima(paths[0].parents[1])]
    if sample and sample < len(paths):
        paths = [paths[(2 * at + 1) * len(paths) // (2 * sample)] for at in range(sample)]
    return [_instance(name, path) for path in paths]


def find_data(data: Path | None, pattern: str) -> list[Path]:
    """Return the files that match a pattern in the data folder, or in one of its usual folders."""
    if data is None:
        raise InputError(f"This needs {pattern}. Point --data at the benchmark files.")
    for parent in (data, data / "benchmarks", data / "data" / "benchmarks", data / "data"):
        if paths := sorted(parent.glob(pattern)):
            return paths
    raise InputError(
        f"{data} holds no {pattern}, nor does its data/benchmarks. "
        "Point --data at the benchmark files, or name only the sets that you have."
    )


def _instance(name: str, path: Path) -> Instance:
    rules, scenario = SETS[name], load_scenario(path)
    if rules.single_trip:
        # A turnaround as long as the day rules out a second trip.
        scenario = scenario.with_drone(turnaround_min=scenario.hours.length_min)
        scenario = scenario.replace(leg_decimals=1)
    if rules.folder == "evrptw":
        return Instance(name, path.stem, scenario, rules.objective, *_with_stations(path))
    if rules.objective == "drones":
        return Instance(name, path.parent.name, scenario, rules.objective, None)
    if name == "cheng":
        best = _proved_optima(path.parents[1])[path.stem]
        return Instance(name, path.stem, scenario, rules.objective, best)
    best = round(_published_cost(path.with_suffix(".sol")) * rules.cost_unit, 1)
    return Instance(name, path.stem, scenario, rules.objective, best)


@cache
def _proved_optima(folder: Path) -> dict[str, float]:
    """Return the distance of each instance that Cheng et al. closed."""
    path = folder / "setA_published.csv"
    try:
        rows = csv.DictReader(read_text(path).split("\n"))
        return {r["instance"]: float(r["R_ub"]) for r in rows if r["R_gap_pct"] in ("0", "0.0")}
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} needs instance, R_ub and R_gap_pct: {error}. Mend it.") from None


def _with_stations(instance: Path) -> tuple[float, int]:
    """Return the distance and the fleet of a small instance's optimum, or a large one's record."""
    is_large = instance.stem.endswith("_21")
    path, prefix = instance.parents[1] / ("large.csv" if is_large else "small.csv"), "optimal_"
    keys = [f"{prefix * (not is_large)}{key}" for key in ("distance", "vehicles")]
    try:
        row = {r["instance"]: r for r in csv.DictReader(read_text(path).split("\n"))}[instance.stem]
        return float(row[keys[0]]), int(row[keys[1]])
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} needs instance, {' and '.join(keys)}: {error}. Mend it."
        ) from None


def _published_cost(path: Path) -> float:
    found = re.search(r"^Cost:?\s*([1-9]\d*\.?\d*)\s*$", read_text(path), re.MULTILINE)
    if not found:
        raise InputError(f"{path} states no best known cost. Add a line like 'Cost 827.3'.")
    return float(found[1])
