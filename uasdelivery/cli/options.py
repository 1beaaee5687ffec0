"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from uasdelivery.cli.console import doing
from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.units import UNITS

if TYPE_CHECKING:
    from uasdelivery.model.scenario import Scenario

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A scenario folder, its scenario.toml, a bundled name "
        "(annapolis, annapolis-mixed, annapolis-pharmacy, annapolis-zones, macon, rural-clinics) "
        "or a benchmark file.",
        show_default=False,
    ),
]
First = Annotated[int | None, typer.Option(metavar="N", help="Keep only the first N orders.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a drone key, as in endurance_min=45, range_mi=60, preset=hybrid, "
        "battery.capacity_wh=90 or, for one type, Heavy.count=2; may be repeated.",
    ),
]
Wind = Annotated[
    str | None,
    typer.Option(metavar="TEXT", help='A steady wind, as in 27015KT or "NW 12 mph"; or none.'),
]
Out = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="Where to write; out/NAME if not given.")
]
Method = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="optimize, or the paper's parallel, sequential or conventional."
    ),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds for optimize; 10 if not given.")
]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="A budget in place of time; repeats exactly.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the search.")]
Objective = Annotated[
    str, typer.Option(metavar="NAME", help="drones (then miles), distance, cost or energy.")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Threads; one per core, or 2 with --iterations.")
]
Prove = Annotated[
    bool, typer.Option("--prove", help="Then work on a strong lower bound for the fleet.")
]
Confirm = Annotated[
    bool, typer.Option("--prove", help="Work longer at confirming the plan's lower bound.")
]
ProveTimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds for --prove.")]
Units = Annotated[
    str | None, typer.Option(metavar="NAME", help="metric or imperial; else the scenario's.")
]
Tiles = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="Online tiles to put over the backdrop, such as OpenTopoMap."
    ),
]
SwapMin = Annotated[
    float | None,
    typer.Option(metavar="MIN", help="The time of a swap at a station; 5 if not given."),
]
RechargeMin = Annotated[
    float | None, typer.Option(metavar="MIN", help="Stations recharge, and take this from empty.")
]
Policy = Annotated[
    str | None, typer.Option(metavar="NAME", help="On demand: batch (default) or first-come.")
]
FigureFormat = Annotated[
    str | None, typer.Option(metavar="NAME", help="Write the figures as png (default), svg or pdf.")
]
FORMATS_HELP = "csv, xlsx, geojson, gpkg, kml, map, report, figures"
Export = Annotated[
    list[str] | None,
    typer.Option(metavar="LIST", help=f"More to write, as in xlsx,kml: {FORMATS_HELP}."),
]


def in_units(scenario: "Scenario", units: str | None) -> "Scenario":
    """Apply `--units`."""
    if units is None:
        return scenario
    if units.lower() not in UNITS:
        raise InputError(f"--units {units!r} is unknown. {suggest(units, UNITS)}")
    return scenario.replace(units=units.lower())


def key_values(pairs: list[str] | None, flag: str, example: str) -> dict[str, str]:
    """Split the KEY=VALUE arguments of a repeated flag."""
    values = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.partition("="))
        if not key or not value:
            raise InputError(f"{flag} {pair!r} is not KEY=VALUE. Write it like {flag} {example}.")
        values[key] = value
    return values


def drone_settings(pairs: list[str] | None) -> dict[str, str | None]:
    """Read `--set`. The value `none` clears an optional key such as max_stops."""
    values = key_values(pairs, "--set", "endurance_min=45")
    return {key: None if value.lower() == "none" else value for key, value in values.items()}


def open_scenario(
    source: str, first: int | None, settings: list[str] | None, wind: str | None = None
) -> "Scenario":
    """Load the scenario that a command names, with its `--first`, `--set` and `--wind`."""
    from uasdelivery.formats.own.scenario_file import load_scenario
    from uasdelivery.formats.own.scenario_spec import read_wind
    from uasdelivery.model.settings import with_settings

    with doing("Reading the scenario"):
        scenario = with_settings(load_scenario(source, first=first), drone_settings(settings))
    return (
        scenario
        if wind is None
        else scenario.replace(wind=read_wind(wind, "--wind"), earlier_winds=())
    )
