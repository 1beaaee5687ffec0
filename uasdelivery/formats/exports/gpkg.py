"""GeoPackage: layers of routes, stops, depots, unserved orders and any stations and zones."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import pyogrio
from geopandas import GeoDataFrame, points_from_xy
from pandas import DataFrame
from pyogrio.errors import DataLayerError, DataSourceError

from uasdelivery.formats.exports.columns import depot_table, for_programs, notes, unserved_table
from uasdelivery.formats.exports.zone_layer import has_zones, zone_table
from uasdelivery.model.plan import Plan
from uasdelivery.views.frames import stop_table
from uasdelivery.views.stations import landing_table

_GEOMETRY = {"routes": "LineString", "zones": "MultiPolygon"}


def render(plan: Plan) -> bytes:
    scenario = plan.scenario
    layers = {
        "routes": plan.routes,
        "stops": _points(stop_table(plan)),
        "depots": _points(depot_table(scenario)),
        "unserved": _points(unserved_table(plan)),
    }
    if scenario.stations:
        layers |= {"stations": _points(plan.stations), "landings": _points(landing_table(plan))}
    if has_zones(scenario):
        layers["zones"] = zone_table(scenario)
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # A benchmark has no CRS.
        path = Path(folder, "plan.gpkg")
        about = " ".join([f"{scenario.name}.", *notes(plan)])
        for name, table in layers.items():
            _add_layer(path, name, for_programs(scenario, table), about)
        return path.read_bytes()


def _add_layer(path: Path, name: str, table: DataFrame, about: str) -> None:
    try:
        pyogrio.write_dataframe(
            table,
            path,
            layer=name,
            geometry_type=_GEOMETRY.get(name, "Point"),
            dataset_options={"VERSION": "1.2"},  # Older GIS programs warn of later versions.
            layer_options={"DESCRIPTION": about},
        )
    except (DataLayerError, DataSourceError) as error:  # This is how a full disk shows.
        raise OSError(str(error).rpartition("failed: ")[2]) from None


def _points(table: DataFrame) -> GeoDataFrame:
    x, y, crs = ("lon", "lat", "EPSG:4326") if "lon" in table else ("x", "y", None)
    return GeoDataFrame(table, geometry=points_from_xy(table[x], table[y]), crs=crs)
