"""A plan for other programs. Each format is a module whose `render` returns the file."""

from importlib import import_module
from pathlib import Path
from tempfile import gettempdir

from uasdelivery.checker import require_valid
from uasdelivery.formats.disk.writing import PathLike, write_files
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario

FORMATS = ("csv", "xlsx", "geojson", "gpkg", "kml")


def export_plan(plan: Plan, path: PathLike) -> None:
    """Check a plan and write it for a spreadsheet or a GIS, in the scenario's `units`.

    Parameters
    ----------
    path
        Its suffix sets the format: ``.csv`` (a row per stop), ``.xlsx``, ``.geojson``,
        ``.gpkg`` or ``.kml``. A file that is there is replaced, whole or not at all.
        Beside ``NAME.geojson``, any zones go in ``NAME-zones.geojson``. Beside ``NAME.csv``, any
        landings at stations go in ``NAME-landings.csv``.

    Raises
    ------
    InputError
        If the suffix is unknown, the plan breaks a rule, or the file cannot be written.
    """
    target = Path(path)
    kind = target.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        known = ", ".join(f".{name}" for name in FORMATS)
        raise InputError(f"Cannot tell which format to give {target}. End it in one of {known}.")
    require_valid(plan)
    write_files(target.parent, files(plan, kind, target.name))


def render(plan: Plan, kind: str) -> str | bytes:
    """Return a plan's file in one of `FORMATS`."""
    require_format(plan.scenario, kind)
    module = import_module(f"{__name__}.{kind}")
    try:
        return module.render(plan)
    except OSError as error:  # Some libraries make their file in a temporary folder.
        raise InputError(
            f"Cannot write the {kind} file by way of {gettempdir()}: "
            f"{error.strerror or error!s:.200}. Free some space."
        ) from None


def files(plan: Plan, kind: str, name: str) -> dict[str, str | bytes]:
    """Return the file that `render` gives, and any that goes `beside` it, by name."""
    made = {name: render(plan, kind)}
    for other in beside(plan.scenario, kind, name):
        made[other] = import_module(f"{__name__}.{kind}").render_beside(plan)
    return made


def beside(scenario: Scenario, kind: str, name: str) -> list[str]:
    """Name the file of zones that goes with one of routes, or of landings with one of stops."""
    wanted = {"geojson": scenario.airspace and scenario.airspace.zones, "csv": scenario.stations}
    return [name_beside(kind, name)] if wanted.get(kind) else []


def name_beside(kind: str, name: str) -> str:
    """Return the name that a second file takes from the first."""
    return f"{Path(name).stem}-{'zones' if kind == 'geojson' else 'landings'}.{kind}"


def holds(scenario: Scenario, kind: str) -> bool:
    """Tell whether a format can hold a scenario's coordinates."""
    return not (scenario.planar and kind == "kml")


def require_format(scenario: Scenario, kind: str) -> None:
    """Refuse a format that cannot hold a scenario's coordinates."""
    if not holds(scenario, kind):
        raise InputError(
            f"{scenario.name} is a benchmark on a plane, and KML holds only places on earth. "
            "Export it as gpkg or geojson."
        )
