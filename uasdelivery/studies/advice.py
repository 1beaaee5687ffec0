"""What a study recommends, and what would make a planner doubt it."""

import math
from collections.abc import Iterator

import numpy as np

from uasdelivery.studies import statistics
from uasdelivery.studies.findings import Findings
from uasdelivery.studies.fleets import by_depot, depot_price
from uasdelivery.studies.settings import DEPOTS
from uasdelivery.studies.wording import fleet_text, listing, setting_text
from uasdelivery.views.words import counted, money, percent

_LEAST_DAYS_FOR_DRIFT = 14


def recommendation(found: Findings) -> str:
    """Return the answer in one sentence. It claims only what the confirming days show."""
    setting, sizing = found.settings[found.best], found.sizings[found.best]
    values, runs = dict(setting.values), found.runs[found.best]
    if sizing.reached and len(setting.scenario.drones) == 1:
        values.pop("count", None)  # "6 drones ... with a fleet of at most 9" would be two answers.
    fleet = fleet_text(setting.scenario, sizing.fleet)
    fleet += f" based at {values.pop(DEPOTS)}" if DEPOTS in values and not sizing.fleet[1:] else ""
    values.pop(DEPOTS, None)
    fleet += f", with {setting_text(values)}," if values else ""
    but = "".join(f"; {loss}" for loss in _losses(found))
    if runs["served"].isna().all():
        return f"There is no answer, since {counted(found.failures, 'run')} failed."
    if not runs["served"].sum():
        return "No order can be flown, whatever the fleet."
    if promise := found.calendar.promise:
        return f"{_promise_text(found, fleet, promise.within_min)}{but}."
    if not sizing.reached:
        served = percent(found.mean(found.best, "served_pct").estimate)
        best = f"the best, {fleet.rstrip(',')}, can serve {served} of orders"
        return f"No fleet tried covers {found.service_level:g}% of days: {best}{but}."
    covered, days = found.confirmed
    if not days:
        return f"{fleet} may do, but no other day could confirm it{but}."
    _, low, high = statistics.share(covered, days)
    return (
        f"{fleet} covered {covered:,} of {counted(days, 'other day')}, so expect "
        f"{math.floor(low + 1e-9)}% to {math.ceil(high - 1e-9)}% of days to be covered{but}."
    )


def _promise_text(found: Findings, fleet: str, within_min: float | None) -> str:
    sizing, kept = found.sizings[found.best], found.promise_kept
    how = "on time" if within_min is None else f"within {within_min:g} minutes"
    if not sizing.reached or kept is None:
        best = percent(sizing.served_pct.get(sum(sizing.fleet), 0))
        target = f"{found.service_level:g}% of orders {how}"
        return f"No fleet tried delivers {target}: {fleet} delivered {best}"
    days = counted(found.confirmed[1], "other day")
    expected = f", so expect {percent(kept.low)} to {percent(kept.high)}" * math.isfinite(kept.low)
    return (
        f"On demand, {fleet} delivered {percent(kept.estimate)} of orders {how} on {days}{expected}"
    )


def _losses(found: Findings) -> list[str]:
    windy, far = found.too_windy_pct(found.best), found.unflyable_pct(found.best)
    losses = {
        f"{percent(far)} of orders cannot be flown at all": far,
        f"{percent(windy)} of days are too windy to fly, and are not counted": windy,
        f"{counted(found.failures, 'run')} failed": found.failures,
    }
    return [loss for loss, applies in losses.items() if applies]


def caveats(found: Findings) -> list[str]:
    """Return what should be known before acting on the recommendation."""
    return [*_rivals(found), *_doubts(found), *_drift(found)]


def _doubts(found: Findings) -> Iterator[str]:
    level, (covered, days), kept = found.service_level, found.confirmed, found.promise_kept
    if days and (kept.estimate if kept else 100 * covered / days) < level:
        yield (
            f"That is short of the {level:g}% that was asked for, which the fleet reached on the "
            "days that it was chosen on."
        )
    if not kept and 0 < days < (needed := statistics.days_to_show(level)):
        yield f"It takes {needed:,} confirming days to show that a fleet covers {level:g}% of days."
    if found.sizings[found.best].grew and len(found.settings) > 1:
        yield (
            "This fleet had to grow when it was confirmed. The other settings' fleets were not put "
            "to that test, and may be too small as well."
        )
    scenario = found.settings[found.best].scenario
    several = any(len(by_depot(own.evidence.scenario, own.fleet)) > 1 for own in found.sizings)
    if several and any(depot_price(scenario, depot) is None for depot in scenario.depots):
        yield "Depots have no price, so a further one counts as free. Set depot_cost_per_day."
    if found.options.method == "conventional":
        yield "For comparison only: this method ignores some limits."


def _drift(found: Findings) -> list[str]:
    """Compare the first and last whole weeks of a log, since a trend spoils any forecast."""
    totals = np.array([len(day.orders) for day in found.calendar.scenario.history])
    if len(totals) < _LEAST_DAYS_FOR_DRIFT:
        return []
    half = len(totals) // 14 * 7
    change = statistics.mean(totals[-half:] - totals[:half])
    if change.low <= 0 <= change.high:
        return []
    way, size = (
        "more" if change.estimate > 0 else "fewer",
        abs(change.estimate) / totals[:half].mean(),
    )
    return [
        f"The log drifts: its last {half} days have {size:.0%} {way} orders than its first {half}."
    ]


def _rivals(found: Findings) -> list[str]:
    """Name the choice that flies more orders, and one that does as well on as few drones."""
    best, *others = found.choices
    own, lines = found.settings[best].values, []

    def option(at: int) -> str:
        values = found.settings[at].values
        return setting_text({key: value for key, value in values.items() if value != own[key]})

    def needs(at: int) -> list[str]:
        sizing, cost = found.sizings[at], found.bills[at].per_day
        price = [f"{money(found.settings[at].scenario, cost, 0)} a day"] if cost else []
        return [counted(sum(sizing.fleet), "drone"), *price] if sizing.reached else ["more drones"]

    fullest = max(found.choices, key=found.flyable_pct)
    if more := found.flyable_pct(fullest) - found.flyable_pct(best):
        gain = f"{percent(more)} more of the orders could be flown"
        lines.append(f"With {option(fullest)}, {gain}, which takes {listing(needs(fullest))}.")
    tied = [
        at
        for at in sorted(others)  # In the user's order, which puts today's depots first.
        if found.sizings[at].reached
        and sum(found.sizings[at].fleet) <= sum(found.sizings[best].fleet)
        and found.flyable_pct(at) >= found.flyable_pct(best)
    ]
    if tied and found.sizings[best].reached and tied[0] != fullest:
        lines.append(f"With {option(tied[0])}, it takes {listing(needs(tied[0]))}.")
    bases = found.bases()
    if found.siting and bases[0][1] is found.siting.shortlist[0]:
        at, base = bases[1]
        lines.append(
            f"No candidate beats today's depots. The next, {base.name}, takes {listing(needs(at))}."
        )
    return lines
