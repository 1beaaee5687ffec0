"""Find a zone's limits among its attributes, wherever they keep the value, unit and datum."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from uasdelivery.formats.airspace.entry import NAMES, Attributes, first
from uasdelivery.formats.airspace.heights import FEET, SEA, split_number

_ENDS = {"lower": "floor lower bottom base minimum min", "upper": "top ceiling upper maximum max"}
_ROLES = {
    "datum": "referencedatum reference ref datum code type mode",
    "unit": "uomdimensions units unit uom",
}
_HEIGHT_WORDS = "altitude alt height hgt elevation elev vertical vert level"
_DATUMS = ("agl", "sfc", *sorted(SEA))
_VOCABULARY = [
    *" ".join([*_ENDS.values(), *_ROLES.values(), _HEIGHT_WORDS]).split(),
    *("limit", "value", "val", "dist", "fl", *_DATUMS, *(unit for unit in FEET if unit.isalpha())),
]
_WORD = re.compile("|".join(sorted(_VOCABULARY, key=len, reverse=True)))
_ABOUT_HEIGHT = re.compile(r"alt(?![a-hj-z])|height|hgt|ceil|floor|elev|lower|upper|vert|agl|msl")
_SEA_LEVEL = re.compile(r"\ba?msl\b|sea.level|\bqnh\b|ellipsoid", re.I)


class _Key(NamedTuple):
    """What an attribute's name says. With no `end`, it is a unit or a datum for both limits."""

    end: str
    role: str
    stem: str
    unit: str
    datum: str


class Heights(NamedTuple):
    """Each limit as one text, such as "500 m AMSL". `stem` is the word that names the upper one."""

    lower: str
    upper: str
    stem: str
    unread: list[str]  # the other attributes that seem to hold heights


def heights_of(values: Attributes) -> Heights:
    """Return the limits that a feature's attributes give."""
    keys = {name: key for name in values if (key := _parse(name))}
    used = {name for name, key in keys.items() if key.role != "value"}
    texts, stem = [], ""
    for end in _ENDS:
        name = next((n for n, key in keys.items() if (key.end, key.role) == (end, "value")), "")
        texts.append(_limit(values, keys, name) if name else "")
        used, stem = used | {name}, keys[name].stem if name else ""
    unread = [
        n for n in values if n not in used and _ABOUT_HEIGHT.search(n) and _is_number(values, n)
    ]
    return Heights(texts[0], texts[1], stem, unread)


def shared_datums(members: Attributes) -> Attributes:
    """Return those of a file's own members that put all its heights above sea level."""
    return {f"file_{name}": "AMSL" for name in members if _SEA_LEVEL.search(first(members, name))}


@lru_cache(maxsize=4096)
def _parse(name: str) -> _Key | None:
    if name in ("l", "u"):
        return _Key("lower" if name == "l" else "upper", "value", name, "", "")
    squashed = name.replace("_", "")
    words = [word for part in name.split("_") for word in _WORD.findall(part)]
    if not squashed or "".join(words) != squashed:
        return None

    def pick(choices: Iterable[str]) -> str:
        return next((word for word in choices if word in words), "")

    ends = {end: stem for end, own in _ENDS.items() if (stem := pick(own.split()))}
    role = next((role for role, own in _ROLES.items() if pick(own.split())), "value")
    unit, datum = pick([*FEET, "fl"]), pick(_DATUMS)
    end, stem = next(iter(ends.items()), ("", ""))
    # On their own, words such as "base", "max" and "type" mean other things.
    vague = stem in ("base", "min", "max", "minimum", "maximum") or (not end and role != "unit")
    explained = unit or datum or pick(_HEIGHT_WORDS.split())
    if len(ends) > 1 or (vague and not explained) or (not end and role == "value"):
        return None
    return _Key(end, role, stem, unit, datum)


def _limit(values: Attributes, keys: dict[str, _Key], name: str) -> str:
    """Join all that is said of one limit. Statements that disagree are then refused together."""
    own, text = keys[name], first(values, name)

    def said(role: str, end: str) -> list[str]:
        return [first(values, n) for n, key in keys.items() if (key.end, key.role) == (end, role)]

    number, words = split_number(text)
    if number is None:
        return text
    units = [own.unit, *said("unit", own.end)]
    if not (any(units) or words & {*FEET, "fl"}):
        units = said("unit", "")[:1]
    datums = [own.datum, *said("datum", own.end)]
    if not (any(datums) or words - FEET.keys()):
        elsewhere = (first(values, n) for n in values if n not in keys and n not in NAMES)
        datums = said("datum", "") + ["AMSL"] * any(map(_SEA_LEVEL.search, elsewhere))
        datums = datums or ["AGL"] * (own.unit in FEET)
    return " ".join([text, *units, *datums])


def _is_number(values: Attributes, name: str) -> bool:
    text = first(values, name)
    return len(text) < 30 and split_number(text)[0] is not None
