"""What plan.json states, as it is written. Only the journeys are required, and extra keys pass."""

from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, model_validator

from uasdelivery.formats.disk.reading import read_json
from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Landing, Stop, Unserved, Via
from uasdelivery.model.record import Finite, validated
from uasdelivery.model.scenario import Scenario

FORMAT = 1


class StatedTrip(BaseModel):
    depart_min: Finite
    return_min: Finite
    distance_mi: Finite | None = None
    energy_wh: Finite | None = None
    landing_charge_pct: Any = None
    stops: tuple[Stop, ...]
    via: Via = ()
    landings: tuple[Landing, ...] = ()

    @model_validator(mode="after")
    def _has_each_leg(self) -> Self:
        places = [0, *(landing.after for landing in self.landings), len(self.stops)]
        if places != sorted(places):
            raise ValueError("list the landings in order; 'after' counts the stops before each")
        if self.via and len(self.via) != len(self.stops) + len(self.landings) + 1:
            raise ValueError("via needs a list of points for each leg, the way home included")
        return self


class StatedJourney(BaseModel):
    depot: str | None = None
    drone_type: str | None = None
    grounded_min: Finite | None = None
    trips: list[StatedTrip]


class Document(BaseModel):
    method: str = "unknown"
    summary: dict[str, object] = {}
    waived: tuple[str, ...] = ()
    journeys: list[StatedJourney]
    batteries: list[dict[str, Any]] | None = None
    unserved: tuple[Unserved, ...] = ()
    scenario: Scenario | None = None

    @property
    def bound(self) -> int | None:
        """The stated lower bound, if it is a number of drones."""
        bound = self.summary.get("lower_bound_drones")
        if isinstance(bound, bool) or not isinstance(bound, int | float):
            return None
        return int(bound) if bound >= 0 and bound % 1 == 0 else None

    def is_for_another(self, scenario: Scenario) -> bool:
        """Tell whether the file holds a scenario, and it differs by more than how it is shown."""
        held = self.scenario
        return held is not None and held.as_planned() != scenario.as_planned()


def read_document(path: Path) -> Document:
    """Read a plan's file."""
    raw = read_json(path, "Give a plan.json")
    if not isinstance(raw, dict) or raw.get("format") not in (FORMAT, str(FORMAT)):
        raise InputError(
            f'{path} is not a plan with "format": {FORMAT}. Give a plan.json, '
            "or upgrade uasdelivery if a later release wrote it."
        )
    return validated(Document, raw, str(path))
