"""Recognise columns by their headers, in the words and units that people use."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from uasdelivery.formats.lists.sources import Cell, is_error
from uasdelivery.model.units import KG_PER_LB

# Each field's headers without spaces, accents or units, the most telling first.
_SYNONYMS = {
    "id": "id orderid order orderno ordernumber ordernr orderref deliveryid parcelid packageid "
    "shipmentid jobid trackingnumber reference ref pedido auftrag commande "
    "stopid clientid customerid nodeid",
    "site": "site name sitename storename store customername customer clientname client recipient "
    "locationname placename place destination label title nombre nom kunde cliente "
    "facilityname facility",
    "lat": "lat latitude latitud breite breitengrad latitudine",
    "lon": "lon longitude lng long longitud lange langengrad laengengrad longitudine",
    "x": "x easting east xcoord xcoordinate coordx pointx",
    "y": "y northing north ycoord ycoordinate coordy pointy",
    "point": "wkt geometry geom thegeom wktgeom geometrywkt shape latlon latlng latlong "
    "latitudelongitude coordinates coords gps",
    "lonlat": "lonlat lnglat longlat longitudelatitude",
    "address": "address fulladdress deliveryaddress streetaddress addressline1 address1 street "
    "direccion adresse",
    "city": "city town ciudad ville ort",
    "state": "state province",
    "postcode": "postcode postalcode zip zipcode zip5 plz",
    "country": "country",
    "weight": "weight wt parcelweight parcelwt packageweight orderweight totalweight grossweight "
    "mass payload load peso poids gewicht demand",
    "unit": "weightunit weightunits weightuom unitofweight unit units uom",
    "ready": "ready readytime readyat earliest earliesttime earliestarrival earliestdelivery "
    "windowstart timewindowstart windowfrom windowopen twstart twearly deliverafter deliverfrom "
    "deliverystart notbefore starttime start timefrom from open opens desde von debut",
    "due": "due duetime dueat dueby latest latesttime latestarrival latestdelivery windowend "
    "timewindowend windowto windowclose twend twlate deliverby deliverbefore deliveryend deadline "
    "notafter endtime end timeto to until close closes hasta bis fin duedate",
    "window": "window timewindow deliverywindow timeslot deliveryslot slot zeitfenster ventana",
    "date": "date deliverydate day fecha datum",
    "service": "service servicetime serviceduration servicemi dwell dwelltime stoptime",
    "release": "release releasetime",
    "placed": "placed placedat timeplaced placementtime orderplaced orderplacedat ordertime "
    "orderedat ordered ordertimestamp orderdatetime createdat created createdtime creationtime "
    "ordercreated ordercreatedat requesttime requestedat timestamp datetime orderdate",
    "promised": "promised promisedat promisedby promisedtime promisetime eta",
    "within": "within duewithin deliverwithin",
    "priority": "priority",
    "share": "share ordershare demandshare siteweight demandweight",
    "population": "population pop totalpopulation poptotal totalpop totpop pop2020 pop20 people "
    "residents inhabitants persons einwohner poblacion habitantes habitants households",
    "depot": "depot depotname depotid",
}
_RANKS = {
    word: (field, rank)
    for field, words in _SYNONYMS.items()
    for rank, word in enumerate(words.split())
}
# A header that merely holds one of these words, such as "Dropoff latitude", ranks last.
_KEY_WORDS = {"lat": "lat latitude", "lon": "lon lng longitude", "weight": "weight"}
_LAST = 99
_NAME_WORDS = {"name", "nom", "nombre", "nome", "naam"}
# With one of these words, such a header names something other than the site.
_OTHER_NAMES = {
    *("street", "road", "city", "town", "county", "state", "district", "region", "province"),
    *("country", "admin", "depot", "driver", "courier", "vehicle", "product", "item", "file"),
    *("layer", "zone", "area", "venue", "restaurant", "merchant", "owner", "operator"),
}
WINDOW_WORDS = {"window", "timewindow", "tw", "slot", "timeslot"}
START_WORDS = {"from", "start", "begin", "open", "opens", "early", "earliest", "after", "ready"}
END_WORDS = {"to", "end", "until", "close", "closes", "late", "latest", "before", "by", "due"}
_PROMISE_WORDS = {"promised", "promise", "expected", "estimated", "sla", "eta"}
_ARRIVAL_WORDS = {"delivery", "deliver", "drop", "dropoff", "arrival"}
# These words make such a header name another place or another weight than the delivery's.
_ELSEWHERE = {"billing", "bill", "pickup", "origin", "sender", "limit", "max", "capacity", "unit"}
# Headers that often name other things. They count only if some cell fits the pattern.
_TIME = r"\d[:.,h]\d|\d ?([ap]\.?m?|h|uhr)\b|noon|midnight|^(?![01]$)[\d\s/\u2013-]+$"
_VAGUE = {
    **dict.fromkeys(("from", "to", "start", "end", "until", "slot", "von", "bis"), _TIME),
    **dict.fromkeys(("open", "opens", "close", "closes"), _TIME),
    **dict.fromkeys(("service", "load", "demand"), r"^-?[.,]?\d"),
}
_VAGUE_FIELDS = {
    "placed": r"\d:\d\d|^[1-4]\d{9}(\d{3})?([.,]\d+)?$|^[3-6]\d{4}[.,]\d+$",
    "promised": _TIME,
    "within": r"^\d",
}
_NOISE = {"in", "deg", "degrees", "decimal", "dd", "wgs84", "wgs", "84", "hh", "mm", "ss", "local"}


def _factors(*groups: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in groups for word in words.split()}


_DURATIONS = _factors(
    ("min mins minute minutes", 1.0), ("s sec secs seconds", 1 / 60), ("h hr hrs hour hours", 60.0)
)
_COUNTS = {word: size for word, size in _DURATIONS.items() if size <= 1}
# The units that a field may have, each with its size in ours.
UNITS = {
    "weight": _factors(
        ("lb lbs pound pounds", 1.0),
        ("kg kgs kilo kilos kilogram kilograms", 1 / KG_PER_LB),
        ("g gram grams", 0.001 / KG_PER_LB),
        ("oz ounce ounces", 1 / 16),
    ),
    "service": _DURATIONS,
    "within": _DURATIONS,
    "ready": _COUNTS,
    "due": _COUNTS,
    "release": _COUNTS,
    "x": _factors(("m ft", 1.0)),
    "y": _factors(("m ft", 1.0)),
}
_UNIT_WORDS = {word for units in UNITS.values() for word in units}


class Match(NamedTuple):
    """A header's field and unit. Of several for one field, the lowest `rank` is taken."""

    field: str
    unit: str
    rank: float


