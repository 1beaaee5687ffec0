"""Put a file's name in front of the errors found in it."""

from collections.abc import Iterator
from contextlib import contextmanager

from uasdelivery.model.errors import InputError


@contextmanager
def located(where: str) -> Iterator[None]:
    """Say where an InputError arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
