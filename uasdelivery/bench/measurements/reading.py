"""The time to read a long list of generated orders, with timestamps and kilograms."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from uasdelivery.bench.meters import median_seconds
from uasdelivery.builder.build import build_scenario
from uasdelivery.formats.lists.questions import in_silence

ORDERS = 50_000


def measure(_: Path | None) -> Iterator[str]:
    """Read the list from XLSX, and from CSV with a decimal comma."""
    rng = np.random.default_rng(0)
    ready = pd.Timestamp("2026-03-02 08:00") + pd.to_timedelta(rng.integers(0, 450, ORDERS), "min")
    due = ready + pd.Timedelta("30min")
    table = pd.DataFrame({"Order": range(ORDERS), "From": ready, "To": due})
    amounts = rng.uniform((39, -76, 1), (39.2, -75.8, 2), (ORDERS, 3))
    table[["Latitude", "Longitude", "Weight (kg)"]] = amounts
    with tempfile.TemporaryDirectory() as folder, in_silence():
        table.to_csv(Path(folder, "orders.csv"), sep=";", decimal=",", index=False)
        table.to_excel(Path(folder, "orders.xlsx"), index=False)
        for path in sorted(Path(folder).iterdir()):
            seconds = median_seconds(
                partial(build_scenario, orders=path, depot=(39, -76), backdrop="none")
            )
            yield f"{ORDERS:,} orders from {path.suffix}: {seconds:.2f} s"
