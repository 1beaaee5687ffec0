"""A plan for other programs: stops.csv and routes.geojson."""

import json

from uasdelivery.formats.table import csv_text
from uasdelivery.model.plan import Plan


def stops_text(plan: Plan) -> str:
    """Return a CSV row per delivery, with local clock times beside the minutes after opening."""
    stops = plan.stops
    for name in ("ready", "due", "arrive", "start"):
        stops[name] = [plan.scenario.hours.clock(m, seconds=True) for m in stops[f"{name}_min"]]
    stops = stops.round({name: 4 for name in stops if name.endswith("_min")})
    return csv_text(list(stops), stops.itertuples(index=False))


def routes_text(plan: Plan) -> str:
    """Return a GeoJSON LineString per trip, with the provenance of the sites and orders."""
    scenario, routes = plan.scenario, plan.routes
    for name in ("depart", "return"):
        routes[name] = [scenario.hours.clock(m, seconds=True) for m in routes[f"{name}_min"]]
    source = scenario.source.model_dump() | {"generated_orders": scenario.generated_orders}
    collection = routes.to_geo_dict(drop_id=True) | {"name": scenario.name, "source": source}
    return json.dumps(collection) + "\n"
