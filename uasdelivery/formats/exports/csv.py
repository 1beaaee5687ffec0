"""CSV: a row per delivery, with local clock times beside the minutes after opening."""

from pandas import DataFrame

from uasdelivery.formats.disk.csv_text import csv_text
from uasdelivery.formats.exports.columns import for_programs
from uasdelivery.model.plan import Plan
from uasdelivery.views.frames import stop_table, trip_table
from uasdelivery.views.stations import landing_table


def render(plan: Plan) -> str:
    stops = for_programs(plan.scenario, stop_table(plan))
    if any(drone.battery for drone in plan.scenario.drones):
        energy = trip_table(plan)[["drone", "trip", "energy_wh", "landing_charge_pct"]].round(4)
        stops = stops.merge(energy.rename(columns={"energy_wh": "trip_energy_wh"}), how="left")
    return _text(stops)


def render_beside(plan: Plan) -> str:
    """Return the file that goes beside the deliveries: a row per landing at a station."""
    return _text(for_programs(plan.scenario, landing_table(plan)))


def _text(table: DataFrame) -> str:
    table = table.round({name: 4 for name in table if name.endswith("_min")})
    table = table.astype(object).where(table.notna(), "")
    return csv_text(list(table), table.itertuples(index=False))
