"""How orders spread over the hours of a day, and over the days of a week."""

import re
from collections.abc import Mapping
from typing import Any

from uasdelivery.model.errors import suggest

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

# Made-up peaks: the weight of the hour that begins at each time, where any other hour has 1.
_LUNCH, _DINNER = {11: 2.5, 12: 4.0, 13: 2.5}, {17: 2.5, 18: 4.0, 19: 3.0, 20: 1.5}
PEAKS = {"even": {}, "lunch": _LUNCH, "dinner": _DINNER, "lunch-dinner": _LUNCH | _DINNER}

Shape = str | tuple[float, ...]


def hourly_weights(shape: Shape) -> list[float]:
    """Return the weight of each of the 24 hours from midnight."""
    if isinstance(shape, str):
        return [PEAKS[shape].get(hour, 1.0) for hour in range(24)]
    return list(shape)


def read_shape(given: Any) -> Shape:
    """Read a peak's name, 24 weights, or some hours with their weights, as in "11:1 12:3"."""
    if isinstance(given, str):
        if (name := re.sub(r"[\s+_]+", "-", given.strip().lower())) in PEAKS:
            return name
        if not re.search(r"\d", given):
            raise ValueError(f"there is no such shape. {suggest(name, PEAKS)}")
        pairs = re.findall(r"([^\s,;:=]+)[:=]([^\s,;]+)", given)
        given = dict(pairs) if len(pairs) == len(_items(given)) else given
    if isinstance(given, Mapping):
        by_hour = {str(hour).lstrip("0") or "0": weight for hour, weight in given.items()}
        given = [by_hour.pop(str(hour), 0) for hour in range(24)] + list(by_hour.values())
    return _weights(given, 24, 'name hours from 0 to 23, like "11:1 12:3", or give 24 weights')


def read_weekdays(given: Any) -> tuple[float, ...] | None:
    """Read seven weights from Monday to Sunday."""
    remedy = 'give seven weights from Monday to Sunday, like "1 1 1 1 1.3 0.6 0"'
    return None if given is None else _weights(given, 7, remedy)


def shape_text(shape: Shape) -> str:
    """Return a shape as `read_shape` takes it."""
    if isinstance(shape, str):
        return shape
    return " ".join(f"{hour}:{weight:.15g}" for hour, weight in enumerate(shape) if weight)


def weekdays_text(weights: tuple[float, ...] | None) -> str | None:
    """Return the weekdays' weights as `read_weekdays` takes them."""
    return " ".join(f"{weight:.15g}" for weight in weights) if weights else None


def _items(given: Any) -> list[Any]:
    return re.findall(r"[^\s,;]+", given) if isinstance(given, str) else list(given)


def _weights(given: Any, count: int, remedy: str) -> tuple[float, ...]:
    try:
        weights = tuple(map(float, _items(given)))
    except (TypeError, ValueError):
        raise ValueError(remedy) from None
    if len(weights) != count:
        raise ValueError(remedy)
    if not all(0 <= weight < 1e12 for weight in weights) or not any(weights):
        raise ValueError("each weight should be 0 or more, and one at least above 0")
    return weights
