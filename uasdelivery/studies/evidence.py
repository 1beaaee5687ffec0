"""What one setting's runs show about any fleet on any day.

A plan that was found with some drones also serves a fleet that has more of each, and a search that
failed would fail with fewer. So most questions need no run of their own.
"""

import operator
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from uasdelivery.model.scenario import Scenario
from uasdelivery.studies.agenda import Task
from uasdelivery.studies.days import Days
from uasdelivery.studies.runs import Fleet, Key, Row, is_covered

_FIRST_BATCH = 4


class Evidence:
    """It sees only the runs that it asks for, so a resumed study takes the same steps as before.

    If `minimal`, a run with no limit found the fewest drones, and no smaller fleet is tried.
    """

    def __init__(
        self, setting: int, scenario: Scenario, days: Days, rows: Mapping[Key, Row], minimal: bool
    ) -> None:
        self.scenario, self.days = scenario, days
        self._setting, self._rows, self._minimal = setting, rows, minimal
        self._seen: dict[int, dict[Key, Row]] = defaultdict(dict)

    def run(
        self, days: Iterable[int], fleet: Fleet | None = None, brief: bool = False
    ) -> Task[None]:
        """Solve some days, with as much of a fleet as is in service or else with no limit."""
        keys = [Key(self._setting, day, fleet and self.working(fleet, day), brief) for day in days]
        yield keys
        for key in keys:
            self._seen[key.day][key] = self._rows[key]

    def missed(self, fleet: Fleet, days: Sequence[int], most: float) -> Task[list[int]]:
        """Return the days that a fleet does not cover, or more than `most` of them."""
        unknown = [day for day in days if not self._is_settled(fleet, day)]
        unknown.sort(key=lambda day: -sum(self.unlimited(day) or ()))  # the hardest first
        size = _FIRST_BATCH + min(most, len(days))
        while True:
            waiting = set(unknown)
            missed = [d for d in self.fit(days) if d not in waiting and not self.covers(fleet, d)]
            if not unknown or len(missed) > most:
                return missed
            yield from self.run(unknown[: int(size)], fleet)
            unknown, size = unknown[int(size) :], 2 * size

    def working(self, fleet: Fleet, day: int) -> Fleet:
        """Return a fleet without the drones that are out of service on a day."""
        chance = self.scenario.operation.out_of_service_pct
        return tuple(self.days.working(day, at, count, chance) for at, count in enumerate(fleet))

    def fit(self, days: Iterable[int]) -> list[int]:
        """Return the days that are not known to be too windy for every type."""
        return [d for d in days if not any(row.get("too_windy") for row in self._seen[d].values())]

    def unlimited(self, day: int) -> Fleet | None:
        """Return the drones that a day's run with no limit took, if it was made and ended."""
        row = self._seen[day].get(Key(self._setting, day), {})
        return tuple(row["fleet"]) if "fleet" in row else None

    def any_row(self, day: int) -> Row | None:
        """Return one of a day's runs that ended, if any did."""
        return next((row for row in self._seen[day].values() if "error" not in row), None)

    def is_hopeless(self, day: int) -> bool:
        """Tell whether a day's run with no limit failed, or ran short of the drones allowed."""
        row = self._seen[day].get(Key(self._setting, day))
        return row is not None and not is_covered(row)

    def best(self, fleet: Fleet, day: int) -> Row | None:
        """Return the best plan that a fleet could fly on a day: the fullest, then the cheapest."""
        working = self.working(fleet, day)
        rows = [r for r in self._seen[day].values() if "fleet" in r and _fits(r["fleet"], working)]
        return min(
            rows, key=lambda r: (-r["served"], r["cost"] or 0, r["distance_mi"]), default=None
        )

    def covers(self, fleet: Fleet, day: int) -> bool:
        """Tell whether a fleet is known to serve all that can be flown on a day."""
        return (row := self.best(fleet, day)) is not None and is_covered(row)

    def _is_settled(self, fleet: Fleet, day: int) -> bool:
        if (
            self.covers(fleet, day)
            or self.is_hopeless(day)
            or (self._minimal and self.unlimited(day))
        ):
            return True
        working = self.working(fleet, day)
        return any(
            (key.fleet and not key.brief and not is_covered(row) and _fits(working, key.fleet))
            or (is_covered(row) and (row["lower_bound_drones"] or 0) > sum(working))
            for key, row in self._seen[day].items()
        )


def _fits(some: Iterable[int], others: Iterable[int]) -> bool:
    return all(map(operator.le, some, others))
