"""Where a scenario's sites and orders came from, and how to make them again."""

from contextlib import suppress
from typing import Any, Self

from pydantic import Field, model_validator

from uasdelivery.model.record import Count, Positive, Record
from uasdelivery.model.units import KG_PER_LB, from_metric, model_key

MAX_ORDERS = 200_000
_WEIGHTS = ("min_weight_lb", "max_weight_lb")


class Source(Record):
    """Provenance, to be shown wherever the sites are.

    Attributes
    ----------
    description
        Where the sites came from, in a phrase.
    attribution
        The credit that the data's licence asks for.
    generated_sites
        True if the sites are made up rather than real places.
    """

    description: str = ""
    attribution: str = ""
    generated_sites: bool = False


class Demand(Record):
    """How a day of orders is drawn. The defaults are the paper's.

    Each site gets `min_windows` to `max_windows` time windows that do not overlap, each
    `min_window_min` to `max_window_min` minutes long. Weights are uniform on `min_weight_lb`
    to `max_weight_lb`, in steps of `weight_step_lb`. If that is left out and whole pounds would
    not reach from one to the other, a finer step is taken.
    """

    min_windows: int = Field(default=1, ge=1)
    max_windows: int = Field(default=5, ge=1, le=1440)
    min_window_min: int = Field(default=5, ge=0)
    max_window_min: int = Field(default=30, ge=0, le=1440)
    min_weight_lb: float = Field(default=1, gt=0, allow_inf_nan=False)
    max_weight_lb: float = Field(default=5, gt=0, le=1e6)
    weight_step_lb: float = Field(default=1, ge=0.001, allow_inf_nan=False)

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        with suppress(AttributeError, ArithmeticError, TypeError, ValueError):
            ours = from_metric(values, cls.model_fields)
            if "weight_step_lb" not in ours:
                low, high = (float(ours.get(k, cls.model_fields[k].default)) for k in _WEIGHTS)
                step = _weight_step(high - low)
                return values if step == 1 else values | {"weight_step_lb": step}
        return values

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        keys, changed = {model_key(key)[0] for key in changes}, super().replace(**changes)
        spread = changed.max_weight_lb - changed.min_weight_lb
        stale = "weight_step_lb" not in keys and not _divides(changed.weight_step_lb, spread)
        if stale and keys.intersection(_WEIGHTS):
            return changed.replace(weight_step_lb=_weight_step(spread))
        return changed

    @model_validator(mode="after")
    def _ranges_are_ordered(self) -> Self:
        for name in ("windows", "window_min", "weight_lb"):
            low, high = getattr(self, f"min_{name}"), getattr(self, f"max_{name}")
            if low > high:
                raise ValueError(f"min_{name} = {low:g} is above max_{name} = {high:g}; lower it")
        return self


def _weight_step(spread_lb: float) -> float:
    """Return a round step, in pounds or kilograms, that reaches across a range of weights."""
    finer = (size * unit for size in (0.5, 0.25, 0.1, 0.05, 0.01) for unit in (1, 1 / KG_PER_LB))
    steps = (1, *(step for step in finer if 4 * step <= spread_lb * (1 + 1e-9)))
    return next((s for s in steps if _divides(s, spread_lb)), max(spread_lb / 20, 0.001))


def _divides(step: float, spread: float) -> bool:
    return not round(spread / step, 6) % 1


class Recipe(Record):
    """The arguments that built a scenario. `demand` is None when the orders are the user's own."""

    place: str | None = None
    depot: str | tuple[str, ...] | None = None
    file: str | None = None
    radius_mi: Positive | None = None
    tags: tuple[str, ...] = ()
    usps_only: bool = False
    n_sites: Count | None = None
    n_orders: int | None = Field(default=None, ge=1, le=MAX_ORDERS)
    seed: int = Field(default=0, ge=0, lt=2**63)
    airspace_files: tuple[str, ...] | None = None
    zone_tags: tuple[str, ...] | None = None
    buffer_ft: float | None = None
    exclude_zones: tuple[str, ...] | None = None
    demand: Demand | None = None
