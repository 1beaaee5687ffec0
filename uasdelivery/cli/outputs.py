"""The files that `solve`, `run` and `export` write for a plan."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

from uasdelivery.cli.console import doing, warn
from uasdelivery.cli.interrupts import uninterrupted
from uasdelivery.formats import exports
from uasdelivery.formats.disk.writing import require_writable, write_files
from uasdelivery.formats.own.plan_file import PLAN, plan_text
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.report.painter import Painter, helped_painter
from uasdelivery.solver.options import cores
from uasdelivery.views.words import quoted

FILES = {
    "csv": "stops.csv",
    "xlsx": "plan.xlsx",
    "geojson": "routes.geojson",
    "gpkg": "plan.gpkg",
    "kml": "plan.kml",
    "map": "map.html",
    "report": "report.html",
    "figures": "figures",
}
_PAGES = {"map": "report.journey_map", "report": "report.page", "figures": "report.figures"}


def read_kinds(lists: Sequence[str] | None, flag: str) -> list[str]:
    """Return the keys of `FILES` in a flag such as ``--to xlsx,kml``, which may be repeated."""
    words = ",".join(lists or ()).replace(",", " ").lower().split()
    kinds = [word.removeprefix(".") for word in words]
    for kind in kinds if kinds or not lists else [""]:
        if kind not in FILES:
            raise InputError(f"{flag} has no format {kind!r}. {suggest(kind, FILES)}")
    return kinds


@dataclass(frozen=True)
class Outputs:
    """What to write in `folder`: some `kinds` from `FILES`, and plan.json if `with_plan`.

    A `figure_format` asks for the figures even if `kinds` does not.
    """

    folder: Path
    kinds: Sequence[str]
    tiles: str | None = None
    with_plan: bool = False
    figure_format: str | None = None
    _beside: dict[str, list[str]] = field(default_factory=dict, init=False)

    @property
    def names(self) -> list[str]:
        """The files' names, with those that `require_possible` found the scenario to need."""
        own = [name for kind in self._wanted for name in (FILES[kind], *self._beside.get(kind, ()))]
        return [PLAN] * self.with_plan + own

    @property
    def modules(self) -> list[str]:
        """The slow imports that `write` will make."""
        own = (_PAGES.get(kind, f"formats.exports.{kind}") for kind in self._wanted)
        return [f"uasdelivery.{module}" for module in ("views.frames", *own)]

    @property
    def _wanted(self) -> list[str]:
        return list(dict.fromkeys([*self.kinds, *["figures"] * (self.figure_format is not None)]))

    @property
    def _figure_ending(self) -> str:
        return "png" if self.figure_format is None else self.figure_format.lower().removeprefix(".")

    def require_possible(self, scenario: Scenario) -> None:
        """Refuse now what would otherwise fail after solving."""
        for kind in self.kinds:
            exports.require_format(scenario, kind)
            self._beside[kind] = exports.beside(scenario, kind, FILES[kind])
        if self.figure_format is not None:
            from uasdelivery.report.figures import require_format

            require_format(self._figure_ending)
        if self.tiles is not None:
            basemap(self.tiles, scenario)
        for name in self.names:
            require_writable(self.folder / name, folder=name == FILES["figures"])

    def painter(self) -> AbstractContextManager[Painter]:
        """Return a painter for `write`. Enter it early, so that it gets ready on a spare core."""
        if "figures" in self._wanted and cores() > 1:
            return helped_painter(self._figure_ending)
        return nullcontext(Painter(self._figure_ending))

    def write(self, plan: Plan, painter: Painter | None = None) -> None:
        """Write a plan that has passed its check; no file is replaced until all are on disk."""
        painter = painter or Painter(self._figure_ending)
        painter.begin(plan)
        files: dict[str, str | bytes] = {}
        if self.with_plan:
            with doing(f"Making {PLAN}"):
                files[PLAN] = plan_text(plan)
        # What needs figures comes last, so that the painter has drawn as many as it can.
        for kind in sorted(self._wanted, key=lambda kind: (kind == "report", kind == "figures")):
            with doing(f"Making {FILES[kind]}"):
                files |= self._render(plan, kind, painter)
        stale = self._left_by_another_plan(files) if self.with_plan else []
        with uninterrupted():
            write_files(self.folder, files)
        if stale:
            warn(
                f"{', '.join(stale)} in {self.folder} {'are' if stale[1:] else 'is'} stale, from "
                f"an earlier plan. To renew all: uasdelivery export {quoted(str(self.folder))}"
            )

    def _left_by_another_plan(self, files: dict[str, str | bytes]) -> list[str]:
        """Name the outputs in the folder that writing these files would not replace."""
        with suppress(OSError):
            if (self.folder / PLAN).read_text("utf-8", errors="replace") == files[PLAN]:
                return []
        figures = FILES["figures"]
        beside = (exports.name_beside(kind, FILES[kind]) for kind in ("geojson", "csv"))
        drawn = [f"{figures}/{path.name}" for path in sorted(self.folder.glob(f"{figures}/*.*"))]
        if not any(name.startswith(f"{figures}/") for name in files):
            drawn = [figures] * bool(drawn)
        names = [*(name for name in FILES.values() if name != figures), *beside, *drawn]
        return [name for name in names if name not in files and (self.folder / name).exists()]

    def _render(self, plan: Plan, kind: str, painter: Painter) -> dict[str, str | bytes]:
        name = FILES[kind]
        if kind in exports.FORMATS:
            return exports.files(plan, kind, name)
        if kind == "figures":
            figures = painter.finish(plan).items()
            return {f"{name}/{one}.{self._figure_ending}": file for one, file in figures}
        from uasdelivery.report.journey_map import map_page
        from uasdelivery.report.page import report_page

        tiles = basemap(self.tiles, plan.scenario)
        return {name: (map_page if kind == "map" else report_page)(plan, tiles)}


def basemap(tiles: str | None, scenario: Scenario) -> str | None:
    """Return the basemap that `--tiles` names, or refuse one that is unknown."""
    from uasdelivery.report.base_map import base_map

    name = tiles if tiles and tiles.lower() != "none" else None
    base_map(scenario, "", name)
    return name
