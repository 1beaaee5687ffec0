"""A study's folder: what was asked for, and each run as it finishes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from uasdelivery.formats.disk.csv_text import table_text
from uasdelivery.formats.disk.reading import read_json
from uasdelivery.formats.disk.writing import require_writable, write_files, write_text
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Depot
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.units import KM_PER_MI
from uasdelivery.studies.runs import Key, Row, is_covered
from uasdelivery.studies.weather import Winds

MANIFEST, JOURNAL, RESULTS, REPORT = "study.json", "runs.jsonl", "results.csv", "report.html"
TRIALS = "trials.jsonl"
_SITING = {"siting.csv", "candidates.csv"}
_ANSWER = {"fleet.csv", "purchases.csv", "confirmation.csv"}
TABLES = {RESULTS, "summary.csv", "service_levels.csv", *_ANSWER, *_SITING}


def manifest(
    scenario: Scenario, sets: Mapping[str, Sequence[Depot]], winds: Winds | None
) -> dict[str, Any]:
    """Return what tells a study's inputs from another's. Prices of the operation play no part."""
    sources = scenario.model_dump_json(include={"history", "demand_sites"})
    return {
        "release": version("uasdelivery"),
        "scenario": _digest(scenario.as_planned().model_dump_json(exclude={"units"})),
        "candidates": [[depot.model_dump(mode="json") for depot in own] for own in sets.values()],
        "history or sites": _digest(sources) if scenario.history or scenario.demand_sites else None,
        "winds": _digest(repr(winds)) if winds else None,
    }


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Store:
    """The `rows` of a study, kept in a folder if there is one. Failed runs are not kept there.

    A folder that holds another study is refused, so that results are never mixed. One that an
    earlier release began is resumed.
    """

    def __init__(self, folder: Path | None, manifest: dict[str, Any]) -> None:
        self.rows: dict[Key, Row] = {}
        self._folder, self._manifest = folder, json.loads(json.dumps(manifest, default=str))
        self._outputs = {REPORT, *TABLES} - (set() if manifest["candidates"] else _SITING)
        if folder is None:
            return
        require_writable(folder / JOURNAL)
        if self._is_mine(folder):
            self._resume(folder / JOURNAL)
            self._resume(folder / TRIALS)

    def add(self, key: Key, row: Row) -> None:
        """Keep a run's row."""
        if self._folder:
            self._claim(self._folder)
            if "error" not in row:
                fixed = {"fixed": key.fleet, "brief": key.brief} if key.fleet else {}
                record = {"setting": key.setting, "day": key.day} | fixed | row
                _append(self._folder / (TRIALS if key.is_trial else JOURNAL), record)
        self.rows[key] = row

    def upgrade(self, bases: Sequence[int]) -> None:
        """Give format 1's first rows a fleet, if each setting's number of `bases` leaves no doubt.

        They say only how many drones flew, so with several depots or types they are run again.
        """
        for key in [key for key, row in self.rows.items() if "fleet" not in row]:
            row = self.rows.pop(key)
            if key.setting in range(len(bases)) and bases[key.setting] == 1:
                self.rows[key] = row | {"fleet": [row["drones"]]}

    def saved_days(self) -> int:
        """Return the last day that has a run."""
        return max((key.day for key in self.rows), default=0)

    def save(self, tables: Mapping[str, pd.DataFrame | None], units: str) -> None:
        """Write the results and other tables. New results put the remaining files out of date."""
        if self._folder is None:
            return
        files = {name: _text(table, units) for name, table in tables.items() if table is not None}
        with suppress(OSError):
            if (self._folder / RESULTS).read_bytes() != files[RESULTS].encode():
                for name in self._outputs - files.keys():
                    (self._folder / name).unlink(missing_ok=True)
        write_files(self._folder, files)

    def _claim(self, folder: Path) -> None:
        """Mark the folder as this study's, unless another has got there since it began."""
        if not self._is_mine(folder):
            write_text(folder / MANIFEST, json.dumps(self._manifest, indent=1) + "\n")

    def _is_mine(self, folder: Path) -> bool:
        """Tell whether the folder holds this study or none. Refuse it if it holds anything else."""
        if not (folder / MANIFEST).exists():
            if taken := sorted(
                n for n in (JOURNAL, TRIALS, *self._outputs) if (folder / n).exists()
            ):
                raise InputError(
                    f"{folder / taken[0]} is not from this study. Choose another --out."
                )
            return False
        saved = read_json(folder / MANIFEST)
        saved = saved if isinstance(saved, dict) else {}
        asked = {key: value for key, value in self._manifest.items() if key != "release"}
        if differing := [key for key, value in asked.items() if saved.get(key) != value]:
            raise InputError(
                f"{folder} holds a study that differs in: {', '.join(differing)}. "
                "Choose another --out, or repeat the first command to resume it."
            )
        return True

    def _resume(self, journal: Path) -> None:
        for line in journal.read_bytes().splitlines() if journal.exists() else ():
            try:
                row = json.loads(line)
                fleet = tuple(row.pop("fixed", ())) or None
                key = Key(row.pop("setting"), row.pop("day"), fleet, row.pop("brief", False))
                is_covered(row)
            except (AttributeError, KeyError, TypeError, ValueError):
                continue  # That run is simply done again.
            self.rows[key] = row


def _append(journal: Path, record: Row) -> None:
    try:
        with journal.open("a", encoding="utf-8") as lines:
            # A line that a crash cut short must not swallow this one.
            lines.write("\n" + json.dumps(record))
    except OSError as error:
        raise InputError(f"Cannot write in {journal.parent}: {error}. Free some space.") from None


def _text(table: pd.DataFrame, units: str) -> str:
    return table_text(_with_km(table) if units == "metric" else table)


def _with_km(table: pd.DataFrame) -> pd.DataFrame:
    """Add kilometres beside each distance in miles, be it a column or a `metric`."""
    if "metric" in table:
        km = table[table["metric"] == "distance_mi"].assign(metric="distance_km")
        km.loc[:, "estimate":"change_high"] *= KM_PER_MI
        return pd.concat([table, km]).sort_index(kind="stable").reset_index(drop=True)
    miles = [name for name in ("distance_mi", "mean_distance_mi") if name in table]
    return table.assign(**{f"{name[:-2]}km": table[name] * KM_PER_MI for name in miles})
