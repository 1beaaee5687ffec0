"""Put all that the reader must ask into one message, with flags that were tried on the list."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from uasdelivery.formats.lists.layout import Layout
from uasdelivery.model.errors import InputError

Answer = dict[str, Any]  # keys of a Layout

_MOST_QUESTIONS = 12


class Question(InputError):
    """Something that only the user can settle. `answer` is the likeliest way to settle it."""

    def __init__(self, message: str, answer: Answer | None = None) -> None:
        super().__init__(message)
        self.answer = answer or {}


def all_questions(
    first: Question, layout: Layout, trial: Callable[[Layout], tuple[str, str]]
) -> InputError:
    """Answer each question in turn to find the next, and return one error that asks them all.

    `trial` reads the list. If that works, it returns any further advice and its flags.
    """
    asked, answers, rest, flags = [str(first)], first.answer, "", ""
    with in_silence():
        while len(asked) < _MOST_QUESTIONS:
            try:
                current = {"columns": layout.columns, "ignore": layout.ignore}
                advice, flags = trial(layout.replace(**_joined(current, answers)))
            except Question as question:
                if str(question) not in asked:
                    asked.append(str(question))
                    answers = _joined(answers, question.answer)
                    continue
            except InputError as error:
                rest = f"\nWith those, this is left to mend:\n{error}"
            else:
                asked += filter(None, [advice])
            break
    if len(asked) == 1 and not rest:
        return InputError(asked[0])
    together = f"{layout.options(answers)} {flags}".strip()
    return InputError("\n".join([*asked, f"If those guesses are right, add: {together}{rest}"]))


def _joined(earlier: Answer, later: Answer) -> Answer:
    joined = earlier | later
    if "columns" in joined:
        joined["columns"] = earlier.get("columns", {}) | later.get("columns", {})
    if "ignore" in joined:
        joined["ignore"] = [*earlier.get("ignore", ()), *later.get("ignore", ())]
    return joined


@contextmanager
def in_silence() -> Iterator[None]:
    """Keep back the reader's notes and warnings."""
    log = logging.getLogger(__package__)
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.setLevel(level)
