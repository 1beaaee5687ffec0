"""Tell a scenario folder that a person has changed from one that is as it was written."""

import hashlib
import re
from pathlib import Path

SPEC, ORDERS = "scenario.toml", "orders.csv"

_SEAL = re.compile(rb"\n# Fingerprint as written, to protect your edits: (\w+)\n")


def sealed(texts: dict[str, str]) -> dict[str, str]:
    """Return a scenario's files with a comment in scenario.toml that fingerprints both."""
    digest = _digest(texts[SPEC].encode(), texts[ORDERS].encode())
    seal = f"\n# Fingerprint as written, to protect your edits: {digest}\n"
    return texts | {SPEC: texts[SPEC] + seal}


def edited_files(folder: Path) -> list[Path]:
    """Return the folder's scenario.toml and orders.csv, unless they are as we wrote them."""
    present = [path for path in (folder / SPEC, folder / ORDERS) if path.is_file()]
    if len(present) == 2:
        try:
            spec, orders = (path.read_bytes().replace(b"\r\n", b"\n") for path in present)
        except OSError:
            return present
        if (seal := _SEAL.search(spec)) and seal[1].decode() == _digest(
            _SEAL.sub(b"", spec), orders
        ):
            return []
    return present


def _digest(spec: bytes, orders: bytes) -> str:
    return hashlib.sha256(spec + b"\0" + orders.replace(b"\r\n", b"\n")).hexdigest()[:16]