class Form(NamedTuple):
    """A kind of list: its fields, and the most rows that it may have.

    Its `own` headers outrank all others, in their order. A list that has each of the `core`
    fields under one of them is a standard list, which no further column may upset.
    """

    fields: Sequence[str]
    own: Sequence[str]
    core: Sequence[str]
    limit: int


def words_of(header: str) -> list[str]:
    """Split "parcelWtLbs" or "Weight (kg)" into plain lower-case words."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())


def recognise(header: str) -> Match | None:
    """Return the field that a header names, if any."""
    words = [word for word in words_of(header[:200]) if word not in _NOISE]
    unit = next((word for word in reversed(words) if word in _UNIT_WORDS), "")
    stem = "".join(word for word in words if word != unit)
    if not unit and (joined := re.fullmatch(r"(weight|wt|service)(lbs?|kgs?|min)", stem)):
        stem, unit = joined.groups()
    if unit in UNITS["weight"] and not stem and len(unit) > 1:
        stem = "weight"
    field, rank = _RANKS.get(stem, ("", _LAST))
    if field == "weight" and stem in _VAGUE and not unit:  # "Item weight" beats "Load".
        rank += _LAST
    if not field and _ELSEWHERE.isdisjoint(words):
        field = _by_key_words(words, unit)
    if field == "promised" and unit:
        field = "within"
    if not field or (unit and unit not in UNITS.get(field, ())):
        return None
    if field in ("weight", "service"):  # Prefer a header with a unit, and the model's unit most.
        return Match(field, unit, rank + (0.5 if not unit else UNITS[field][unit] != 1 and 0.25))
    return Match(field, unit, rank + bool(unit))


def _by_key_words(words: list[str], unit: str) -> str:
    keys = {*words, "lon"} if words[-1:] == ["long"] else set(words)
    if field := next((f for f, own in _KEY_WORDS.items() if keys & set(own.split())), ""):
        return field
    if keys & WINDOW_WORDS and bool(keys & START_WORDS) != bool(keys & END_WORDS):
        return "ready" if keys & START_WORDS else "due"
    if keys & _PROMISE_WORDS and "actual" not in keys:
        about_arrival = keys & _ARRIVAL_WORDS or keys <= {*_PROMISE_WORDS, unit}
        return "promised" if about_arrival else ""
    other = _OTHER_NAMES.intersection(key.rstrip("0123456789") for key in keys)
    return "site" if keys & _NAME_WORDS and not other else ""


def party_of(header: str) -> frozenset[str]:
    """Return the words of a coordinate's header that say whose it is, such as "venue"."""
    axes = {"long", "x", "y", *f"{_SYNONYMS['lat']} {_SYNONYMS['lon']}".split()}
    return frozenset(words_of(header)) - axes - _NOISE


def misleads(header: str, cells: Iterable[Cell]) -> bool:
    """Tell whether a header such as "From" or "Service" is over other things than we would read."""
    pattern = _VAGUE.get(" ".join(words_of(header)))
    if pattern is None and (match := recognise(header)):
        pattern = _VAGUE_FIELDS.get(match.field)
    if pattern is None:
        return False
    filled = (str(cell) for cell in cells if cell != "" and not is_error(cell))
    fits = (re.search(pattern, text, re.I) for text in filled)
    return not (next(fits, True) or any(fits))


def best_columns(
    header: Sequence[str], fields: Collection[str], own: Sequence[str], taken: Collection[int] = ()
) -> dict[str, list[tuple[int, Match]]]:
    """Return each field's best column by position; several, if they rank alike."""
    found: dict[str, list[tuple[int, Match]]] = {}
    for at, text in enumerate(header):
        if at not in taken and (match := recognise(text)) and match.field in fields:
            if (plain := re.sub(r"[\W_]+", "_", text.lower()).strip("_")) in own:
                match = match._replace(rank=own.index(plain) - len(own))
            best = found.setdefault(match.field, [])
            if best and match.rank < best[0][1].rank:
                best.clear()
            if not best or match.rank == best[0][1].rank:
                best.append((at, match))
    return found
