"""The settings that a study compares."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import filterfalse
from typing import Any, Literal, NamedTuple, cast, get_args

import numpy as np
from pydantic import Field

from uasdelivery.formats.own.scenario_spec import read_wind
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning, suggest
from uasdelivery.model.operation import Operation
from uasdelivery.model.places import Depot
from uasdelivery.model.recipe import MAX_ORDERS, Demand, Recipe
from uasdelivery.model.record import Record, validated
from uasdelivery.model.scenario import Scenario
from uasdelivery.model.settings import with_settings
from uasdelivery.model.units import model_key

Draw = Literal["recipe", "resample", "history", "fit"]
Values = dict[str, Any]

DEPOTS = "depots"  # The key of a siting study's sets of depots.
_COUNT, _SCALE = "n_orders", "scale"
_OTHERS = ("wind", *Drone.shorthands)
_DEMAND_KEYS = (*Demand.model_fields, _COUNT, _SCALE)
_TOTAL_KEYS = (_COUNT, _SCALE, "spread_pct", "weekdays")  # These suit resampled orders too.


class Load(Record):
    """What decides a day's orders: how they are drawn, and `scale` times how many."""

    demand: Demand
    n_orders: int | None = Field(ge=1, le=MAX_ORDERS)
    scale: float = Field(default=1, gt=0, le=1000)


class Setting(NamedTuple):
    """One point of the grid: its `values` by varied key, and what they make of the scenario."""

    values: Values
    scenario: Scenario
    load: Load

    @property
    def cells(self) -> Values:
        """The `values` for a table, where an empty cell would mean a missing figure."""
        return {key: shown(value) if value is None else value for key, value in self.values.items()}


def is_demand_key(key: str) -> bool:
    """Tell whether a key changes the orders rather than what flies them."""
    return model_key(key)[0] in _DEMAND_KEYS


def read_grid(vary: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Return each key's values, with texts read as numbers where they are."""
    known, grid = [*Drone.model_fields, *Operation.model_fields, *_DEMAND_KEYS, *_OTHERS], {}
    for key, given in vary.items():
        if "." not in key and model_key(key)[0] not in known:
            raise InputError(f"Cannot vary {key!r}: there is no such key. {suggest(key, known)}")
        several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        grid[key] = [_value(value) for value in (given if several else [given])]
        if not grid[key] or len(set(map(repr, grid[key]))) < len(grid[key]):
            raise InputError(f"Cannot vary {key} over {grid[key]}. Give each value once.")
    return grid


def _value(given: Any) -> Any:
    if isinstance(given, np.generic):
        given = given.item()
    if not isinstance(given, str | float):
        return given
    try:
        number = float(given)
    except ValueError:
        return None if str(given).strip().lower() == "none" else str(given).strip()
    return int(number) if math.isfinite(number) and number.is_integer() else number


def read_demand(given: Mapping[str, Any]) -> Values:
    """Return the demand keys that hold for every setting."""
    for key in filterfalse(is_demand_key, given):
        raise InputError(f"--demand has no key {key!r}. {suggest(key, _DEMAND_KEYS)}")
    return {key: _value(value) for key, value in given.items()}


def choose_draw(scenario: Scenario, keys: Iterable[str], draw: str | None) -> Draw:
    """Fly a history as it happened, or else draw by the recipe, or else resample the orders.

    A demand key among the `keys` needs days that it can change.
    """
    if draw not in (None, *get_args(Draw)):
        raise InputError(f"Cannot draw days by {draw!r}. {suggest(str(draw), get_args(Draw))}")
    changed = [key for key in keys if is_demand_key(key)]
    shaping = [key for key in changed if key not in _TOTAL_KEYS]
    if draw == "history" and len(scenario.history) < 2:
        raise InputError("There is no history of several days. Build with --orders LOG --date all.")
    if useless := {"resample": shaping, "history": changed}.get(str(draw)):
        what = "resampled orders" if draw == "resample" else "days that have happened"
        raise InputError(f"{useless[0]} has no effect on {what}. Use --draw fit, or recipe.")
    if draw:
        return cast(Draw, draw)
    if scenario.generated_orders:
        return "recipe"
    if len(scenario.history) > 1:
        return "fit" if changed else "history"
    if shaping:
        warnings.warn(
            f"To vary {shaping[0]}, days are generated at your sites by the paper's recipe. "
            "Your own windows and weights play no part, unless you add --draw fit.",
            InputWarning,
            stacklevel=3,
        )
    return "recipe" if shaping else "resample"


def make_settings(
    scenario: Scenario,
    grid: Mapping[str, list[Any]],
    bases: Mapping[str, Sequence[Depot]],
    demand: Values,
) -> list[Setting]:
    """Return every combination of the values, and of the named sets of depots if there are any."""
    keys = dict(grid) | ({DEPOTS: list(bases)} if bases else {})
    settings = []
    for combination in itertools.product(*keys.values()):
        values = dict(zip(keys, combination, strict=True))
        try:
            load = _load(scenario, demand | {k: v for k, v in values.items() if is_demand_key(k)})
            settings.append(Setting(values, _changed(scenario, values, bases), load))
        except InputError as error:
            raise InputError(f"Cannot study {label(values) or 'this'}: {error}") from None
    return settings


def _load(scenario: Scenario, keys: Values) -> Load:
    recipe = scenario.recipe or Recipe()
    # Keep the number of orders, as --first left it, unless the windows per site are varied.
    fixed = recipe.n_orders and not keys.keys() & {"min_windows", "max_windows"}
    totals = {_COUNT: keys.pop(_COUNT, len(scenario.orders) if fixed else None)}
    totals[_SCALE] = keys.pop(_SCALE, 1)
    return validated(
        Load, totals | {"demand": (recipe.demand or Demand()).replace(**keys)}, "Demand"
    )


def _changed(scenario: Scenario, values: Values, bases: Mapping[str, Sequence[Depot]]) -> Scenario:
    keys = {key: value for key, value in values.items() if not is_demand_key(key)}
    changes: Values = {"orders": (), "history": (), "demand_sites": ()}
    if DEPOTS in keys:
        changes["depots"] = bases[keys.pop(DEPOTS)]
    if "wind" in keys:
        changes["wind"] = read_wind(keys.pop("wind"), "wind")
    return with_settings(scenario.replace(**changes), keys)


def label(values: Mapping[str, Any]) -> str:
    """Return a setting in words, as in "endurance_min = 45, count = none"."""
    return ", ".join(f"{key} = {shown(value)}" for key, value in values.items())


def shown(value: Any) -> str:
    """Return a varied value as the user would type it."""
    return "none" if value is None else str(value)
