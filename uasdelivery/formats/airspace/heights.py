"""Height limits, in feet above the ground where they can be known."""

import math
import re

from uasdelivery.formats.airspace.entry import Reading
from uasdelivery.model.units import M_PER_FT

FEET = dict.fromkeys(("ft", "feet", "foot", "'"), 1.0)
FEET |= dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1 / M_PER_FT)

_GROUND = {"agl", "sfc", "gnd", "surface", "ground", "asfc"}
SEA = {"msl", "amsl", "asl", "wgs84", "hae", "ellipsoid", "qnh", "egm96", "sea"}
_LEVEL = {"fl", "std"}
# The highest towns lie at about 16,700 ft.
_HIGHEST_GROUND_FT = 17_000
_UNLIMITED = {"unlimited", "unl", "unltd", "inf", "infinity"}
_NUMBER = re.compile(
    r"(?<!wgs)(?<!wgs8)(?<!egm)(?<!egm9)-?(\d{1,3}(,\d{3})+(?!\d)(\.\d+)?|\d+([.,]\d+)?(e[-+]?\d+)?)"
)


def split_number(text: str) -> tuple[float | None, set[str]]:
    """Return the one number in a text such as "1,200 ft AGL", and the words around it."""
    found = _NUMBER.search(text := text.lower())
    words = set(re.findall(r"[^\W_]+|'", _NUMBER.sub(" ", text, count=1)))
    if not found:
        return None, words
    return float(found[0].replace(",", "" if found[2] else ".")), words


def limits(lower: str, upper: str, reading: Reading) -> tuple[float, float]:
    """Return a floor and a top from texts such as "120 m AGL". A limit in doubt is dropped."""
    if (high := _above_sea_ft(lower) - _HIGHEST_GROUND_FT) > 0:
        reading.remarks.append(
            "a floor is so far above sea level that it is taken to clear any inhabited ground"
        )
        return high, math.inf
    floor = _feet(lower, reading, 0) if lower else 0
    top = _feet(upper, reading, math.inf) if upper else math.inf
    if top < floor or top == 0 or floor == math.inf:
        reading.doubt("the upper limit is not above the lower one")
        return 0, math.inf
    return floor, top


def _above_sea_ft(text: str) -> float:
    """Return a flight level or a height above sea level in feet; 0 for any other text."""
    number, words = split_number(text)
    if number is not None and "fl" in words and words <= {"fl", *_LEVEL, *SEA} and number < 1000:
        return 100 * number
    units = words & FEET.keys()
    clear = len(units) == 1 and words & (SEA | _LEVEL) and words - units <= SEA | _LEVEL - {"fl"}
    return number * FEET[units.pop()] if number and clear and number < 1e6 else 0


def _feet(text: str, reading: Reading, otherwise: float) -> float:
    number, words = split_number(text)
    if number is None and words & _UNLIMITED:
        return math.inf
    if number == 0 == otherwise or (number is None and words and words <= _GROUND):
        return 0
    units = words & FEET.keys()
    if words & _LEVEL:
        cause = "is a flight level"
    elif words & SEA:
        cause = "is above sea level (AMSL), and the ground's height is unknown"
    elif number is None or not 0 <= number < 1e9 or words - units - _GROUND or len(units) > 1:
        cause = "is in unknown words"
    elif not units:
        cause = "has no unit"
    elif words & _GROUND:
        return number * FEET[units.pop()]
    else:
        cause = "does not say that it is above the ground (AGL)"
    reading.doubt(f"a height {cause}")
    return otherwise
