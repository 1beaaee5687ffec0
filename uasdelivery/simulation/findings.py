"""What a simulation found."""

from dataclasses import dataclass, field

import pandas as pd

from uasdelivery.live.dispatch import POLICIES
from uasdelivery.model.delays import Delays
from uasdelivery.model.plan import Plan
from uasdelivery.views.words import counted, percent


@dataclass(frozen=True, eq=False)
class Simulated:
    """The tables that `Simulation` describes, and what follows from them."""

    plan: Plan
    delays: Delays | None
    results: pd.DataFrame = field(repr=False)
    trips: pd.DataFrame = field(repr=False)
    deliveries: pd.DataFrame = field(repr=False)
    policy: str | None = None
    fleet: int = 0
    comparison: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def on_time_pct(self) -> float:
        """The share of all orders, served or not, that arrive on time."""
        orders, on_time = self.results[["orders", "on_time"]].sum()
        return float(100 * on_time / orders) if orders else 100.0

    @property
    def summary(self) -> str:
        """The answer in one sentence."""
        means, runs = self.results.mean(), counted(len(self.results), "run")
        share = f"{percent(self.on_time_pct)} of {counted(int(means['orders']), 'order')}"
        missed = {
            "late": means["late"],
            "refused" if self.policy else "unserved": means["unserved"],
        }
        losses = " and ".join(
            f"{round(count, 1):,g} {how}" for how, count in missed.items() if count
        )
        average = " on average" * (len(self.results) > 1)
        but = f", with {losses}{average}" if losses else ""
        if self.policy is None:
            return f"Over {runs} with delays, the plan delivers {share} on time{but}."
        verb = "delivers" if self.fleet == 1 else "deliver"
        how = f"On demand, by {POLICIES[self.policy]}, {counted(self.fleet, 'drone')}"
        return f"{how} {verb} {share} on time{but}."
