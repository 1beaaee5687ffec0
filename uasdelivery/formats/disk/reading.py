"""Open a user's file, and decode it if it is text."""

import codecs
import json
import re
import warnings
from pathlib import Path
from typing import Any

from uasdelivery.model.errors import InputError, InputWarning

MAX_FILE_MB = 200

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western words have an accent here and there; other scripts fill whole words with high bytes.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]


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
        page = _code_page(raw)
        text = raw.decode(page, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text; a table as CSV.")
    if page:
        message = (
            f"{path} is not clean UTF-8, and was read as {page}. If names look wrong, {remedy}."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_json(path: Path) -> Any:
    """Return the value in a JSON file."""
    try:
        return json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Export it again, whole.") from None


def _unicode_form(raw: bytes) -> str:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    head = raw[:400]
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 and 0 not in head[low::2]:
            return name
    return "utf-8"


def _code_page(raw: bytes) -> str:
    damaged = raw.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\0-\x7f]", damaged)) > 3 * damaged.count("\ufffd"):
        return "utf-8"
    if _OTHER_SCRIPT.search(raw):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", raw[:200_000]))
        if best := from_bytes(words, cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    return "cp1252"
