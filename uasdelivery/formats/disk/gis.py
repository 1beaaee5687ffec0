"""Read GIS files: GeoJSON, GeoPackage, shapefile and KML."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError
from shapely.geometry import shape

from uasdelivery.formats.disk.reading import require_file
from uasdelivery.model.errors import InputError

_KML_STYLE = ["altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]


def read_crs(name: str) -> CRS:
    """Return the coordinate system with this EPSG code, WKT or PROJ text."""
    try:
        return CRS.from_user_input(name)
    except CRSError:
        raise InputError(
            f"The coordinate system {name!r:.80} is unknown. Give its code, such as EPSG:32618."
        ) from None


def read_layers(path: Path) -> dict[str, GeoDataFrame]:
    """Return each layer with geometry of a GeoPackage, a (zipped) shapefile, or KML."""
    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            layers: dict[str, GeoDataFrame] = {}
            for dataset in _datasets(path):
                for at, (name, kind) in enumerate(pyogrio.list_layers(dataset)):
                    if kind:
                        key = f"{name} ({len(layers) + 1})" if name in layers else name
                        frame = pyogrio.read_dataframe(dataset, layer=at, on_invalid="fix")
                        layers[key] = frame.drop(columns=_KML_STYLE, errors="ignore")
            return layers
    except (DataSourceError, DataLayerError, ShapelyError, ValueError, zipfile.BadZipFile) as error:
        raise InputError(
            f"Cannot read {path} as a GIS file ({str(error).partition(';')[0]:.200}). Export it "
            "again; a shapefile needs its .shx, .dbf and .prj files beside it."
        ) from None


def _datasets(path: Path) -> list[str]:
    """Return the files in every folder of an archive. Opened whole, a KMZ loses attributes."""
    if path.suffix.lower() not in (".zip", ".kmz"):
        return [str(path)]
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    inner = [name for name in names if name.lower().endswith((".shp", ".gpkg", ".kml"))]
    return [f"/vsizip/{path.resolve().as_posix()}/{name}" for name in inner] or [str(path)]


def geojson_frame(document: Any, path: Path) -> GeoDataFrame:
    """Return the features of parsed GeoJSON, with their properties as written.

    The frame has a coordinate system only if the file declares one.
    """
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{path} holds no GeoJSON features. Export it as a FeatureCollection.")
    rows, shapes = [], []
    for number, feature in enumerate(features, 1):
        try:
            geometry = feature if "coordinates" in feature else feature["geometry"]
            shapes.append(shape(geometry) if geometry else None)
            rows.append({"id": feature["id"]} if "id" in feature else {})
            rows[-1] |= feature.get("properties") or {}
        except (AttributeError, LookupError, ShapelyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}, feature {number} has no usable geometry ({error!s:.100}). "
                "Export the file again as GeoJSON."
            ) from None
    frame = GeoDataFrame(rows, dtype=object).drop(columns="geometry", errors="ignore")
    return frame.set_geometry(shapes, crs=_declared_crs(document.get("crs")))


def _declared_crs(member: Any) -> CRS | None:
    if isinstance(member, dict) and isinstance(properties := member.get("properties"), dict):
        member = properties.get("name") or properties.get("code")
    return read_crs(str(member)) if member else None
