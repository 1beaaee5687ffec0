"""What can go wrong, in words that say how to put it right."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, argument or setting cannot be used. The command exits with code 2."""


class ServiceError(RuntimeError):
    """An outside service failed. The command exits with code 4."""


class InputWarning(UserWarning):
    """Part of the input was skipped or doubtful, and the work went on."""


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a place, such as a file's name, in front of any InputError that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a remedy for an unknown word: the nearest choice, or else all of them."""
    known = list(choices)
    if near := difflib.get_close_matches(word.lower(), known, n=1):
        return f"Did you mean {near[0]!r}?"
    return f"Choose from {', '.join(known)}."
