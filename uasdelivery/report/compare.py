"""Several plans side by side."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from uasdelivery.model.errors import InputError
from uasdelivery.model.plan import Plan

Plans = Mapping[Any, Plan] | Iterable[Plan]


def compare(plans: Plans) -> pd.DataFrame:
    """Tabulate plans, one to a row.

    Parameters
    ----------
    plans
        A mapping of label to plan, or a sequence. A sequence is labelled by method, with the
        scenario's name if the names differ, and numbered if labels would still repeat.

    Returns
    -------
    DataFrame
        `drones`, `lower_bound_drones`, `trips`, `distance_mi`, `served`, `unserved`,
        `utilisation`, and the rules that the method `waived`. Then `energy_wh` and `cost`, if
        any plan has them.

    Examples
    --------
    >>> compare([solve(day, "parallel"), solve(day)])  # doctest: +SKIP
    """
    named = labelled(plans)
    table = pd.DataFrame([_row(plan) for plan in named.values()], index=pd.Index(list(named)))
    if table.index.nlevels == 1:
        table.index.name = "plan"
    return table.astype({"lower_bound_drones": "Int64"})


def labelled(plans: Plans) -> dict[Hashable, Plan]:
    """Return the plans by label, or refuse what is not a collection of plans."""
    given = plans.values() if isinstance(plans, Mapping) else plans
    items = list(given) if isinstance(given, Iterable) else []
    if not items or not all(isinstance(item, Plan) for item in items):
        raise InputError(
            "Give one or more plans to compare, as [a, b] or {'before': a, 'after': b}. "
            "They come from solve or load_plan."
        )
    return dict(zip(plans if isinstance(plans, Mapping) else _labels(items), items, strict=True))


def _labels(plans: list[Plan]) -> list[str]:
    several = len({plan.scenario.name for plan in plans}) > 1
    labels = [f"{p.scenario.name}, {p.method}" if several else p.method for p in plans]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{number}. {label}" for number, label in enumerate(labels, 1)]


def _row(plan: Plan) -> dict[str, object]:
    optional = {"energy_wh": plan.summary.energy_wh, "cost": plan.summary.cost}
    return {
        "drones": plan.summary.drones,
        "lower_bound_drones": plan.proved_bound,
        "trips": plan.summary.trips,
        "distance_mi": plan.summary.distance_mi,
        "served": len(plan.scenario.orders) - len(plan.unserved),
        "unserved": len(plan.unserved),
        "utilisation": plan.utilisation,
        "waived": ", ".join(plan.waived),
        **{name: value for name, value in optional.items() if value is not None},
    }
