"""Infer the code page of text that is not Unicode, from its letters and its coordinates."""

import re
from collections.abc import Container, Iterator

# Western words have an accent here and there; other scripts fill whole words with high bytes.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xff]){3}")
_WORD = re.compile(rb"[\x80-\xff][\x40-\xff]*")
_DEGREES = rb"(?<![\d.])(-?\d{1,3}[.,]\d{2,})"
_POSITION = re.compile(_DEGREES + rb"[\"',;| \t]+" + _DEGREES)

# Boxes of south, north, west and east in which a code page is the usual one. Earlier ones win.
_REGIONS: dict[str, list[tuple[float, float, float, float]]] = {
    "cp1257": [(53.9, 59.7, 20.9, 28.2)],
    "cp1250": [(48.6, 54.9, 14.2, 24.1), (48.6, 51.1, 12.1, 14.2), (43.6, 48.6, 14.0, 29.7)],
    "cp1253": [(34.7, 41.7, 19.4, 28.3), (34.5, 35.7, 32.2, 34.6)],
    "cp1254": [(36.0, 42.1, 26.0, 44.8)],
    "cp1255": [(29.4, 33.4, 34.2, 35.9)],
    "cp1256": [(12, 38, -17, 75)],
    "cp874": [(5.6, 20.5, 97.3, 105.7)],
    "cp949": [(33, 43, 124.5, 129.6)],
    "cp932": [(24, 45.6, 127, 146)],
    "cp950": [(21.8, 25.4, 119.9, 122.1), (22.1, 22.5, 113.5, 114.5)],
    "gbk": [(18, 54, 73, 135), (1.1, 1.5, 103.6, 104.1)],
    "cp1251": [(39, 78, 19, 180)],
}
_LATIN = ("cp1250", "cp1254", "cp1257")
# Each alphabet's commonest letters, which make up about three quarters of its texts.
_ALPHABETS = {
    "cp1251": "оеаинтсрвлкм",
    "cp1253": "αάοόιίεέτνησςρκ",
    "cp1255": "יוהלארתבמשנ",
    "cp1256": "اليمونرتبةعدس",
    "cp874": "านรอกเงมยลวดทสตะ่้ัีิ",
}
# The first bytes of the everyday characters in pages that take two bytes for each.
_EVERYDAY: dict[str, Container[int]] = {
    "cp949": range(0xB0, 0xC9),
    "gbk": range(0xB0, 0xD8),
    "cp950": range(0xA4, 0xC7),
    "cp932": (0x82, 0x83, *range(0x88, 0x99)),
}
_PLAUSIBLE, _LOCAL_BONUS = 0.4, 0.5


def code_page(raw: bytes) -> str:
    """Return the likeliest encoding of bytes that are not clean UTF-8."""
    head = raw[:200_000]
    damaged = raw.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\0-\x7f]", damaged)) > 3 * damaged.count("\ufffd"):
        return "utf-8"
    local = list(_local_pages(head))
    if _OTHER_SCRIPT.search(head):
        words = _WORD.findall(head)[:2000]
        fits = {page: _fit(words, page) for page in (*_EVERYDAY, *_ALPHABETS)}
        if likely := [page for page, fit in fits.items() if fit >= _PLAUSIBLE]:
            return max(likely, key=lambda page: fits[page] + _LOCAL_BONUS * (page in local))
    return next((page for page in local if page in _LATIN), "cp1252")


def _local_pages(raw: bytes) -> Iterator[str]:
    """Yield the pages used at the first pair of coordinates, which may come in either order."""
    if found := _POSITION.search(raw):
        first, second = (float(part.replace(b",", b".")) for part in found.groups())
        before = raw[: found.start()].lower()
        east_first = abs(first) > 90 or -1 < before.find(b"lon") < before.find(b"lat")
        lat, lon = (second, first) if east_first else (first, second)
        for page, boxes in _REGIONS.items():
            if any(s <= lat <= n and w <= lon <= e for s, n, w, e in boxes):
                yield page


def _fit(words: list[bytes], page: str) -> float:
    """Score how much the words look like ordinary text in a page: about 1 if they do."""
    usual = count = 0.0
    for word in words:
        text = word.decode(page, errors="replace")
        letters = [letter for letter in text if not letter.isascii()]
        count += len(letters)
        if "\ufffd" in text:
            continue
        if page in _EVERYDAY:
            codes = (letter.encode(page, errors="replace") for letter in letters)
            usual += sum(len(code) == 2 and code[0] in _EVERYDAY[page] for code in codes)
        elif text in (text.lower(), text.upper(), text.title()) and len(letters) == len(text):
            usual += sum(letter.lower() in _ALPHABETS[page] for letter in letters) / 0.8
    return min(usual / max(count, 1), 1.0)
