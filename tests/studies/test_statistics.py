"""Estimates and intervals, against known answers."""

import math

import numpy as np
import pytest
from scipy import stats

from uasdelivery.studies import statistics


def test_students_interval():
    # The standard error is 0.7071, and t with 4 degrees of freedom is 2.776.
    assert statistics.mean([1, 2, 3, 4, 5, math.nan]) == pytest.approx(
        (3, 1.0368, 4.9632), abs=1e-4
    )
    assert statistics.mean([7]) == pytest.approx((7, math.nan, math.nan), nan_ok=True)


def test_wilsons_interval():
    assert statistics.share(8, 10) == pytest.approx((80, 49.02, 94.33), abs=0.01)


@pytest.mark.parametrize(
    ("days", "percent", "expected"),
    [(100, 50, (50, 40, 61)), (100, 95, (95, 90, 100)), (20, 95, (19, 17, math.nan))],
)
def test_the_fleet_and_its_interval_are_ranks_of_the_days(days, percent, expected):
    needs = np.random.default_rng(0).permutation(days) + 1
    assert statistics.fleet(needs, percent) == pytest.approx(expected, nan_ok=True)


def test_showing_95_percent_takes_73_days():
    assert statistics.share(72, 72).low < 95 < statistics.share(73, 73).low
    assert statistics.days_to_show(95) == 73
    assert [math.isnan(statistics.fleet(range(n), 95).high) for n in (71, 72)] == [True, False]


def test_the_interval_holds_the_true_fleet_as_often_as_it_claims():
    rng, true = np.random.default_rng(1), stats.poisson.ppf(0.9, 40)
    intervals = [statistics.fleet(rng.poisson(40, 80), 90) for _ in range(400)]
    assert np.mean([low <= true <= high for _, low, high in intervals]) >= 0.95
