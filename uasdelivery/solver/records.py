"""Arrays of named records, which is how compiled code gets its data."""

from typing import Any

import numpy as np

Records = Any  # a structured array, which numba reads as `array[i].field`

# By how much rounding may take a time or a weight past its limit.
SLACK = 1e-8


def record(integers: str, floats: str) -> np.dtype:
    """Return the type of a record with these fields."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)
