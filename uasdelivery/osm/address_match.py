"""Judge the geocoder's matches for an address by their house, street, postcode and town.

Its own order cannot be trusted: all houses are equally important to it, and a postcode or a town
that disagrees only lowers a match.
"""

import re
import unicodedata
from difflib import SequenceMatcher
from typing import NamedTuple

from uasdelivery.model.places import LatLon
from uasdelivery.osm.match import STREET_RANK, Match

_SAME_HOUSE_MI, _SAME_STREET_MI, _SMALL_AREA_MI = 0.15, 2, 0.3
_POSTCODE = re.compile(
    r"\b(?:[a-z]{1,2}\d[a-z\d]?(?= ?\d[a-z]{2}\b)|[a-z]\d[a-z](?= ?\d[a-z]\d\b)"
    r"|\d{2,3}[- ]\d{2,4}(?!\d)|\d{4,7})"
)
_WITHIN_A_HOUSE = re.compile(r"\b(apt|apartment|unit|suite|ste|floor|flat|room|stock|og)\b|^#")
# Words that are shortened, or left out, too freely to be compared.
_GENERIC = {
    *("street", "avenue", "road", "drive", "lane", "boulevard", "blvd", "highway", "parkway"),
    *("pkwy", "court", "place", "north", "south", "east", "west", "saint", "city", "calle", "avda"),
}


class Verdict(NamedTuple):
    """The match to use, if there is one, and what the user must be told."""

    match: Match | None
    remark: str = ""


def judge(address: str, matches: list[Match]) -> Verdict:
    """Return the one match that agrees with an address."""
    precise = [match for match in matches if _is_precise(match)]
    if not precise:
        return Verdict(None, f"matches only a whole area: {matches[0]}" if matches else "")
    asked = _Address.of(address)
    agreeing = [match for match in precise if not asked.disagreement(match)]
    if not agreeing:
        fault = asked.disagreement(precise[0])
        return Verdict(None, f"matches only a place with another {fault}: {precise[0]}")
    agreeing = [m for m in agreeing if asked.house and asked.house in _houses(m)] or agreeing
    on_the_street = [match for match in agreeing if _all_occur(asked.street, match, 0.8)]
    best, *agreeing = on_the_street or agreeing
    if rivals := [match for match in agreeing if not _same_place(best, match)]:
        listing = "; ".join(map(str, [best, *rivals]))
        return Verdict(None, f"is ambiguous: {listing}. Add the town or postcode")
    if not on_the_street:  # The geocoder also knows streets by their other names.
        return Verdict(best, f"matches a place of another name: {best}. Check it on the map")
    if best.is_street:
        return Verdict(best, f"matches only a street, not a building: {best}. Check it on the map")
    return Verdict(best)


class _Address(NamedTuple):
    house: str
    street: list[str]  # its words, and those of a name or a town in the same part
    town: list[str]
    postcode: str

    @classmethod
    def of(cls, text: str) -> "_Address":
        parts = [part for part in _parts(text) if not _WITHIN_A_HOUSE.match(part)] or [""]
        if len(parts) > 1 and re.fullmatch(r"\d{1,4} ?[a-z]?", parts[0]):
            parts[:2] = [" ".join(parts[:2])]
        numbered = (at for at, p in enumerate(parts[:2]) if re.search(r"(?<!\d)\d{1,3}\b", p))
        at = 0 if re.search(r"\d", parts[0]) else next(numbered, 0)
        street = _WITHIN_A_HOUSE.split(parts[at])[0]
        house = re.search(r"\b\d+(?![\d.]|st|nd|rd|th)", street)
        rest = ", ".join([street[house.end() :] if house else "", *parts[at + 1 :]])
        postcode = _POSTCODE.search(re.sub(r"\b\d{1,3}[-/]\d{1,2}\b", "", rest))
        town = next(filter(None, map(_words, parts[at + 1 :])), [])
        return cls(house[0] if house else "", _words(street), town, postcode[0] if postcode else "")

    def disagreement(self, match: Match) -> str:
        """Name the first thing in which a match differs from the address, if any."""
        parts = _parts(match.name)
        postcodes = [found[0] for part in parts[-3:] if (found := _POSTCODE.match(part))]
        postcodes = [code for code in postcodes if len(parts) > 2 and code != self.house]
        confirmed = any(_same_postcode(self.postcode, code) for code in postcodes)
        if self.postcode and postcodes and not confirmed:
            return "postcode"
        if self.house and (houses := _houses(match)) and self.house not in houses:
            return "house number"
        names_a_town = match.is_full_address and not confirmed
        return "town" if names_a_town and not _all_occur(self.town, match, 0.6) else ""


def _parts(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [part.strip() for part in plain.split(",") if part.strip()]


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d]{4,}", text) if word not in _GENERIC]


def _all_occur(wanted: list[str], match: Match, likeness: float) -> bool:
    """A word may be shortened, joined to another or spelled a little differently."""
    words = re.findall(r"\w+", " ".join(_parts(match.name)))
    return all(
        word in "".join(words)
        or any(
            o[0] == word[0] and SequenceMatcher(None, word, o).ratio() >= likeness for o in words
        )
        for word in wanted
    )


def _houses(match: Match) -> set[str]:
    """Return the house numbers in a match's name, which come before its street."""
    parts = [] if match.is_street else _parts(match.name)[:2]
    own = [part for part in parts if re.fullmatch(r"\d+ ?[a-z]?([-;/ ]+\d+[a-z]?)*", part)]
    numbers = [int(number) for part in own for number in re.findall(r"\d{1,9}", part)]
    if len(numbers) == 2 and 0 < numbers[1] - numbers[0] < 100:
        numbers = list(range(numbers[0], numbers[1] + 1))
    return set(map(str, numbers))


def _same_postcode(a: str, b: str) -> bool:
    short, long = sorted((re.sub(r"\W", "", code) for code in (a, b)), key=len)
    return bool(short) and (short == long or (len(short) > 4 and long.startswith(short)))


def _is_precise(match: Match) -> bool:
    """A drone can fly to a building, a street or a small area such as a park."""
    if match.rank >= STREET_RANK:
        return True
    south, north, west, east = match.box
    small = match.miles_to(LatLon(max(min(north, 90), -90), east)) < _SMALL_AREA_MI
    return small and south < north and west < east and match.kind not in ("", "place", "boundary")


def _same_place(best: Match, other: Match) -> bool:
    """A house often comes twice, as a building and a shop; a street comes in pieces."""
    miles = best.miles_to(other.location)
    one_town = _parts(best.name)[-4:] == _parts(other.name)[-4:]
    return miles < _SAME_HOUSE_MI or (best.is_street and one_town and miles < _SAME_STREET_MI)
