"""Where a scenario's sites and orders came from, and how to make them again."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from uasdelivery.model.record import Count, Positive, Record, added
from uasdelivery.model.shapes import Shape, read_shape, read_weekdays, shape_text, weekdays_text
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


def _kind(window: Any) -> str:
    """None stands for the word none, which commands read as no value."""
    return str(window).strip().lower().removesuffix("s")


class Demand(Record):
    """How a day of orders is drawn. The defaults are the paper's.

    Each site gets `min_windows` to `max_windows` time windows that do not overlap, each
    `min_window_min` to `max_window_min` minutes long. Weights are uniform on `min_weight_lb`
    to `max_weight_lb`, in steps of `weight_step_lb`. If that is left out and whole pounds would
    not reach from one to the other, a finer step is taken.

    With any of the keys below, or with sites that have shares, each order instead picks its site
    and its time by itself, as a city's customers do.

    Attributes
    ----------
    window
        ``"paper"``; fixed ``"slot"``s of `slot_min` from the opening; ``"none"``; or ``"within"``
        `within_min` of ordering, which is also the release. Giving one of those two keys is enough.
    max_within_min
        Makes each order's promise vary between `within_min` and this.
    shape
        The orders by hour: ``"even"``, ``"lunch"``, ``"dinner"``, ``"lunch-dinner"``, 24 weights
        from midnight, or some hours with their weights, as in ``{11: 1, 12: 3}``.
    weekdays
        Seven weights for a study's daily totals, from Monday. A day with 0 is closed.
    spread_pct, hourly_spread_pct
        The standard deviation of a study's daily totals, and of each hour's weight from day to day.
    """

    min_windows: int = Field(default=1, ge=1)
    max_windows: int = Field(default=5, ge=1, le=1440)
    min_window_min: int = Field(default=5, ge=0)
    max_window_min: int = Field(default=30, ge=0, le=1440)
    min_weight_lb: float = Field(default=1, gt=0, allow_inf_nan=False)
    max_weight_lb: float = Field(default=5, gt=0, le=1e6)
    weight_step_lb: float = Field(default=1, ge=0.001, allow_inf_nan=False)
    window: Annotated[Literal["paper", "slot", "none", "within"], BeforeValidator(_kind)] = added(
        "paper"
    )
    slot_min: int = added(120, ge=1, le=1440)
    within_min: int = added(30, ge=1, le=1440)
    max_within_min: int | None = added(None, ge=1, le=1440)
    shape: Annotated[Shape, BeforeValidator(read_shape), PlainSerializer(shape_text)] = added(
        "even"
    )
    weekdays: Annotated[
        tuple[float, ...] | None, BeforeValidator(read_weekdays), PlainSerializer(weekdays_text)
    ] = added(None)
    spread_pct: float = added(0, ge=0, le=100)
    hourly_spread_pct: float = added(0, ge=0, le=100)

    @property
    def is_the_papers(self) -> bool:
        """Whether days are drawn as in the paper, a few windows to each site."""
        varies = self.weekdays or self.spread_pct or self.hourly_spread_pct
        return self.window == "paper" and self.shape == "even" and not varies

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        values = _with_window(values) if isinstance(values, dict) else values
        with suppress(AttributeError, ArithmeticError, TypeError, ValueError):
            ours = from_metric(values, cls.model_fields)
            if "weight_step_lb" not in ours:
                low, high = (float(ours.get(k, cls.model_fields[k].default)) for k in _WEIGHTS)
                step = _weight_step(high - low)
                return values if step == 1 else values | {"weight_step_lb": step}
        return values

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        keys, changed = (
            {model_key(key)[0] for key in changes},
            super().replace(**_with_window(changes)),
        )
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
        if self.within_min > (self.max_within_min or self.within_min):
            raise ValueError(f"within_min = {self.within_min} is above max_within_min; lower it")
        if self.window == "none" and self.shape != "even":
            raise ValueError(
                "orders with no windows have no time to shape; use slots or within_min"
            )
        return self


def _with_window(keys: dict[str, Any]) -> dict[str, Any]:
    """Let a key that belongs to one kind of window choose that kind."""
    kinds = [kind for kind in ("slot", "within") if f"{kind}_min" in keys]
    return {"window": kinds[-1]} | keys if kinds else keys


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
    homes: bool = added(False)
    population: str | None = added(None)
    demand: Demand | None = None
