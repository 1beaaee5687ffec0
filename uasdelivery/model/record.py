"""The base of all validated values."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.units import from_metric, model_key

R = TypeVar("R", bound=BaseModel)

# Beyond these, sums and squares of amounts would overflow or lose all their digits.
LARGEST, SMALLEST = 1e12, 1e-9

Finite = Annotated[float, Field(ge=-LARGEST, le=LARGEST, allow_inf_nan=False)]
Amount = Annotated[float, Field(ge=0, le=LARGEST, allow_inf_nan=False)]
Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=1, le=LARGEST)]
# A limit on a drone, which infinity lifts.
Limit = Annotated[float, AfterValidator(lambda limit: limit if limit <= LARGEST else math.inf)]
AnyCase = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)

_UNIT_NAMES = {
    "mi": "miles",
    "min": "minutes",
    "lb": "pounds",
    "ft": "feet",
    "mph": "miles per hour",
    "km": "kilometres",
    "kg": "kilograms",
    "m": "metres",
    "kmh": "kilometres per hour",
    "wh": "watt-hours",
    "w": "watts",
    "pct": "percent",
    "deg": "degrees",
}


class Record(BaseModel):
    """An immutable value that refuses unknown keys. A key may be given in its metric form."""

    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="strings")
    shorthands: ClassVar[tuple[str, ...]] = ()  # keys that `_prepare` turns into fields

    if not TYPE_CHECKING:

        def __init__(self, /, **values: Any) -> None:
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise _refusal(type(self), error, values, type(self).__name__) from None

        # This tells pydantic that it need not call it when it validates a record inside another.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def _prepare(cls, values: Any) -> Any:
        """Turn a record's shorthand forms, if it has any, into its keys."""
        return values

    @model_validator(mode="before")
    @classmethod
    def _accept_metric(cls, values: Any) -> Any:
        values = cls._prepare(values)
        if isinstance(values, dict) and not values.keys() <= cls.__pydantic_fields__.keys():
            return from_metric(values, cls.model_fields)
        return values

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        changed = {model_key(key)[0] for key in changes}
        kept = {key: value for key, value in self if key not in changed}
        return validated(type(self), kept | changes, type(self).__name__)


def added(default: Any, **limits: Any) -> Any:
    """Declare a field that format 1 began without. It is written only where it is used.

    So a scenario that does without it keeps the fingerprint by which a study is resumed.
    """
    return Field(default=default, exclude_if=lambda value: value == default, **limits)


def listed(value: Any) -> list[Any]:
    """Return one value or several as a list, and None as an empty one."""
    if isinstance(value, Iterable) and not isinstance(value, str | dict):
        return list(value)
    return [] if value is None else [value]


def validated(kind: type[R], values: Mapping[str, Any] | str, where: str) -> R:
    """Make a record, or raise an InputError that lists each bad key under the heading `where`."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        raise _refusal(kind, error, values, where) from None


def _refusal(kind: type[BaseModel], error: ValidationError, values: Any, where: str) -> InputError:
    faults = (f"{where}: {_explain(kind, _as_written(fault, values))}" for fault in error.errors())
    return InputError("\n".join(list(dict.fromkeys(faults))[:20]))


def _keys(kind: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    """Return the keys that an unknown key might have meant, in the unit that it names."""
    for part in path[:-1]:
        if field := kind.model_fields.get(str(part)):
            options: tuple[Any, ...] = (field.annotation, *get_args(field.annotation))
            kind = next((o for o in options if hasattr(o, "model_fields")), kind)
    written = str(path[-1])
    ours, theirs = (f"_{key.rpartition('_')[2]}" for key in (model_key(written)[0], written))
    keys = (*kind.model_fields, *getattr(kind, "shorthands", ()))
    return [re.sub(f"{re.escape(ours)}$", lambda _: theirs, key) for key in keys]


def _as_written(fault: ErrorDetails, values: Any) -> ErrorDetails:
    """Restate a fault in the metric key that the user wrote, if they wrote one."""
    *parents, ours = fault["loc"] or [""]
    for parent in parents:
        values = values.get(parent) if isinstance(values, Mapping) else None
    for key in values if isinstance(values, Mapping) and ours not in values else ():
        name, factor = model_key(str(key))
        if name == ours:
            message = fault["msg"]
            for limit in fault.get("ctx", {}).values():
                if isinstance(limit, int | float):
                    message = f"{message.rpartition(' ')[0]} {limit * factor:g}"
            return {**fault, "loc": (*parents, key), "input": values[key], "msg": message}
    return fault


def _explain(kind: type[BaseModel], fault: ErrorDetails) -> str:
    key = ".".join(str(part) for part in fault["loc"])
    unit = _UNIT_NAMES.get(key.rpartition("_")[2]) if "_per_" not in key else None
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key!r}. {suggest(str(fault['loc'][-1]), _keys(kind, fault['loc']))}"
    if fault["type"] in ("missing", "missing_argument"):
        return f"{key} is missing; add it{f', in {unit}' if unit else ''}."
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if LARGEST in (abs(n) for n in fault.get("ctx", {}).values() if isinstance(n, int | float)):
        message = "it is far too large; write the real amount"
    elif fault.get("ctx", {}).get("ge") == SMALLEST:
        message = "it should be greater than 0"
    message += f", in {unit}" if unit else ""
    message += "" if message.endswith((".", "?")) else "."
    if not key:
        return message
    if isinstance(fault["input"], dict):
        return f"{key}: {message}"
    return f"{key} = {fault['input']!r:.60}: {message}"
