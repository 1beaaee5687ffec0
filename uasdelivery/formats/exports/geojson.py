"""GeoJSON: a LineString per trip. Its source, unserved orders and stations are foreign members."""

import json
import math
from itertools import pairwise
from typing import Any

import shapely
from geopandas import GeoDataFrame
from shapely.affinity import translate

from uasdelivery.formats.exports.columns import for_programs, notes, unserved_table
from uasdelivery.formats.exports.zone_layer import zone_table
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.views.frames import records
from uasdelivery.views.stations import landing_table


def render(plan: Plan) -> str:
    scenario = plan.scenario
    collection = _collection(scenario, plan.routes) | {
        "name": scenario.name,
        "description": " ".join(notes(plan)),
        "source": scenario.source.model_dump() | {"generated_orders": scenario.generated_orders},
        "unserved": for_programs(scenario, unserved_table(plan)).to_dict("records"),
    }
    if scenario.stations:
        collection["stations"] = plan.stations.to_dict("records")
        collection["landings"] = records(for_programs(scenario, landing_table(plan)))
    return json.dumps(collection) + "\n"


def render_beside(plan: Plan) -> str:
    """Return the file that goes beside the routes: a MultiPolygon per zone."""
    scenario = plan.scenario
    collection = _collection(scenario, zone_table(scenario))
    about = {"name": f"{scenario.name}: zones", "description": " ".join(notes(plan))}
    return json.dumps(collection | about) + "\n"


def _collection(scenario: Scenario, table: GeoDataFrame) -> dict[str, Any]:
    if not scenario.planar and len(table):
        table = table.set_geometry([_cut_at_date_line(s) for s in table.geometry], crs=table.crs)
    return for_programs(scenario, table).to_geo_dict(drop_id=True)


def _cut_at_date_line(shape: Any) -> Any:
    """Cut a shape that runs on past 180 degrees into parts that do not, as RFC 7946 asks."""
    if shape.is_empty or (shape.bounds[0] >= -180 and shape.bounds[2] <= 180):
        return shape
    if shape.geom_type == "LineString":
        return _cut_line(shape.coords)
    views = (translate(shape, turn) & shapely.box(-180, -90, 180, 90) for turn in (0, -360, 360))
    parts = [part for view in views for part in shapely.get_parts(view) if part.area]
    return shapely.orient_polygons(shapely.MultiPolygon(parts))


def _cut_line(points: Any) -> shapely.MultiLineString:
    """Keep the order of flight, which an intersection would lose."""
    lines: list[list[tuple[float, float]]] = []
    side = None
    for (x0, y0), (x1, y1) in pairwise(points):
        stretch, edge = [(x0, y0), (x1, y1)], math.copysign(180, x0 + x1)
        if (x0 - edge) * (x1 - edge) < 0:
            stretch.insert(1, (edge, y0 + (y1 - y0) * (edge - x0) / (x1 - x0)))
        for start, end in pairwise(stretch):
            if (turns := round((start[0] + end[0]) / 720)) != side:
                lines.append([(start[0] - 360 * turns, start[1])])
            lines[-1].append((end[0] - 360 * turns, end[1]))
            side = turns
    return shapely.MultiLineString(lines)
