"""CSV: a row per delivery, with local clock times beside the minutes after opening."""

from uasdelivery.formats.disk.csv_text import csv_text
from uasdelivery.formats.exports.columns import for_programs
from uasdelivery.model.plan import Plan
from uasdelivery.views.frames import stop_table, trip_table


def render(plan: Plan) -> str:
    stops = for_programs(plan.scenario, stop_table(plan))
    if any(drone.battery for drone in plan.scenario.drones):
        energy = trip_table(plan)[["drone", "trip", "energy_wh", "landing_charge_pct"]].round(4)
        stops = stops.merge(energy.rename(columns={"energy_wh": "trip_energy_wh"}), how="left")
    stops = stops.round({name: 4 for name in stops if name.endswith("_min")})
    stops = stops.astype(object).where(stops.notna(), "")
    return csv_text(list(stops), stops.itertuples(index=False))
