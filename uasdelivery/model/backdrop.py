"""The geography that a scenario's maps and figures are drawn on."""

import base64
import zlib
from typing import Self

from pydantic import Field

from uasdelivery.model.record import Record

_MOST_BYTES = 50_000_000


class Backdrop(Record):
    """The text of backdrop.geojson. It is kept compressed, since each plan's file holds it too."""

    packed: str = Field(repr=False)

    @classmethod
    def of(cls, geojson: str) -> Self:
        """Make one from GeoJSON text."""
        return cls(packed=base64.b64encode(zlib.compress(geojson.encode())).decode())

    @property
    def geojson(self) -> str:
        """The GeoJSON text; empty if it is damaged."""
        try:
            packed = base64.b64decode(self.packed)
            return zlib.decompressobj().decompress(packed, _MOST_BYTES).decode()
        except (ValueError, zlib.error):
            return ""
