"""The files that `solve`, `run` and `export` write for a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from uasdelivery.checker import require_valid
from uasdelivery.formats import exports
from uasdelivery.formats.atomic import require_writable, write_files
from uasdelivery.formats.plan_file import PLAN, plan_text
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario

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

    def write(self, plan: Plan) -> None:
        """Check a plan and write its files; none is replaced until all are on disk."""
        require_valid(plan)
        files: dict[str, str | bytes] = {PLAN: plan_text(plan)} if self.with_plan else {}
        for kind in self._wanted:
            files |= self._render(plan, kind)
        write_files(self.folder, files)

    def _render(self, plan: Plan, kind: str) -> dict[str, str | bytes]:
        name = FILES[kind]
        if kind in exports.FORMATS:
            return exports.files(plan, kind, name)
        from uasdelivery.report.figures import save_figures
        from uasdelivery.report.journey_map import save_map
        from uasdelivery.report.page import save_report

        with TemporaryDirectory() as scratch:
            path = Path(scratch, name)
            if kind == "figures":
                saved = save_figures(plan, path, self._figure_ending)
                return {f"{name}/{one.name}": one.read_bytes() for one in saved}
            tiles = basemap(self.tiles, plan.scenario)
            (save_map if kind == "map" else save_report)(plan, path, tiles=tiles)
            return {name: path.read_bytes()}


def basemap(tiles: str | None, scenario: Scenario) -> str | None:
    """Return the basemap that `--tiles` names, or refuse one that is unknown."""
    from uasdelivery.report.base_map import DEFAULT_TILES, base_map

    name = None if tiles and tiles.lower() == "none" else tiles or DEFAULT_TILES
    base_map(scenario, "", name)
    return name
