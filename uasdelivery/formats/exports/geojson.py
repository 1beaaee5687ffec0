"""GeoJSON: a LineString per trip. The source and the unserved orders are foreign members."""

import json

from uasdelivery.formats.exports.columns import for_programs, notes, unserved_table
from uasdelivery.formats.exports.zone_layer import zone_table
from uasdelivery.model.plan import Plan


def render(plan: Plan) -> str:
    scenario = plan.scenario
    collection = for_programs(scenario, plan.routes).to_geo_dict(drop_id=True) | {
        "name": scenario.name,
        "description": " ".join(notes(plan)),
        "source": scenario.source.model_dump() | {"generated_orders": scenario.generated_orders},
        "unserved": for_programs(scenario, unserved_table(plan)).to_dict("records"),
    }
    return json.dumps(collection) + "\n"


def render_zones(plan: Plan) -> str:
    """Return the file that goes beside the routes: a MultiPolygon per zone."""
    scenario = plan.scenario
    collection = for_programs(scenario, zone_table(scenario)).to_geo_dict(drop_id=True)
    about = {"name": f"{scenario.name}: zones", "description": " ".join(notes(plan))}
    return json.dumps(collection | about) + "\n"
