"""Site lists: names and coordinates."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from uasdelivery.formats.lists import positions
from uasdelivery.formats.lists.columns import state_columns
from uasdelivery.formats.lists.headers import Form, words_of
from uasdelivery.formats.lists.layout import Layout
from uasdelivery.formats.lists.quantities import read_counts
from uasdelivery.formats.lists.questions import Question, all_questions
from uasdelivery.formats.lists.reader import read_table
from uasdelivery.formats.lists.sources import TableSource, grids
from uasdelivery.formats.lists.table import Table
from uasdelivery.model.places import DemandSite, Location

MAX_SITES = 1_000_000

_OWN = ("name", "site", "site_name", "store_name", *positions.OWN)

log = logging.getLogger(__name__)


class Site(NamedTuple):
    """A place that can receive orders, from the named `depot` only if it has one.

    Its `share` of the orders is relative to the other sites'.
    """

    name: str
    location: Location
    depot: str | None = None
    share: float = 1


def as_site(site: DemandSite) -> Site:
    """Return one of a scenario's sites as the builder takes it."""
    return Site(site.name, site.location, site.depot, site.share)


def read_sites(
    source: TableSource,
    layout: Layout,
    *,
    near: Sequence[Location] = (),
    geocoder: positions.Geocoder | None = None,
    noun: str = "Site",
) -> list[Site]:
    """Read a table of places. One with no name takes its address, or else `noun` and a number."""
    form = Form(("site", "share", *positions.FIELDS), _OWN, ("lat", "lon"), MAX_SITES)
    candidates = grids(source, layout)

    def trial(layout: Layout) -> tuple[str, str]:
        table = read_table(source, candidates, layout, form)
        _sites(table, near, geocoder and positions.pretend_geocoder, noun)
        return "", ""

    try:
        return _sites(read_table(source, candidates, layout, form), near, geocoder, noun)
    except Question as question:
        raise all_questions(question, layout, trial) from None


def _sites(
    table: Table, near: Sequence[Location], geocoder: positions.Geocoder | None, noun: str
) -> list[Site]:
    state_columns(table)
    if geocoder is None:
        positions.drop_unplaced(table)
    if any("weight" in words_of(table.header[at]) for at, _ in table.unused()):
        remedy = table.layout.mapping("share", "HEADER")
        log.info("  If a column says how often each site orders, add %s.", remedy)
    shares = read_counts(table, "share") if "share" in table else [1.0] * len(table.rows)
    places = positions.read_positions(table, near, geocoder)
    rows = zip(table.texts("site"), table.texts("address"), places, shares, strict=True)
    return [
        Site(name or address or f"{noun} {number}", at, share=share)
        for number, (name, address, at, share) in enumerate(rows, 1)
    ]
