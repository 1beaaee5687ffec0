"""Read closed airspace from files. The readers are slow to import, so they load on first use."""

import datetime
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Union

from uasdelivery.formats.airspace.options import AirspaceOptions
from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.model.airspace import Airspace
from uasdelivery.model.record import validated

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def load_airspace(
    files: Union[PathLike, "GeoDataFrame", Iterable[Union[PathLike, "GeoDataFrame"]]],
    *,
    buffer_ft: float = 0,
    exclude: str | Iterable[str | int] = (),
    exclude_where: Mapping[str, Any] | None = None,
    date: datetime.date | str | None = None,
    timezone: str | None = None,
) -> Airspace:
    """Load the zones that drones must fly around, for ``scenario.replace(airspace=...)``.

    A zone whose height or hours cannot be compared applies, with an `InputWarning`.

    Parameters
    ----------
    files
        One path or GeoDataFrame, or several: polygons (GeoJSON, GeoPackage, shapefile, KML),
        FAA UAS Facility Maps, or ED-269 and ED-318 geozones.
    buffer_ft
        The distance to keep from every zone, sideways.
    exclude
        Names or identifiers of zones to leave open, in any letter case.
    exclude_where
        Attributes, each with a value or a list. A zone that matches any of them is left open.
    date, timezone
        The day flown and its IANA time zone, such as ``"2026-06-01"`` and ``"Europe/Zurich"``.
        A scheduled zone then applies only if it is active at some time of that local day.
    """
    from uasdelivery.formats.airspace.gather import read_airspace

    given = {"buffer_ft": buffer_ft, "exclude": exclude, "exclude_where": exclude_where or {}}
    options = validated(AirspaceOptions, given | {"date": date, "timezone": timezone}, "airspace")
    return read_airspace(files, options)
