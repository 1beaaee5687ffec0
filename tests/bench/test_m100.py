import pytest

from uasdelivery.bench.measurements import m100


def test_the_preset_has_the_error_that_the_manual_states(data):
    folder = data / "data/benchmarks/m100"
    errors = m100.error_pct(m100.flights(folder))
    assert len(errors) == 8
    assert [errors.mean(), errors.min(), errors.max()] == pytest.approx([7.1, 1.3, 16.7], abs=0.06)
    metres, flights = m100.route_r1(folder)
    assert metres == pytest.approx(586, abs=1)
    assert m100.error_pct(flights).abs().mean() == pytest.approx(9.5, abs=0.06)
