"""report.html: the answer, the map, the figures and the assumptions, in one file."""

from uasdelivery.formats.disk.writing import PathLike, write_text
from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS
from uasdelivery.report import decision, facts, ground
from uasdelivery.report.base_map import Tiles
from uasdelivery.report.figures import images
from uasdelivery.report.figures.charge import has_batteries
from uasdelivery.report.flows import is_large
from uasdelivery.report.fragility import fragility
from uasdelivery.report.inline import png_uri, template
from uasdelivery.report.journey_map import map_page
from uasdelivery.report.saving import against_the_paper
from uasdelivery.views import words
from uasdelivery.views.reasons import unserved_reasons


def save_report(plan: Plan, path: PathLike, *, tiles: Tiles = None) -> None:
    """Write a plan's report as one HTML file that opens from disk.

    Parameters
    ----------
    tiles
        Online tiles for the map, as in `journey_map`.
    """
    write_text(path, report_page(plan, tiles))


def report_page(plan: Plan, tiles: Tiles) -> str:
    """Return the text of report.html."""
    return template("report.html").render(
        plan=plan,
        words=words,
        units=UNITS[plan.scenario.units],
        reasons=unserved_reasons(plan),
        credits=ground.credits(plan.scenario),
        stats=decision.opening(plan),
        operation=facts.operation(plan),
        vehicles=decision.vehicles(plan),
        footprint_basis=decision.footprint_basis(plan),
        saving=against_the_paper(plan),
        large=is_large(plan),
        fragility=fragility(plan),
        needs=facts.needs(plan),
        stations=facts.stations(plan),
        left_out=facts.left_out(plan.scenario),
        fleet=facts.fleet(plan),
        airspace=facts.airspace(plan),
        charged=has_batteries(plan),
        assumptions=facts.assumptions(plan),
        map_page=map_page(plan, tiles),
        figure=lambda name: png_uri(images(plan, "png", (name,))[name]),
    )
