"""Open a user's file, and decode it if it is text."""

import codecs
import json
import re
import warnings
from pathlib import Path
from typing import Any

from uasdelivery.formats.disk.code_pages import code_page
from uasdelivery.model.errors import InputError, InputWarning

MAX_FILE_MB = 200

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A JSON escape may name half of a character, which could never be written out again.
_HALF_A_CHARACTER = re.compile(
    r"(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f][\da-f]{2}", re.IGNORECASE
)


def require_file(path: Path) -> None:
    """Refuse a path that is no readable file, or is too large."""
    try:
        with path.open("rb"):
            megabytes = path.stat().st_size / 1e6
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {path}: {cause}. Check the path.") from None
    if megabytes > MAX_FILE_MB:
        raise InputError(
            f"{path} has {megabytes:,.0f} MB, and the limit is {MAX_FILE_MB} MB. "
            "Keep only the day and the area that you plan."
        )


def read_text(path: Path, encoding: str | None = None, remedy: str = "save it as UTF-8") -> str:
    """Decode a file. A code page that has to be inferred gives a warning with `remedy`."""
    require_file(path)
    raw = path.read_bytes()
    try:
        text, page = raw.decode(encoding or _unicode_form(raw)), None
    except LookupError:
        raise InputError(f"The encoding {encoding!r} is unknown. Try utf-8 or cp1250.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{path} is not {encoding}: {error}. Name another encoding.") from None
        page = code_page(raw)
        text = raw.decode(page, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text; a table as CSV.")
    if page:
        message = (
            f"{path} is not clean UTF-8, and was read as {page}. If names look wrong, {remedy}."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_json(path: Path, remedy: str = "Export it again, whole") -> Any:
    """Return the value in a JSON file."""
    text = _HALF_A_CHARACTER.sub(lambda found: found[1] or "\ufffd", read_text(path))
    try:
        return json.loads(text, parse_int=_whole_number)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error!s:.200}. {remedy}.") from None


def _whole_number(digits: str) -> int | float:
    """Read a number too long for any library's integers as a float, which may be infinite."""
    return int(digits) if len(digits) < 100 else float(digits)


def _unicode_form(raw: bytes) -> str:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    head = raw[:400]
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 and 0 not in head[low::2]:
            return name
    return "utf-8"
