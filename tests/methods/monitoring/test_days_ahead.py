import numpy as np
import pytest

from pitwatch.methods.monitoring.days_ahead import Recent, quantiles_mm


def ahead_mm(mm, days):
    return quantiles_mm(Recent.of(mm), np.full(mm.shape[1], len(mm) - 1), days)


def test_a_straight_line_is_carried_on_across_gaps():
    mm = 0.5 * np.arange(40.0)[:, None] + [10, 10]
    mm[[5, 6, 35, 37], 1] = np.nan
    assert np.median(ahead_mm(mm, 7), axis=1) == pytest.approx(33, abs=0.05)


def test_two_readings_give_no_forecast():
    assert np.isnan(ahead_mm(np.array([[1.0], [2.0]]), 3)).all()


def test_the_band_holds_nine_in_ten_of_tubes_that_wander():
    rng = np.random.default_rng(0)
    rates = 0.3 + np.cumsum(rng.normal(0, 0.03, (87, 300)), axis=0)
    mm = 20 + np.cumsum(rates, axis=0) + rng.normal(0, 0.5, rates.shape)
    low, middle, high = np.quantile(ahead_mm(mm[:80], 7), [0.05, 0.5, 0.95], axis=1)
    assert 0.85 < np.mean((low < mm[-1]) & (mm[-1] < high)) < 0.95
    assert np.abs(middle - mm[-1]).mean() < 0.7 * np.abs(mm[79] - mm[-1]).mean()
