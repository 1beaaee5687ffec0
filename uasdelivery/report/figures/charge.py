"""Each drone's charge through the day."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from uasdelivery.geo.frame import Floats
from uasdelivery.model.battery import Battery
from uasdelivery.model.plan import Journey, Landing, Plan, Trip
from uasdelivery.report.figures.axes import prepare, say_empty
from uasdelivery.report.figures.fonts import legible
from uasdelivery.report.figures.timelines import finish_rows, name_rows, size_for
from uasdelivery.report.fleet import leave_min
from uasdelivery.views.colours import ALERT, BLUE, MUTED

_MOST_CURVES = 24
_ROW_HEIGHT = 0.84
_SAMPLES = 1000

_Day = tuple[Battery, Floats]  # Rows of time and charge.


@legible
def plot_charge(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw each drone's charge against its reserve, on `ax` or a new figure.

    Each row runs from empty to full. A large fleet is drawn with colour in place of height.
    Drones with no battery are left out.
    """
    days = {
        number: (battery, charge_curve(plan, journey, battery))
        for number, journey in enumerate(plan.journeys, 1)
        if (battery := plan.drone_of(journey).battery)
    }
    few = len(days) <= _MOST_CURVES
    size = size_for(len(days) * (4 if few else 1))
    ax = prepare(plan, ax, "Charge through the day", "", "Drone", size)
    if not days:
        return say_empty(ax, "No drone with a battery flies")
    (_draw_curves if few else _draw_strips)(plan, ax, list(days.values()))
    name_rows(plan, finish_rows(plan, ax, len(days)), list(days))
    return ax


def has_batteries(plan: Plan) -> bool:
    """Tell whether any drone that flies has a battery."""
    return any(plan.drone_of(journey).battery for journey in plan.journeys)


def charge_curve(plan: Plan, journey: Journey, battery: Battery) -> Floats:
    """Return rows of time and percent of charge, from opening to closing.

    A swap takes effect when the turnaround ends; none follows the last trip.
    """
    drone, points = plan.drone_of(journey), [(0.0, 100.0)]
    for trip in journey.trips:
        points += _charges(plan, journey, battery, trip)
        back, left = points[-1]
        if battery.charging == "recharge":
            points.append((back + battery.charge_min(trip.last_wh or 0), 100))
        elif trip is not journey.trips[-1]:
            points += [(back + drone.turnaround_min, charge) for charge in (left, 100)]
    curve, end = np.array(points), plan.scenario.hours.length_min
    times = np.maximum.accumulate(
        curve[:, 0]
    )  # With rounded times, a launch may come just before the swap ends.
    curve[:, 0] = times
    return np.vstack([curve[times <= end], (end, np.interp(end, times, curve[:, 1]))])


def _charges(
    plan: Plan, journey: Journey, battery: Battery, trip: Trip
) -> Iterator[tuple[float, float]]:
    """Yield the time and the charge, wherever the power changes."""
    drone, now, energy = plan.drone_of(journey), trip.depart_min, 0.0
    load = sum(plan.order(stop.order).weight_lb for stop in trip.stops)

    def leg_wh(minutes: float, hover: float = 0) -> float:
        cruise = minutes if minutes > 1e-9 else 0
        return battery.leg_wh(max(load, 0), drone.altitude_ft, cruise, hover)

    yield now, 100
    for call in trip.calls:
        energy += leg_wh(call.arrive_min - now)
        yield call.arrive_min, battery.charge_pct(energy)
        if isinstance(call, Landing):
            station = plan.station(call.station)
            full = call.arrive_min + station.visit_min(drone, energy / battery.capacity_wh)
            yield call.arrive_min + station.swap_min, battery.charge_pct(energy)
            yield full, 100
            now, energy = call.leave_min, 0.0
        else:
            energy += leg_wh(0, call.hover_min)
            yield call.start_min, battery.charge_pct(energy)
            now, load = leave_min(plan, journey, call), load - plan.order(call.order).weight_lb
        yield now, battery.charge_pct(energy)
    yield (
        trip.return_min,
        battery.charge_pct(trip.last_wh or energy + leg_wh(trip.return_min - now)),
    )


def _draw_curves(plan: Plan, ax: Axes, days: list[_Day]) -> None:
    for row, (battery, curve) in enumerate(days, 1):
        times, floor = curve[:, 0], row + _ROW_HEIGHT / 2
        level = floor - _ROW_HEIGHT * curve[:, 1] / 100
        reserve = floor - _ROW_HEIGHT * battery.reserve_pct / 100
        labels = ("Charge, from empty to full in each row", "Reserve") if row == 1 else ("", "")
        ax.fill_between(times, floor, level, color=BLUE, alpha=0.16, linewidth=0)
        ax.plot(times, level, color=BLUE, linewidth=1.1, label=labels[0])
        ax.hlines(reserve, 0, times[-1], ALERT, "--", linewidth=0.8, label=labels[1])


def _draw_strips(plan: Plan, ax: Axes, days: list[_Day]) -> None:
    end = plan.scenario.hours.length_min
    times = np.linspace(0, end, _SAMPLES)
    charges = [np.interp(times, *curve.T) for _, curve in days]
    box = 0, end, len(days) + 0.5, 0.5
    image = ax.imshow(
        charges, "YlGnBu_r", vmin=0, vmax=100, extent=box, aspect="auto", interpolation="nearest"
    )
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0, 0.025, 1)))
    bar.ax.yaxis.set_major_formatter(PercentFormatter())
    bar.ax.tick_params(colors=MUTED, labelsize=10)
    for reserve in sorted({battery.reserve_pct for battery, _ in days}):
        bar.ax.axhline(reserve, color=ALERT, linewidth=2.5)
    ax.plot([], [], color=ALERT, linewidth=2.5, label="Reserve, on the scale of charge")
