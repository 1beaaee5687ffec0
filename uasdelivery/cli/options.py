"""Arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

from uasdelivery.model.errors import InputError

if TYPE_CHECKING:
    from uasdelivery.model.scenario import Scenario

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A scenario folder, its scenario.toml, a bundled name (annapolis, macon) "
        "or a benchmark file.",
        show_default=False,
    ),
]
First = Annotated[int | None, typer.Option(metavar="N", help="Keep only the first N orders.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a drone key; may be repeated."),
]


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


def open_scenario(source: str, first: int | None, settings: list[str] | None) -> "Scenario":
    """Load the scenario that a command names, with its `--first` and `--set`."""
    from uasdelivery.formats.scenario_file import load_scenario

    return load_scenario(source, first=first).with_drone(**drone_settings(settings))
