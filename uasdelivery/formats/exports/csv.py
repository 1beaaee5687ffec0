"""CSV: a row per delivery, with local clock times beside the minutes after opening."""

from uasdelivery.formats.csv_text import csv_text
from uasdelivery.formats.exports.tables import for_programs
from uasdelivery.model.plan import Plan


def render(plan: Plan) -> str:
    stops = for_programs(plan.scenario, plan.stops)
    stops = stops.round({name: 4 for name in stops if name.endswith("_min")})
    return csv_text(list(stops), stops.itertuples(index=False))
