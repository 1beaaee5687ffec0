"""The stations that a user names: by coordinates, as objects, or in a table."""

import os
from collections.abc import Sequence
from typing import Any

from uasdelivery.builder.depot import read_coordinates
from uasdelivery.builder.selection import distinctly_named
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.sites import Site, read_sites
from uasdelivery.formats.lists.sources import TableSource
from uasdelivery.model.errors import InputError
from uasdelivery.model.places import Depot
from uasdelivery.model.record import validated
from uasdelivery.model.station import Station

_Choice = str | tuple[float, float] | Station | TableSource
StationChoices = _Choice | Sequence[_Choice]


def visit_keys(swap_min: float | None, recharge_min: float | None) -> dict[str, Any]:
    """Return those of a station's keys that are given."""
    keys = {"swap_min": swap_min, "recharge_min": recharge_min}
    keys = {key: minutes for key, minutes in keys.items() if minutes is not None}
    validated(Station, {"lat": 0, "lon": 0} | keys, "The stations")
    return keys


def find_stations(
    choices: StationChoices, keys: dict[str, Any], depots: Sequence[Depot], layout: Layout
) -> list[Station]:
    """Return the stations. Those that are given only as places get the `keys`."""
    is_pair = isinstance(choices, list | tuple) and any(isinstance(c, int | float) for c in choices)
    several: Any = choices if isinstance(choices, list | tuple) and not is_pair else [choices]
    stations = []
    for choice in several:
        if isinstance(choice, Station):
            stations.append(choice)
        else:
            sites = _sites(choice, depots, layout)
            stations += [Station(name=s.name, location=s.location, **keys) for s in sites]
    return stations


def _sites(choice: Any, depots: Sequence[Depot], layout: Layout) -> list[Site]:
    if isinstance(choice, list | tuple):
        choice = ",".join(map(str, choice))
    if not isinstance(choice, str) or os.path.exists(choice):  # noqa: PTH110 (never raises)
        return read_sites(choice, layout, near=[depot.location for depot in depots], noun="Station")
    name, _, text = choice.rpartition("=")
    if not (location := read_coordinates(text)):
        raise InputError(
            f"The station {choice!r} is neither [NAME=]LAT,LON nor a file that exists. "
            "Write it like Hill=-1.95,30.06, or give a table of names and coordinates."
        )
    return [Site(name.strip() or "Station", location)]


def named_apart(stations: Sequence[Station]) -> list[Station]:
    """Number the stations that share a name."""
    sites = distinctly_named([Site(station.name, station.location) for station in stations])
    return [own.replace(name=site.name) for own, site in zip(stations, sites, strict=True)]
