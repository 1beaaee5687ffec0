"""Leave zones open by name or by attribute."""

import difflib
from collections.abc import Iterator
from typing import Any

from uasdelivery.formats.airspace.entry import Entry, key_of, texts
from uasdelivery.formats.airspace.options import AirspaceOptions

_SHOWN = 8


def exclusions(
    entries: list[Entry], options: AirspaceOptions
) -> tuple[set[int], list[str], list[str]]:
    """Return the positions of the entries left open, notes on them, and warnings of no match."""
    excluded: set[int] = set()
    notes, misses = [], []
    for rule, wanted, offered in _rules(entries, options):
        word = _folded("".join(texts(wanted)))
        if found := [at for at, words in enumerate(offered) if word in map(_folded, words)]:
            excluded.update(found)
            notes.append(f"Left open by {rule}: {listing([entries[at].name for at in found])}.")
        elif choices := [word for words in offered for word in words]:
            misses.append(f"{rule} matches no zone. {_suggestion(word, choices)}")
        else:
            keys = [key for entry in entries for key in entry.attributes]
            remedy = _suggestion(key_of(rule.partition(" = ")[0].partition(" ")[2]), keys)
            misses.append(f"{rule} matches no zone, as none has that attribute. {remedy}".strip())
    return excluded, notes, misses


def listing(names: list[str]) -> str:
    """Count some zones, and name the first few."""
    distinct = list(dict.fromkeys(names))
    shown = ", ".join(map(repr, distinct[:3])) + (", ..." if len(distinct) > 3 else "")
    return shown if len(names) == 1 else f"{len(names):,} zones ({shown})"


def _rules(
    entries: list[Entry], options: AirspaceOptions
) -> Iterator[tuple[str, Any, list[list[str]]]]:
    """Yield each rule in words, its value, and what each entry offers to match it."""
    labels = [entry.labels for entry in entries] if options.exclude else []
    for name in options.exclude:
        yield f"exclude = {name!r}", name, labels
    for key, values in options.exclude_where.items():
        offered = [texts(entry.attributes.get(key_of(key))) for entry in entries]
        for value in values:
            yield f"exclude_where {key} = {value!r}", value, offered


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _suggestion(word: str, choices: list[str]) -> str:
    known = {_folded(choice): choice for choice in choices}
    near = [key for key in known if word in key] or difflib.get_close_matches(word, known, n=1)
    if near:
        return f"Did you mean {known[near[0]]!r}?"
    shown = ", ".join(map(repr, list(known.values())[:_SHOWN]))
    return f"There are {shown}{', ...' if len(known) > _SHOWN else '.'}" if known else ""
