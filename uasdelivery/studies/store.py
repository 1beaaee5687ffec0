"""A study's folder: what was asked for, and each run as it finishes."""

import json
from pathlib import Path
from typing import Any

from uasdelivery.formats.atomic import require_writable, write_text
from uasdelivery.formats.text import read_json
from uasdelivery.model.errors import InputError
from uasdelivery.studies.runs import Key, Row

MANIFEST, JOURNAL, RESULTS, REPORT = "study.json", "runs.jsonl", "results.csv", "report.html"


class Store:
    """The `rows` of a study, kept in a folder if there is one. Failed runs are not kept there.

    A folder that holds another study is refused, so that results are never mixed.
    """

    def __init__(self, folder: Path | None, manifest: dict[str, Any]) -> None:
        self.rows: dict[Key, Row] = {}
        self._folder, self._manifest = folder, json.loads(json.dumps(manifest, default=str))
        if folder is None:
            return
        require_writable(folder / JOURNAL)
        if (folder / MANIFEST).exists():
            self._require_same(folder, read_json(folder / MANIFEST))
            self._resume(folder / JOURNAL)
        elif taken := [name for name in (JOURNAL, RESULTS, REPORT) if (folder / name).exists()]:
            raise InputError(f"{folder / taken[0]} is not from this study. Choose another --out.")

    def add(self, key: Key, row: Row) -> None:
        """Keep a run's row."""
        self.rows[key] = row
        if self._folder is None:
            return
        if not (self._folder / MANIFEST).exists():
            write_text(self._folder / MANIFEST, json.dumps(self._manifest, indent=1) + "\n")
        if "error" in row:
            return
        try:
            with (self._folder / JOURNAL).open("a", encoding="utf-8") as journal:
                # A line that a crash cut short must not swallow this one.
                journal.write("\n" + json.dumps({"setting": key[0], "day": key[1], **row}))
        except OSError as error:
            raise InputError(f"Cannot write in {self._folder}: {error}. Free some space.") from None

    def _require_same(self, folder: Path, saved: Any) -> None:
        saved = saved if isinstance(saved, dict) else {}
        if differing := [key for key, value in self._manifest.items() if saved.get(key) != value]:
            raise InputError(
                f"{folder} holds a study that differs in: {', '.join(differing)}. "
                "Choose another --out, or repeat the first command to resume it."
            )

    def _resume(self, journal: Path) -> None:
        for line in journal.read_bytes().splitlines() if journal.exists() else ():
            try:
                row = json.loads(line)
                key = row.pop("setting"), row.pop("day")
            except (AttributeError, KeyError, TypeError, ValueError):
                continue  # That run is simply done again.
            self.rows[key] = row
