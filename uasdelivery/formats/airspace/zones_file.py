"""zones.geojson: a scenario's own zones, as any GIS opens them."""

import json
import math
from typing import Any

from uasdelivery.model.airspace import Airspace, Zone

# GeoJSON repeats each ring's first point. This property lists the rings that did not.
UNCLOSED = "unclosed_rings"


def zones_text(airspace: Airspace, attribution: str | None) -> str:
    """Return GeoJSON with a zone on each line."""
    head: dict[str, Any] = {"type": "FeatureCollection", "notes": airspace.notes}
    head |= {"attribution": attribution} if attribution else {}
    lines = ",\n".join(json.dumps(_feature(zone), ensure_ascii=False) for zone in airspace.zones)
    return f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": [\n{lines}\n]}}\n'


def saved_notes(document: Any) -> list[str] | None:
    """Return the notes of a file that `zones_text` wrote; None for any other."""
    notes = document.get("notes") if isinstance(document, dict) else None
    return [str(note) for note in notes] if isinstance(notes, list) else None


def _feature(zone: Zone) -> dict[str, Any]:
    top = zone.top_ft if math.isfinite(zone.top_ft) else None
    values: dict[str, Any] = {"name": zone.name, "floor_ft": zone.floor_ft, "top_ft": top}
    if unclosed := [at for at, ring in enumerate(zone.rings) if ring[0] != ring[-1]]:
        values[UNCLOSED] = unclosed
    rings = [ring + ring[:1] if at in unclosed else ring for at, ring in enumerate(zone.rings)]
    geometry = {"type": "Polygon", "coordinates": rings}
    return {"type": "Feature", "properties": values, "geometry": geometry}
