"""The model of a series, against series whose errors and movement are known."""

import numpy as np
import pytest
from scipy.stats import linregress

from pitwatch.methods.monitoring.noise import Noise
from pitwatch.methods.monitoring.series import Series
from pitwatch.methods.monitoring.track import Track
from pitwatch.methods.monitoring.trend import fit_trend

DAYS = np.arange(60.0)
ONE_PERIOD = np.zeros(60, int)


def learnt(make):
    rng = np.random.default_rng(0)
    found = [Noise.of(DAYS, make(rng), ONE_PERIOD, 0.01) for _ in range(60)]
    return np.median([(each.sd, each.drift, each.resolution) for each in found], axis=0)


def test_the_scatter_is_learnt_through_movement_spikes_and_steps():
    moved = 0.01 * DAYS**2 + 8 * (DAYS == 20) + 5 * (DAYS > 40)
    assert learnt(lambda rng: 0.01 * DAYS**2 + rng.normal(0, 0.3, 60)) == pytest.approx((0.3, 0, 0), abs=0.03)
    assert 0.25 < learnt(lambda rng: moved + rng.normal(0, 0.3, 60))[0] < 0.45


def test_drift_and_resolution_are_learnt():
    assert learnt(lambda rng: rng.normal(0, 0.5, 60).cumsum())[1] == pytest.approx(0.5, rel=0.35)
    assert learnt(lambda rng: 2 * rng.normal(0, 0.5, 60).round())[2] == 2


def test_a_steady_rate_is_that_of_ordinary_least_squares():
    values = 0.4 * DAYS[:15] + np.random.default_rng(1).normal(0, 0.2, 15)
    trend, peer = fit_trend(DAYS[:15], values, Noise(0.3)), linregress(DAYS[:15], values)
    assert (trend.shape, trend.acceleration) == ("steady", 0)
    assert (trend.rate, trend.level) == pytest.approx((peer.slope, peer.intercept + 14 * peer.slope))
    assert trend.rate_sd == pytest.approx(0.3 / np.sqrt(15 * DAYS[:15].var()))


@pytest.mark.parametrize(
    ("shape", "values", "rate", "acceleration"),
    [
        ("accelerating", -20 * np.log(19 - DAYS[:15]), 20 / 5, 20 / 5**2),
        ("slowing", 20 * np.log(6 + DAYS[:15]), 20 / 20, -20 / 20**2),
        ("step", 0.2 * DAYS[:15] + 4 * (DAYS[:15] > 9), 0.2, 0),
        ("bend", np.maximum(0, DAYS[:15] - 8), 1, 0),
    ],
)
def test_each_shape_gives_its_closed_form_rate_and_acceleration(shape, values, rate, acceleration):
    trend = fit_trend(DAYS[:15], values, Noise(0.05))
    assert trend.shape == shape and trend.level == pytest.approx(values[-1], abs=0.1)
    assert (trend.rate, trend.acceleration) == pytest.approx((rate, acceleration), rel=0.1)


def test_the_rates_interval_holds_the_truth():
    rng, noise = np.random.default_rng(0), Noise(0.3, 0.2)
    series = [0.5 * DAYS[:12] + rng.normal(0, 0.3, 12) + rng.normal(0, 0.2, 12).cumsum() for _ in range(300)]
    trends = [fit_trend(DAYS[:12], each, noise) for each in series]
    assert 0.85 < np.mean([abs(each.rate - 0.5) < 1.645 * each.rate_sd for each in trends]) < 0.96


def test_a_tide_is_averaged_out():
    hours = np.arange(24 * 20)
    times = np.datetime64("2026-01-01", "us") + hours * np.timedelta64(1, "h")
    series = Series(times, np.zeros(1), np.sin(2 * np.pi * hours / 12.42)[:, None]).without_cycles()
    assert len(series) == 20 and np.abs(series.values).max() < 0.05


def test_temperature_is_taken_out_of_a_force_but_a_loss_is_not():
    warmth = np.random.default_rng(0).normal(15, 4, 60)
    track = Track(DAYS, 900 + 20 * warmth - 400 * (DAYS > 50), ONE_PERIOD, 4).at_mean_temperature(warmth)
    assert np.diff(track.values) == pytest.approx(-400 * (DAYS[1:] == 51), abs=1e-6)
