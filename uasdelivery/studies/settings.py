"""The settings that a study compares, and the days on which it compares them."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from uasdelivery.builder.demand import draw_day
from uasdelivery.formats.own.scenario_spec import read_wind
from uasdelivery.model.drone import Drone
from uasdelivery.model.errors import InputError, InputWarning, suggest
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.scenario import Depot, Scenario
from uasdelivery.model.units import model_key

Draw = Literal["recipe", "resample"]
Values = dict[str, Any]

DEPOTS = "depots"  # The key of a siting study's sets of depots.
_COUNT = "n_orders"
_DEMAND_KEYS = (*Demand.model_fields, _COUNT)


class Setting(NamedTuple):
    """One point of the grid: its `values` by varied key, and what they make of the scenario."""

    values: Values
    scenario: Scenario
    demand: Demand
    n_orders: int | None

    @property
    def cells(self) -> Values:
        """The `values` for a table, where an empty cell would mean a missing figure."""
        return {key: shown(value) if value is None else value for key, value in self.values.items()}


def is_demand_key(key: str) -> bool:
    """Tell whether a key changes the orders rather than what flies them."""
    return model_key(key)[0] in _DEMAND_KEYS


def read_grid(vary: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Return each key's values, with texts read as numbers where they are."""
    known, grid = [*Drone.model_fields, *_DEMAND_KEYS, "wind"], {}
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


def choose_draw(scenario: Scenario, grid: Mapping[str, Any], draw: str | None) -> Draw:
    """Draw by the recipe if there is one or a demand key needs it; else resample the orders."""
    if draw not in (None, "recipe", "resample"):
        raise InputError(f"Cannot draw days by {draw!r}. {suggest(draw, ['recipe', 'resample'])}")
    keys = [key for key in grid if is_demand_key(key) and key != _COUNT]
    if keys and draw == "resample":
        raise InputError(f"{keys[0]} has no effect on resampled orders. Use --draw recipe.")
    if keys and not draw and not scenario.generated_orders:
        warnings.warn(
            f"To vary {keys[0]}, days are generated at your sites by the paper's recipe. "
            "Your own windows and weights play no part.",
            InputWarning,
            stacklevel=3,
        )
    by_recipe = draw == "recipe" or (draw is None and (keys or scenario.generated_orders))
    return "recipe" if by_recipe else "resample"


def make_settings(
    scenario: Scenario, grid: Mapping[str, list[Any]], bases: Mapping[str, Sequence[Depot]]
) -> list[Setting]:
    """Return every combination of the values, and of the named sets of depots if there are any."""
    keys = dict(grid) | ({DEPOTS: list(bases)} if bases else {})
    settings = []
    for combination in itertools.product(*keys.values()):
        values = dict(zip(keys, combination, strict=True))
        try:
            settings.append(_setting(scenario, values, bases))
        except InputError as error:
            raise InputError(f"Cannot study {label(values)}: {error}") from None
    return settings


def _setting(scenario: Scenario, values: Values, bases: Mapping[str, Sequence[Depot]]) -> Setting:
    drone = {key: value for key, value in values.items() if not is_demand_key(key)}
    demand = {key: value for key, value in values.items() if is_demand_key(key)}
    recipe = scenario.recipe or Recipe()
    # Keep the number of orders, as --first left it, unless the windows per site are varied.
    fixed = recipe.n_orders and not demand.keys() & {"min_windows", "max_windows"}
    recipe = recipe.replace(n_orders=len(scenario.orders) if fixed else None)
    if _COUNT in demand:
        recipe = recipe.replace(n_orders=demand.pop(_COUNT))
    changes: Values = {"orders": ()}
    if DEPOTS in drone:
        changes["depots"] = bases[drone.pop(DEPOTS)]
    if "wind" in drone:
        changes["wind"] = read_wind(drone.pop("wind"), "wind")
    changed = scenario.replace(**changes).with_drone(**drone)
    return Setting(values, changed, (recipe.demand or Demand()).replace(**demand), recipe.n_orders)


def label(values: Mapping[str, Any]) -> str:
    """Return a setting in words, as in "endurance_min = 45, count = none"."""
    return ", ".join(f"{key} = {shown(value)}" for key, value in values.items())


def shown(value: Any) -> str:
    """Return a varied value as the user would type it."""
    return "none" if value is None else str(value)


class Days:
    """Seeded days at a scenario's sites.

    They are drawn for the scenario as it stands, so settings with the same demand get the very
    same orders, and a weaker drone may be unable to fly some.
    """

    def __init__(self, scenario: Scenario, draw: Draw, seed: int) -> None:
        self._scenario, self._draw, self._seed = scenario, draw, seed
        self._day, self._drawn = 0, dict[tuple[Demand, int | None], Scenario]()

    def seed(self, day: int) -> int:
        """Return the seed of a day's orders and of its search."""
        return int(np.random.SeedSequence([self._seed, day]).generate_state(1)[0])

    def scenario(self, setting: Setting, day: int) -> Scenario:
        """Return a setting's day. Asking day by day draws each only once."""
        if day != self._day:
            self._day, self._drawn = day, {}
        if (key := (setting.demand, setting.n_orders)) not in self._drawn:
            self._drawn[key] = self._draw_day(*key, self.seed(day))
        orders = self._drawn[key].orders
        if DEPOTS in setting.values:
            orders = tuple(o.replace(depot=None) if o.depot else o for o in orders)
        return setting.scenario.model_copy(update={"orders": orders})

    def _draw_day(self, demand: Demand, n_orders: int | None, seed: int) -> Scenario:
        if self._draw == "recipe":
            try:
                return draw_day(self._scenario, demand, seed, n_orders)
            except InputError:  # A site is out of today's range, but another setting may reach it.
                tireless = self._scenario.with_drone(endurance_min=math.inf, battery=None)
                return draw_day(tireless, demand, seed, n_orders)
        own = self._scenario.orders
        picks = np.random.default_rng(seed).integers(len(own), size=n_orders or len(own))
        orders = tuple(own[at].model_copy(update={"id": f"o{n}"}) for n, at in enumerate(picks, 1))
        return self._scenario.model_copy(update={"orders": orders})
