"""Tell a scenario folder that a person has changed from one that is as it was written."""

import hashlib
import re
from pathlib import Path

SPEC, ORDERS, ZONES = _FILES = "scenario.toml", "orders.csv", "zones.geojson"
LEFT_OUT, BACKDROP = "left-out.csv", "backdrop.geojson"
DEMAND_SITES, HISTORY = "demand-sites.csv", "history.csv"
TABLES = (LEFT_OUT, DEMAND_SITES, HISTORY)

_SEAL = re.compile(rb"\n# Fingerprint as written, to protect your edits: (\w+)\n")


def sealed(texts: dict[str, str]) -> dict[str, str]:
    """Return a scenario's files with a comment in scenario.toml that fingerprints them all."""
    marks = "".join(_mark(name, texts[name].encode()) for name in TABLES if name in texts)
    texts = texts | {SPEC: texts[SPEC] + "\n" * bool(marks) + marks}
    digest = _digest(*(texts[name].encode() for name in _FILES if name in texts))
    seal = f"\n# Fingerprint as written, to protect your edits: {digest}\n"
    return texts | {SPEC: texts[SPEC] + seal}


def foreign_tables(folder: Path) -> list[Path]:
    """Return the folder's `TABLES` that differ from what the last save wrote."""
    try:
        spec = (folder / SPEC).read_text("utf-8", errors="replace")
    except OSError:
        spec = ""
    present = [folder / name for name in TABLES if (folder / name).is_file()]
    return [path for path in present if _mark(path.name, path.read_bytes()) not in spec]


def _mark(name: str, data: bytes) -> str:
    return f"# {name} as written: {_digest(b'', data)}\n"


def edited_files(folder: Path) -> list[Path]:
    """Return the folder's scenario files, but for those that are as we wrote them."""
    present = [folder / name for name in _FILES if (folder / name).is_file()]
    if present[:2] != [folder / SPEC, folder / ORDERS]:
        return present
    try:
        spec, *others = (path.read_bytes().replace(b"\r\n", b"\n") for path in present)
    except OSError:
        return present
    if seal := _SEAL.search(spec):
        for count in (2, 1):  # With zones; or without, and then any zones.geojson is not ours.
            if seal[1].decode() == _digest(_SEAL.sub(b"", spec), *others[:count]):
                return present[1 + count :]
    return present


def _digest(spec: bytes, *others: bytes) -> str:
    parts = [spec, *(other.replace(b"\r\n", b"\n") for other in others)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]
