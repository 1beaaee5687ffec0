"""The error of the m100 preset against measured flights."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from uasdelivery.bench.sets import find_data
from uasdelivery.model.battery import Battery
from uasdelivery.model.units import KG_PER_LB, M_PER_FT

M100 = Battery.model_validate("m100")
PHASES = {"takeoff": "climb", "cruise": "cruise", "landing": "descent"}


def phases(folder: Path) -> pd.DataFrame:
    """Return each measured phase with the preset's energy for its load and measured duration."""
    table = pd.read_csv(folder / "validation_phases.csv")
    loads = zip(table.phase.map(PHASES), table.payload_g / 1000 / KG_PER_LB, strict=True)
    return table.assign(model_wh=[M100.watts(*load) for load in loads] * table.duration_s / 3600)


def error_pct(table: pd.DataFrame) -> pd.Series:
    """Return how far the preset is above the measurement."""
    return 100 * (table.model_wh / table.energy_wh - 1)


def flights(folder: Path) -> pd.DataFrame:
    """Return the totals of `phases` for each flight."""
    return phases(folder).groupby(["flight", "payload_g"])[["energy_wh", "model_wh"]].sum()


def route_r1(folder: Path) -> tuple[float, pd.DataFrame]:
    """Return the route length in metres that best fits the flights on R1, and those flights."""
    table = pd.read_csv(folder / "flights_R1.csv")

    def energy_wh(metres: float) -> np.ndarray:
        return np.array(
            [
                M100.leg_wh(grams / 1000 / KG_PER_LB, height / M_PER_FT, metres / speed / 60, 0)
                for grams, height, speed in table[["payload_g", "altitude_m", "speed_mps"]].values
            ]
        )

    per_metre = energy_wh(2) - energy_wh(1)
    metres = 1 + per_metre @ (table.energy_wh - energy_wh(1)) / (per_metre @ per_metre)
    return metres, table.assign(model_wh=energy_wh(metres))


def measure(data: Path | None) -> Iterator[str]:
    """Yield the errors by flight and by phase, and then on the route R1."""
    folder = find_data(data, "m100/validation_phases.csv")[0].parent
    whole = flights(folder)
    yield f"{whole.assign(error_pct=error_pct(whole)).round(2)}\n"
    for phase, table in phases(folder).groupby("phase", sort=False):
        yield _line(str(phase), table)
    yield _line("whole flight", whole)
    metres, table = route_r1(folder)
    yield f"\nRoute R1, with its unknown length fitted as {metres:.0f} m:"
    yield _line("all", table)
    for key, unit in (("speed_mps", "m/s"), ("payload_g", "g"), ("altitude_m", "m")):
        for value, group in table.groupby(key):
            yield _line(f"{value} {unit}", group)


def _line(title: str, table: pd.DataFrame) -> str:
    errors = error_pct(table)
    return (
        f"{title:<12} n={len(errors):<4} mean {errors.mean():+5.1f}%  absolute "
        f"{errors.abs().mean():4.1f}%  from {errors.min():+5.1f}% to {errors.max():+5.1f}%"
    )
