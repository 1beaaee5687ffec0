"""Which OpenStreetMap objects count as sites, and what to call them."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from uasdelivery.model.errors import InputError

PAPER_TAGS = ("amenity=fuel", "amenity=post_office")

_KIND_NAMES = {"fuel": "Gas station", "military": "Military land", "yes": "Site"}
_IDENTITY_KEYS = ("name", "brand", "operator")
_USPS_KEYS = (
    *_IDENTITY_KEYS,
    "short_name",
    "operator:short",
    "operator:wikidata",
    "brand:wikidata",
)
_USPS = re.compile(r"\b(u\.?s\.?p\.?s|(united states|u\.? ?s\.?) post(al| office)|Q668687)\b", re.I)


class Tag(NamedTuple):
    """An OSM tag. As a choice of sites, a value of None stands for any value."""

    key: str
    value: str | None


def parse_tags(texts: Iterable[str], flag: str = "--tag") -> list[Tag]:
    """Read choices written as KEY=VALUE, or as KEY or KEY=* for any value."""
    tags = []
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not re.fullmatch(r"[\w:.-]+", key) or (equals and not value) or not value.isprintable():
            raise InputError(f"{text!r} is not an OSM tag. Write it like {flag} amenity=pharmacy.")
        tags.append(Tag(key, None if value in ("", "*") else value))
    return tags


def kind_of(tags: Mapping[str, str], wanted: Iterable[Tag]) -> Tag | None:
    """Return the first of an object's tags that is wanted, if any is."""
    for key, value in wanted:
        if key in tags and (tags[key] == value if value else tags[key] != "no"):
            return Tag(key, tags[key])
    return None


def is_other_carrier(tags: Mapping[str, str]) -> bool:
    """Tell whether an object is a post office that nothing marks as the US Postal Service's.

    Many USPS offices are mapped with no operator, and only a name like "Eastport Post Office".
    """
    marked = "ref:usps" in tags or any(_USPS.search(tags.get(key, "")) for key in _USPS_KEYS)
    unbranded = not ("brand" in tags or "operator" in tags)
    named = unbranded and "post office" in tags.get("name", "").lower()
    return tags.get("amenity") == "post_office" and not (marked or named)


def own_name(tags: Mapping[str, str]) -> str:
    """Return an object's name, else its brand, else its operator, else nothing."""
    names = (" ".join(tags.get(key, "").split()) for key in _IDENTITY_KEYS)
    return next(filter(None, names), "")


def generic_name(kind: Tag) -> str:
    """Return what to call a site that has no name of its own."""
    value = kind.value or kind.key
    return _KIND_NAMES.get(value, value.replace("_", " ").capitalize())
