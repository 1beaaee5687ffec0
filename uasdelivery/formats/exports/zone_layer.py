"""A scenario's zones as a table, as they were read and without their buffer."""

import math
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from uasdelivery.model.airspace import Airspace, Zone
from uasdelivery.model.scenario import Scenario
from uasdelivery.views.words import zone_effect


def has_zones(scenario: Scenario) -> bool:
    """Tell whether there is any zone to export."""
    return bool(scenario.airspace and scenario.airspace.zones)


def zone_table(scenario: Scenario) -> GeoDataFrame:
    """Return a row per zone. `top_ft` is missing for a zone that has no top."""
    airspace = scenario.airspace or Airspace()
    zones = airspace.zones
    columns = {
        "zone": [zone.name for zone in zones],
        "effect": [zone_effect(scenario, zone) or "Above the drones" for zone in zones],
        "floor_ft": [float(zone.floor_ft) for zone in zones],
        "top_ft": [zone.top_ft if math.isfinite(zone.top_ft) else math.nan for zone in zones],
        "buffer_ft": [float(airspace.buffer_ft)] * len(zones),
    }
    shapes = [_shape(zone, scenario.planar) for zone in zones]
    return GeoDataFrame(columns, geometry=shapes, crs=None if scenario.planar else "EPSG:4326")


def _shape(zone: Zone, planar: bool) -> Any:
    """A zone across the date line runs on past 180 degrees, so that it stays one piece."""
    rings = [np.array(ring) for ring in zone.rings]
    east = rings[0][:, 0]
    if not planar and np.abs(east).max() < 180 < np.abs(np.diff(east)).max():
        for ring in rings:
            ring[:, 0] %= 360
    drawn = shapely.Polygon(rings[0], rings[1:])
    valid = shapely.make_valid(drawn, method="structure", keep_collapsed=False)
    parts = shapely.get_parts(drawn if valid.is_empty else valid)
    return shapely.orient_polygons(shapely.multipolygons(parts))
