"""Height limits, in feet above the ground where they can be known."""

import math
import re

from uasdelivery.formats.airspace.entry import Reading
from uasdelivery.model.units import M_PER_FT

FEET = dict.fromkeys(("ft", "feet", "foot", "'"), 1.0)
FEET |= dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1 / M_PER_FT)

_GROUND = {"agl", "sfc", "gnd", "surface", "ground", "asfc"}
_UNLIMITED = {"unlimited", "unl", "unltd", "inf", "infinity"}
_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+(?!\d)(\.\d+)?|\d+([.,]\d+)?(e[-+]?\d+)?)")


def split_number(text: str) -> tuple[float | None, set[str]]:
    """Return the one number in a text such as "1,200 ft AGL", and the words around it."""
    found = _NUMBER.search(text := text.lower())
    words = set(re.findall(r"[^\W_]+|'", _NUMBER.sub(" ", text, count=1)))
    if not found:
        return None, words
    return float(found[0].replace(",", "" if found[2] else ".")), words


def limits(lower: str, upper: str, reading: Reading) -> tuple[float, float]:
    """Return a floor and a top from texts such as "120 m AGL". A limit in doubt is dropped."""
    floor = _feet(lower, reading, 0) if lower else 0
    top = _feet(upper, reading, math.inf) if upper else math.inf
    if top < floor or top == 0 or floor == math.inf:
        reading.doubt("the upper limit is not above the lower one")
        return 0, math.inf
    return floor, top


def _feet(text: str, reading: Reading, otherwise: float) -> float:
    number, words = split_number(text)
    if number is None and words & _UNLIMITED:
        return math.inf
    if number == 0 == otherwise or (number is None and words and words <= _GROUND):
        return 0
    units = words & FEET.keys()
    if words & {"fl", "std"}:
        cause = "is a flight level"
    elif words & {"msl", "amsl", "asl", "wgs84"}:
        cause = "is above sea level (AMSL), and the ground's height is unknown"
    elif number is None or number < 0 or words - units - _GROUND or len(units) > 1:
        cause = "is in unknown words"
    elif not units:
        cause = "has no unit"
    elif words & _GROUND:
        return number * FEET[units.pop()]
    else:
        cause = "does not say that it is above the ground (AGL)"
    reading.doubt(f"a height {cause}")
    return otherwise
