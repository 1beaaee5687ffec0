"""What it takes to run a fleet, beside the drones themselves."""

import math

from pydantic import Field

from uasdelivery.model.record import Amount, Count, Record


class Operation(Record):
    """The staff, pads, spares and prices that reports and studies count. No plan changes.

    Attributes
    ----------
    depot_cost_per_day
        For each depot that has drones, unless it has a `cost_per_day` of its own.
    pack_cost_per_day, pilot_cost_per_day
        For each battery pack that is swapped, and for each remote pilot's post.
    drones_per_pilot
        How many drones one remote pilot may watch.
    pad_min
        How long a launch or a landing occupies a pad.
    out_of_service_pct
        The chance that any one drone cannot fly on a day.
    """

    depot_cost_per_day: Amount | None = None
    pack_cost_per_day: Amount | None = None
    pilot_cost_per_day: Amount | None = None
    drones_per_pilot: Count = 10
    pad_min: Amount = 1
    out_of_service_pct: float = Field(default=0, ge=0, le=50)

    def pilots(self, drones: int) -> int:
        """Return the pilots that watch so many drones."""
        return math.ceil(drones / self.drones_per_pilot)
