"""Open a user's text file."""

import codecs
import warnings
from pathlib import Path

from uasdelivery.model.errors import InputError, InputWarning

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """Decode a file by its byte-order mark, else as UTF-8, else (with a warning) as Windows."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text, encoding = raw.decode("cp1252", errors="replace"), "cp1252"
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text; a table as CSV.")
    if encoding == "cp1252":
        message = f"{path} is not UTF-8, so it was read as Windows-1252. Check accented names."
        warnings.warn(message, InputWarning, stacklevel=2)
    return text.replace("\r\n", "\n").replace("\r", "\n")
