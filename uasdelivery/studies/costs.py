"""What a buyer pays for a fleet: drones, packs, pilots, depots, stations and the flying itself."""

from typing import NamedTuple

import numpy as np

from uasdelivery.studies.fleets import by_depot, depot_price
from uasdelivery.studies.runs import bases
from uasdelivery.studies.sizing import Sizing


class Item(NamedTuple):
    """A line of the purchase list. `each` is the price of one for a day, if it is known."""

    item: str
    depot: str
    drone_type: str
    quantity: float
    each: float | None

    @property
    def cost_per_day(self) -> float | None:
        return None if self.each is None else self.quantity * self.each


class Bill(NamedTuple):
    """A fleet's purchase list, and the orders that it delivers on an average day."""

    items: list[Item]
    deliveries: float

    @property
    def per_day(self) -> float | None:
        """The sum of all that has a price; None if nothing has."""
        known = [item.cost_per_day for item in self.items if item.cost_per_day is not None]
        return sum(known) if known else None

    @property
    def per_delivery(self) -> float | None:
        return (
            self.per_day / self.deliveries if self.per_day is not None and self.deliveries else None
        )

    @property
    def unpriced(self) -> list[str]:
        """The kinds of item that have no price."""
        return list(dict.fromkeys(item.item for item in self.items if item.each is None))


def bill(sizing: Sizing) -> Bill:
    """Every drone is paid for on every day, whether it flies or not."""
    evidence, fleet = sizing.evidence, sizing.fleet
    scenario, pairs = evidence.scenario, bases(evidence.scenario)
    operation = scenario.operation
    rows = [row for day in evidence.days.choosing if (row := evidence.best(fleet, day))]
    packs = np.max([fleet] + [row.get("packs", fleet) for row in rows], axis=0).tolist()
    items = []
    for (depot, drone), count, needed in zip(pairs, fleet, packs, strict=True):
        names = depot.name, drone.name
        items += [Item("drones", *names, count, drone.cost_per_day)] * bool(count)
        if count and (battery := drone.battery) and battery.charging == "swap" and battery.charge_w:
            items.append(Item("battery packs", *names, needed, operation.pack_cost_per_day))
    for depot, drones in by_depot(scenario, fleet).items():
        pilots = operation.pilots(drones)
        items.append(Item("pilots", depot.name, "", pilots, operation.pilot_cost_per_day))
        items.append(Item("depots", depot.name, "", 1, depot_price(scenario, depot)))
    items += [Item("stations", own.name, "", 1, own.cost_per_day) for own in scenario.stations]
    if rows and any(fleet):
        trips = float(np.mean([row["trips"] for row in rows]))
        prices = [drone.cost_per_day or 0 for _, drone in pairs]
        flying = [r["cost"] - np.dot(r["fleet"], prices) for r in rows if r["cost"] is not None]
        each = float(np.mean(flying)) / trips if flying and np.mean(flying) > 1e-9 else None
        items.append(Item("trips", "", "", trips, each))
    return Bill(items, float(np.mean([row["served"] for row in rows])) if rows else 0.0)
