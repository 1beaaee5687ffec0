"""Check a plan's file: the rules, and every figure that the file states beside them."""

import math
import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import NamedTuple

from uasdelivery.checker import Violation, check
from uasdelivery.formats.disk.writing import PathLike
from uasdelivery.formats.own.plan_document import Document, read_document
from uasdelivery.formats.own.plan_file import plan_of, plan_path
from uasdelivery.model.plan import Plan, landing_charge
from uasdelivery.model.scenario import Scenario
from uasdelivery.views.reasons import own_reasons

_TOLERANCE = 0.1  # for a figure that may be rounded to one decimal
_FIGURE = re.compile(r"\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?")


class Audit(NamedTuple):
    """A file's plan with its faults, and whether it was made for another scenario."""

    plan: Plan
    faults: list[Violation]
    is_for_another: bool


def audit_plan_file(path: PathLike, scenario: Scenario) -> Audit:
    """Judge a plan's file by a scenario. Its bound is left unconfirmed."""
    document = read_document(plan_path(path))
    plan = plan_of(document, scenario)
    plan = replace(plan, lower_bound_drones=document.bound, bound_confirmed=False)
    faults, differs = check(plan), document.is_for_another(scenario)
    # Figures that follow from a broken record or another scenario would only repeat that.
    sound = not any(fault.rule in ("record", "wind") for fault in faults)
    stated = [*_summary(document, plan), *_journeys(document, plan)]
    stated += _batteries(document, plan) if sound else ()
    stated += _reasons(plan) if not (faults or differs) else ()
    return Audit(plan, faults + stated, differs)


def _misstated(what: str, stated: object, true: float | None) -> Iterator[Violation]:
    if stated is None:
        return
    margin = math.inf
    if isinstance(stated, int | float) and not isinstance(stated, bool) and true is not None:
        margin = abs(stated - true)
    if not margin <= (0 if isinstance(true, int) else _TOLERANCE):
        actual = "none" if true is None else f"{true:g}"
        yield Violation("record", margin, f"{what} = {stated!r:.40}, and the plan has {actual}")


def _summary(document: Document, plan: Plan) -> Iterator[Violation]:
    for key, true in asdict(plan.summary).items():
        yield from _misstated(f"the summary says {key}", document.summary.get(key), true)


def _journeys(document: Document, plan: Plan) -> Iterator[Violation]:
    for drone, (stated, journey) in enumerate(
        zip(document.journeys, plan.journeys, strict=True), 1
    ):
        for key in ("depot", "drone_type"):
            if (name := getattr(stated, key)) and name != getattr(journey, key):
                message = f"drone {drone} has {key} = {name!r:.60}, which the scenario lacks"
                yield Violation("record", 1, message)
        for number, (said, trip) in enumerate(zip(stated.trips, journey.trips, strict=True), 1):
            says = f"drone {drone}, trip {number} says"
            charge = landing_charge(plan.drone_of(journey), trip)
            yield from _misstated(f"{says} landing_charge_pct", said.landing_charge_pct, charge)
            yield from _misstated(f"{says} energy_wh", said.energy_wh, trip.energy_wh)


def _batteries(document: Document, plan: Plan) -> Iterator[Violation]:
    if document.batteries is None:
        return
    needs = {(need.depot, need.drone_type): need for need in plan.batteries}
    for row in document.batteries:
        depot, kind = str(row.get("depot")), str(row.get("drone_type"))
        need, says = needs.pop((depot, kind), None), f"batteries, for {kind:.60} at {depot:.60},"
        for key in ("drones", "packs", "chargers"):
            yield from _misstated(f"{says} says {key}", row.get(key), need and getattr(need, key))
    for depot, kind in needs:
        yield Violation("record", 1, f"batteries leaves out the packs for {kind} at {depot}")


def _reasons(plan: Plan) -> Iterator[Violation]:
    """Compare the figures in each reason that is worded as the solver words it."""
    true = own_reasons(plan)
    for entry in plan.unserved:
        alike = [
            t for t in true.get(entry.order, ()) if _FIGURE.split(t) == _FIGURE.split(entry.reason)
        ]
        if alike and not any(_agree(entry.reason, text) for text in alike):
            message = f"order {entry.order} has wrong figures in its reason, which is: {alike[0]}"
            yield Violation("reason", 1, message)


def _agree(stated: str, true: str) -> bool:
    figures = ([float(f.replace(",", "")) for f in _FIGURE.findall(t)] for t in (stated, true))
    return all(
        math.isclose(a, b, rel_tol=0.01, abs_tol=0.15) for a, b in zip(*figures, strict=True)
    )
