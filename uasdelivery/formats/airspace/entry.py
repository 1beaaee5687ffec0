"""What every reader yields: a file's entries, which become zones unless they are excluded."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from uasdelivery.formats.airspace.options import Span
from uasdelivery.model.airspace import Zone
from uasdelivery.model.record import listed

Attributes = dict[str, Any]

NAMES = ("name", "zone_name", "zone", "title", "label", "n", "base", "facility", "nom", "nombre")
_IDENTIFIERS = ("identifier", "id", "ident", "objectid", "globalid", "global_id", "fid")
_AIRPORTS = tuple(f"apt{n}_{key}" for n in range(1, 6) for key in ("name", "faaid", "icao"))


@dataclass
class Reading:
    """The shift that an entry is read for, and what the user must be told about that entry."""

    shift: Span | None
    remarks: list[str] = field(default_factory=list)
    open_as: str = ""  # why the entry closes nothing

    def doubt(self, cause: str) -> None:
        """Record a limit that cannot be compared, and so is ignored."""
        self.remarks.append(f"{cause}, so the zone applies")

    def name_unread(self, attributes: list[str]) -> None:
        """Record the attributes that seem to hold heights, and are not read."""
        self.remarks += [f"the height attribute {name!r:.60} was not read" for name in attributes]


@dataclass(frozen=True)
class Entry:
    """A feature or geozone. `zones` is called late, so that excluding a faulty entry works."""

    name: str
    attributes: Attributes
    zones: Callable[[Reading], list[Zone]]

    @property
    def labels(self) -> list[str]:
        """The names and identifiers by which `exclude` can match this entry."""
        keys = (*NAMES, *_IDENTIFIERS, *_AIRPORTS)
        return [self.name, *(text for key in keys for text in texts(self.attributes.get(key)))]


def key_of(written: Any) -> str:
    """Return an attribute's name as it is looked up, so that "Floor (ft)" is floor_ft."""
    return re.sub(r"[\W_]+", "_", str(written).lower()).strip("_")


def attributes_of(values: Mapping[Any, Any]) -> Attributes:
    """Return the attributes that are filled in."""
    return {key_of(key): value for key, value in values.items() if texts(value)}


def flattened(values: Attributes) -> Attributes:
    """Lift nested attributes, so that lowerLimit = {"unit": "m"} gives lowerlimit_unit."""
    flat = dict(values)
    for key, value in values.items():
        if isinstance(value, dict) and "text" not in value:
            del flat[key]
            flat |= {f"{key}_{inner}": item for inner, item in attributes_of(value).items()}
    return flat


def texts(value: Any) -> list[str]:
    """Return a value, or each in a list, as text. ED-318 gives a text in several languages."""
    items = (item.get("text", item) if isinstance(item, dict) else item for item in listed(value))
    words = (
        str(item).removesuffix(".0") if isinstance(item, float) else str(item).strip()
        for item in items
    )
    return [word for word in words if word not in ("", "nan", "NaT", "<NA>", "None")]


def first(attributes: Attributes, *keys: str) -> str:
    """Return the first of these attributes that is filled in, or ""."""
    return next((text for key in keys for text in texts(attributes.get(key))), "")


def name_of(attributes: Attributes, number: int) -> str:
    """Return a zone's name, or else its identifier, or else its place in the file."""
    return first(attributes, *NAMES, *_IDENTIFIERS) or f"Zone {number}"
