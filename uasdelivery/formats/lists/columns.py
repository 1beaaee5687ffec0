"""Decide which column holds each field: by the user's word first, and then by its header."""

import logging
from collections.abc import Collection

from uasdelivery.formats.lists.headers import (
    UNITS,
    Form,
    Match,
    best_columns,
    misleads,
    party_of,
    recognise,
    words_of,
)
from uasdelivery.formats.lists.questions import Question
from uasdelivery.formats.lists.table import Table, warn
from uasdelivery.model.errors import InputError, suggest

_USUAL_NAMES = {"weight": "weight_lb", "service": "service_min", "within": "within_min"}
# A column of one of these counts even if it is empty, so that its rows are named as lacking it.
_NEEDED = ("lat", "lon", "x", "y", "weight")
_TIMES = ("ready", "due", "release")  # How their numbers count is said apart.
_RECEIVERS = {
    *("user", "customer", "client", "consumer", "recipient", "receiver", "buyer", "patient"),
    *("drop", "dropoff", "delivery", "dest", "destination", "to", "end", "ship", "shipping"),
}

log = logging.getLogger(__name__)


def find_columns(table: Table, form: Form) -> None:
    """Fill in the table's `columns` and `units`."""
    table.ignored = {at for name in table.layout.ignore for at in _positions(table, name)}
    _map_columns(table, form.fields)
    wanted = set(form.fields) - table.mapped
    taken = {*table.columns.values(), *table.ignored}
    own = best_columns(table.header, wanted, form.own, taken)
    table.standard = all(name in own and own[name][0][1].rank < 0 for name in form.core)
    for at, heading in enumerate(table.header):
        if match := recognise(heading):
            empty = match.field not in _NEEDED and all(row[at] == "" for _, row in table.rows)
            if empty or misleads(heading, (row[at] for _, row in table.rows)):
                taken.add(at)
    best = best_columns(table.header, wanted, form.own, taken)
    _pair_coordinates(table, best)
    for name, found in best.items():
        at, match = found[0]
        further = table.standard and match.rank >= 0
        if further and name in ("service", "release", "placed", "promised", "within"):
            continue
        if not further and name not in ("site", "placed"):
            _refuse_rivals(table, name, [other for other, _ in found])
        table.columns[name], table.units[name] = at, match.unit
    _refuse_mixed_pair(table)


def state_columns(table: Table) -> None:
    """Say how unfamiliar headers were understood, and which columns are hidden or not read."""
    inferred, hidden = [], []
    for name, at in sorted(table.columns.items(), key=lambda item: item[1]):
        heading, unit = table.header[at], table.units[name]
        ours = f"{name}_{unit}" if unit else name
        if name not in table.mapped:
            if heading.lower() != ours:
                inferred.append(f"{heading!r} as {name if name in _TIMES else ours}")
            if at in table.hidden_columns:
                hidden.append(heading)
    if inferred:
        log.info("%s: read %s.", table.name, ", ".join(inferred))
    if hidden and table.layout.hidden != "keep":
        warn(
            f"{table.name}: read the hidden column{'s' * (len(hidden) > 1)} "
            f"{', '.join(map(repr, hidden))}. To leave one out, add "
            f"{table.layout.option('ignore', hidden[0])}."
        )
    if unread := [column_name(table, at) for at, _ in table.unused()]:
        more = f" and {len(unread) - 30:,} more" if len(unread) > 30 else ""
        log.info("%s: did not read %s%s.", table.name, ", ".join(unread[:30]), more)


def column_name(table: Table, at: int) -> str:
    """Return a column's header in quotes, or say that it has none."""
    return f"{table.header[at]!r:.60}" if table.header[at] else "a column with no header"


def _positions(table: Table, heading: str) -> list[int]:
    """Return the columns that the user means by a header."""
    for key in (str, words_of):
        if found := [at for at, text in enumerate(table.header) if key(text) == key(heading)]:
            return found
    raise InputError(table.lacks(f"column {heading!r}", "Name one of those."))


def _map_columns(table: Table, fields: Collection[str]) -> None:
    """Take the columns that the user named."""
    for name, heading in table.layout.columns.items():
        match = recognise(name)
        if not match or match.field not in fields:
            known = [_USUAL_NAMES.get(field, field) for field in fields]
            raise InputError(f"There is no column {name!r} to map. {suggest(name, known)}")
        if heading:
            table.columns[match.field] = _positions(table, heading)[0]
            stated = (word for word in words_of(heading) if word in UNITS.get(match.field, ()))
            table.units[match.field] = match.unit or next(stated, "")


def _pairs(table: Table) -> dict[frozenset[str], tuple[int, int]]:
    """Return the latitude and longitude columns of each party, the receiver's first."""
    axes: dict[str, dict[frozenset[str], int]] = {"lat": {}, "lon": {}}
    for at, heading in enumerate(table.header):
        if at not in table.ignored and (match := recognise(heading)) and match.field in axes:
            axes[match.field].setdefault(party_of(heading), at)
    parties = [party for party in axes["lat"] if party in axes["lon"]]
    parties.sort(key=_RECEIVERS.isdisjoint)
    return {party: (axes["lat"][party], axes["lon"][party]) for party in parties}


def _pair_text(table: Table, pair: tuple[int, int]) -> str:
    return table.layout.options({"columns": _pair_mapping(table, pair)})


def _pair_mapping(table: Table, pair: tuple[int, int]) -> dict[str, str]:
    return {"lat": table.header[pair[0]], "lon": table.header[pair[1]]}


def _pair_coordinates(table: Table, best: dict[str, list[tuple[int, Match]]]) -> None:
    """Where several parties have coordinates, keep latitude and longitude to the same one."""
    pairs = list(_pairs(table).values())
    for axis, (name, other) in enumerate((("lat", "lon"), ("lon", "lat"))):
        partners = [pair[1 - axis] for pair in pairs if pair[axis] == table.columns.get(name)]
        if partners and other in best:
            best[other] = [(partners[0], best[other][0][1])]
    rivals = [pair for pair in pairs if pair[0] in dict(best.get("lat", ()))]
    if rivals[1:] and "lon" in best and _differ(table, [lat for lat, _ in rivals]):
        offers = "; or ".join(_pair_text(table, pair) for pair in rivals)
        raise Question(
            f"{table.name} has {len(rivals)} pairs of coordinates. Trips start at a depot, so "
            f"choose the pair to deliver to: {offers}.",
            {"columns": _pair_mapping(table, rivals[0])},
        )


def _refuse_mixed_pair(table: Table) -> None:
    pairs = list(_pairs(table).values())
    chosen = {table.columns.get("lat"), table.columns.get("lon")}
    if len(touched := [pair for pair in pairs if chosen & set(pair)]) > 1:
        raise Question(
            f"{table.name}: {table.heading('lat')!r} and {table.heading('lon')!r} belong to "
            f"different places. Use {'; or '.join(_pair_text(table, p) for p in touched)}.",
            {"columns": _pair_mapping(table, touched[0])},
        )


def _differ(table: Table, places: list[int]) -> bool:
    return any(cells[places[0]] != cells[at] for at in places[1:] for _, cells in table.rows)


def _refuse_rivals(table: Table, name: str, places: list[int]) -> None:
    if _differ(table, places):
        headings = [table.header[at] for at in places]
        message = (
            f"{table.name} has more than one column for {name}: {', '.join(map(repr, headings))}."
        )
        if len(set(headings)) == 1:
            raise InputError(f"{message} Rename one.")
        raise Question(
            f"{message} Choose one, as in {table.layout.mapping(name, headings[0])}.",
            {"columns": {name: headings[0]}},
        )
