"""Read TOML as people type it, mending the slips that can mean only one thing."""

import json
import os
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from uasdelivery.formats.disk.reading import read_text
from uasdelivery.model.errors import InputError, InputWarning

_TYPOGRAPHY = str.maketrans("\u201c\u201d\u201e\u2018\u2019\xa0\u2212", '"""\'\' -')
_ASSIGNMENT = re.compile(r"(\s*[\w.-]+)\s*[=:]\s*(.*?)\s*(\s#.*)?")
_DECIMAL_COMMA = re.compile(r"([-+]?\d+),(\d{1,2}|\d{4,})")
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}
_ESCAPES = str.maketrans({"\\": "/", "\n": "/n", "\t": "/t", "\r": "/r", "\b": "/b", "\f": "/f"})
_VERBATIM = ("columns", "exclude")
_DEEPEST = 20


def read_toml(path: Path) -> dict[str, Any]:
    """Return a file's tables, with their keys in lower case."""
    lines = read_text(path).split("\n")
    tried = set()
    while True:
        try:
            return _tidy(tomllib.loads("\n".join(lines)), path)
        except tomllib.TOMLDecodeError as error:
            found = re.search(r"line (\d+)", str(error))
            at = int(found[1]) - 1 if found else len(lines) - 1
            line = lines[at]
            if at in tried or _parses(line) or (mended := _mend(line)) is None:
                raise InputError(
                    f"{path}, line {at + 1}: {line.strip()!r:.80} is not valid TOML: "
                    f'{str(error).partition(" (at")[0]}. Write key = 2.5 or key = "text", once.'
                ) from None
        except (RecursionError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            deep = isinstance(error, RecursionError)
            fault = "tables or lists nested too deeply" if deep else "a number far too long"
            raise InputError(f"{path} has {fault}. Remove that line.") from None
        tried.add(at)
        lines[at] = mended
        message = f"{path}, line {at + 1}: {line.strip()!r} was read as {mended.strip()!r}."
        warnings.warn(message, InputWarning, stacklevel=2)


def relative_path(text: str, beside: Path) -> Path:
    """Resolve a path in a TOML file, where Windows' backslashes may have turned into escapes."""
    literal = beside.parent / text
    exists = os.path.exists(literal)  # noqa: PTH110 (never raises)
    return literal if exists else beside.parent / text.translate(_ESCAPES)


def _mend(line: str) -> str | None:
    plain = line.translate(_TYPOGRAPHY)
    candidates = [plain, plain.replace("\\", "/")]
    if assignment := _ASSIGNMENT.fullmatch(plain):
        key, value = assignment.group(1, 2)
        values = [value, value.lower(), re.sub(r"^([-+]?)0*(?=\d)|^([-+]?)(?=\.)", _zero, value)]
        if number := _DECIMAL_COMMA.fullmatch(value):
            values.append(f"{number[1]}.{number[2]}")
        if value and not re.search(r"[\"\[\]{}=]|^'", value):
            values.append(json.dumps(value, ensure_ascii=False))
        candidates += [f"{key} = {value}" for value in values]
    return next((text for text in candidates if text != line and _parses(text)), None)


def _zero(match: re.Match[str]) -> str:
    """Drop the zeros of 05, and add that of .5."""
    return match[1] if match[1] is not None else f"{match[2]}0"


def _parses(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (RecursionError, ValueError):
        return False
    return True


def _tidy(value: Any, path: Path, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise RecursionError
    if isinstance(value, int) and value.bit_length() > 256:
        raise ValueError(value.bit_length())
    if isinstance(value, list):
        return [_tidy(item, path, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for written, item in value.items():
        key = re.sub(r"[\s-]+", "_", written.strip().lower())
        if (key := _SYNONYMS.get(key, key)) in table:
            raise InputError(f"{path} sets {key} twice in one table. Remove one.")
        if key in ("lat", "lon") and isinstance(item, str):
            item = item.replace(",", ".")
        table[key] = item if key in _VERBATIM else _tidy(item, path, depth + 1)
    return table
