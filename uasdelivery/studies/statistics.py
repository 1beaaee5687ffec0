"""Estimates with 95% confidence intervals."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A figure and its interval. What the days are too few to tell is NaN."""

    estimate: float
    low: float = math.nan
    high: float = math.nan


def mean(values: ArrayLike) -> Estimate:
    """Return the mean of the values that are not NaN, with Student's interval."""
    sample = np.asarray(values, dtype=float)
    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return Estimate(float(sample[0]) if len(sample) else math.nan)
    centre, error = float(sample.mean()), sample.std(ddof=1) / math.sqrt(len(sample))
    margin = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(sample) - 1) * error)
    return Estimate(centre, centre - margin, centre + margin)


def share(hits: int, days: int) -> Estimate:
    """Return a share of days in percent, with Wilson's interval."""
    low, high = stats.binomtest(hits, days).proportion_ci(CONFIDENCE, "wilson")
    return Estimate(100 * hits / days, 100 * float(low), 100 * float(high))


def pooled_share(hits: ArrayLike, totals: ArrayLike) -> Estimate:
    """Return the percentage of all days' orders that were hit. Days vary, and not single orders."""
    hits, totals = np.asarray(hits, dtype=float), np.asarray(totals, dtype=float)
    if not totals.sum():
        return Estimate(0.0)
    ratio = hits.sum() / totals.sum()
    _, low, high = mean(ratio + (hits - ratio * totals) / totals.mean())
    if low == high:  # Days that are all alike show no spread, yet single orders may differ.
        _, low, high = (value / 100 for value in share(int(hits.sum()), int(totals.sum())))
    return Estimate(*(100 * np.clip([ratio, low, high], 0, 1)).tolist())


def fleet(needs: ArrayLike, percent: float) -> Estimate:
    """Return the smallest fleet that covers a share of the days, each of which needs so many.

    The interval lies between two of the sorted days, and so assumes no distribution.
    """
    ranked, level = np.sort(np.asarray(needs, dtype=float)), percent / 100
    days, tail = len(ranked), (1 - CONFIDENCE) / 2
    below, above = (int(stats.binom.ppf(p, days, level)) for p in (tail, 1 - tail))
    return Estimate(
        float(ranked[math.ceil(level * days - 1e-9) - 1]),
        float(ranked[below - 1]) if below else math.nan,
        float(ranked[above]) if above < days else math.nan,
    )


def days_to_show(percent: float) -> int:
    """Return the fewest days that, if all are covered, show that a percentage of days will be."""
    return math.ceil(stats.norm.ppf((1 + CONFIDENCE) / 2) ** 2 * percent / (100 - percent))
