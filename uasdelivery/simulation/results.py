"""A simulation, as its user gets it."""

from html import escape

from uasdelivery.formats.disk.writing import PathLike, write_text
from uasdelivery.report.base_map import Tiles
from uasdelivery.simulation.findings import Simulated
from uasdelivery.simulation.page import simulation_page


class Simulation(Simulated):
    """A plan that was flown under delays, or a day that was dispatched on demand.

    Attributes
    ----------
    plan
        The plan; or on demand, the day as it goes with no delays.
    results
        One row a run: its `orders`, and how many are `on_time`, `late` and `unserved`. Then the
        mean and the most minutes late, and on demand the minutes from order to door.
    trips
        One row a trip, the most at risk first: the share of runs in which it has a late delivery,
        or stays out beyond the endurance. On demand, it is of the first run.
    deliveries
        One row a delivery: how often and how much it is late, and its minutes from order to door.
    policy, fleet
        On demand, the rule of dispatch and the drones that it had.
    comparison
        On demand, this day beside first come, first served, and beside a plan made with hindsight.
    """

    def save_report(self, path: PathLike, *, tiles: Tiles = None) -> None:
        """Write the report as one HTML file; `tiles` is as in `journey_map`."""
        write_text(path, simulation_page(self, tiles))

    def _repr_html_(self) -> str:
        return f'<p class="tex2jax_ignore mathjax_ignore"><b>{escape(self.summary)}</b></p>'
