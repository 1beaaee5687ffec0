"""Where a scenario's sites and orders came from, and how to make them again."""

from typing import Self

from pydantic import Field, model_validator

from uasdelivery.model.record import Record

MAX_ORDERS = 200_000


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
    to `max_weight_lb`, in steps of `weight_step_lb`.
    """

    min_windows: int = Field(default=1, ge=1)
    max_windows: int = Field(default=5, ge=1, le=1440)
    min_window_min: int = Field(default=5, ge=0)
    max_window_min: int = Field(default=30, ge=0, le=1440)
    min_weight_lb: float = Field(default=1, gt=0, allow_inf_nan=False)
    max_weight_lb: float = Field(default=5, gt=0, le=1e6)
    weight_step_lb: float = Field(default=1, ge=0.001, allow_inf_nan=False)

    @model_validator(mode="after")
    def _ranges_are_ordered(self) -> Self:
        for name in ("windows", "window_min", "weight_lb"):
            low, high = getattr(self, f"min_{name}"), getattr(self, f"max_{name}")
            if low > high:
                raise ValueError(f"min_{name} = {low:g} is above max_{name} = {high:g}; lower it")
        return self


class Recipe(Record):
    """The arguments that built a scenario. `demand` is None when the orders are the user's own."""

    place: str | None = None
    depot: str | tuple[str, ...] | None = None
    file: str | None = None
    radius_mi: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    tags: tuple[str, ...] = ()
    usps_only: bool = False
    n_sites: int | None = Field(default=None, ge=1)
    n_orders: int | None = Field(default=None, ge=1, le=MAX_ORDERS)
    seed: int = Field(default=0, ge=0, lt=2**63)
    airspace_files: tuple[str, ...] | None = None
    zone_tags: tuple[str, ...] | None = None
    buffer_ft: float | None = None
    exclude_zones: tuple[str, ...] | None = None
    demand: Demand | None = None
