"""How much everyday delays would hurt a plan, and what slack would cost."""

from uasdelivery.live.delays import late_pct
from uasdelivery.model.plan import Plan
from uasdelivery.model.units import UNITS
from uasdelivery.solver.options import Options
from uasdelivery.solver.solve import solve_by
from uasdelivery.views.words import Stat, counted, percent

_SLACK_MIN, _HARMLESS_PCT = 3, 1.5
_MOST_ORDERS, _ITERATIONS, _MOST_ITERATIONS = 600, 120, 50_000


def fragility(plan: Plan) -> list[Stat]:
    """Return the share of late deliveries, and on a small day a plan with slack beside it."""
    scenario = plan.scenario
    if not plan.summary.trips or scenario.planar:
        return []
    late, slack = late_pct(plan), scenario.drones[0].slack_min
    detail = f"with {slack:g} min of slack" if slack else "with no slack asked for"
    stats = [Stat("Late deliveries", percent(late), detail)]
    label = f"With {_SLACK_MIN} min of slack"
    if slack >= _SLACK_MIN or late <= _HARMLESS_PCT or plan.method != "optimize":
        return stats
    if len(scenario.orders) > _MOST_ORDERS:
        return [
            *stats,
            Stat(label, "Not tried", f"for its cost, run with --set slack_min={_SLACK_MIN}"),
        ]
    options = Options(iterations=min(_ITERATIONS * len(scenario.orders), _MOST_ITERATIONS))
    safer = solve_by(scenario.with_drone(slack_min=_SLACK_MIN), options)
    more, lost = (
        safer.summary.drones - plan.summary.drones,
        len(safer.unserved) - len(plan.unserved),
    )
    cost = f"up to {counted(more, 'more drone')}" if more > 0 else "no more drones"
    cost += f", and {UNITS[scenario.units].distance.text(safer.summary.distance_mi, ',.0f')} in all"
    cost += f"; {counted(lost, 'order')} fewer would be served" * (lost > 0)
    return [
        *stats,
        Stat(label, f"{percent(late_pct(safer))} late", f"by a short search, for {cost}"),
    ]
