"""Sites from a GeoDataFrame that one of OSMnx's `features_from_*` functions returned."""

from typing import Any

from uasdelivery.formats.lists.sites import Site
from uasdelivery.model.errors import InputError
from uasdelivery.osm.features import Feature, feature_sites
from uasdelivery.osm.tags import Tag

# The keys that say what an object is, the most telling first. Every row gets the last.
_KINDS = ("amenity", "healthcare", "shop", "office", "tourism", "leisure", "building", "site")


def is_from_osmnx(table: Any) -> bool:
    """Tell OSMnx's frames by their index."""
    names = getattr(getattr(table, "index", None), "names", None)
    return names == ["element", "id"] and bool(getattr(table, "active_geometry_name", None))


def frame_sites(frame: Any) -> list[Site]:
    """Return one site for each place, named as a downloaded one would be."""
    shapes = (frame.geometry.to_crs("EPSG:4326") if frame.crs else frame.geometry).make_valid()
    features = [
        Feature({"site": "yes"} | {k: v for k, v in row.items() if isinstance(v, str)}, shape)
        for row, shape in zip(frame.to_dict("records"), shapes, strict=True)
        if shape is not None and not shape.is_empty
    ]
    if not features:
        raise InputError("The data frame holds no features. Ask OSMnx for other tags or places.")
    return feature_sites(features, [Tag(key, None) for key in _KINDS], usps_only=False)
