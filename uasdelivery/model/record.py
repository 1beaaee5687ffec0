"""The base of all validated values."""

import re
from collections.abc import Mapping
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from uasdelivery.model.errors import InputError, suggest
from uasdelivery.model.units import from_metric, model_key

R = TypeVar("R", bound=BaseModel)


class Record(BaseModel):
    """An immutable value that refuses unknown keys. A key may be given in its metric form."""

    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="strings")

    @model_validator(mode="before")
    @classmethod
    def _accept_metric(cls, values: Any) -> Any:
        if isinstance(values, dict) and not values.keys() <= cls.__pydantic_fields__.keys():
            return from_metric(values, cls.model_fields)
        return values

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        changed = {model_key(key)[0] for key in changes}
        kept = {key: value for key, value in self if key not in changed}
        return validated(type(self), kept | changes, type(self).__name__)


def validated(kind: type[R], values: Mapping[str, Any], where: str) -> R:
    """Make a record, or raise an InputError that lists each bad key under the heading `where`."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        faults = [f"{where}: {_explain(kind, fault)}" for fault in error.errors()]
        raise InputError("\n".join(faults[:20])) from None


def _keys(kind: type[BaseModel], written: str) -> list[str]:
    """Return a record's keys, in the metric unit of `written` if it has one."""
    ours, theirs = (f"_{key.rpartition('_')[2]}" for key in (model_key(written)[0], written))
    return [re.sub(f"{re.escape(ours)}$", lambda _: theirs, key) for key in kind.model_fields]


def _explain(kind: type[BaseModel], fault: ErrorDetails) -> str:
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden" and len(fault["loc"]) > 1:
        return f"unknown key {key!r}. Check its spelling, or remove it."
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key!r}. {suggest(key, _keys(kind, key))}"
    if fault["type"] in ("missing", "missing_argument"):
        return f"{key} is missing; add it."
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not key:
        return f"{message}."
    return f"{key} = {fault['input']!r:.60}: {message}."
