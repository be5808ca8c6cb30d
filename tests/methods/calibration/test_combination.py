import numpy as np
import pytest

from pitwatch.methods.calibration.combination import MemberForecast, ScoredForecast, combine
from pitwatch.methods.calibration.mechanical import ForecastSamples


def member(*medians_mm, failing=0, log_sd=0.1):
    peak_mm = np.array(medians_mm) * np.exp(log_sd * np.random.default_rng(0).standard_normal((2000, 1)))
    peak_mm[:failing] = np.inf
    return ForecastSamples(peak_mm, peak_mm[..., None])


def scored(springs_mm, trend_mm, weight=1.0):
    return ScoredForecast(
        {"springs": MemberForecast(np.log(springs_mm), 0.1), "trend": MemberForecast(np.log(trend_mm), 0.1)},
        10.0,
        weight,
    )


def combined(record, springs=None, is_blind=False):
    members = {"springs": springs or member(30), "trend": member(20)}
    forecast, weights = combine(members, record, np.array([is_blind]), np.random.default_rng(0))
    return forecast.peak_mm[:, 0], weights["springs"][0]


def test_the_better_record_gets_the_weight():
    assert combined([])[1] == pytest.approx(0.5, abs=0.02)
    assert combined([scored(17, 10.2), scored(16, 9.9)] * 2)[1] < 0.25
    assert combined([scored(10, 6), scored(10.1, 7)] * 2)[1] > 0.75


def test_springs_that_foresee_yield_are_not_discounted_for_their_wide_band():
    assert combined([], member(30, log_sd=0.4))[1] == pytest.approx(0.5, abs=0.02)
    assert combined([], member(15, log_sd=0.4))[1] < 0.15


def test_a_neighbours_stage_counts_for_less_than_the_walls_own():
    assert combined([scored(17, 10)])[1] < combined([scored(17, 10, 0.3)])[1] < combined([])[1]


def test_misses_by_everyone_widen_the_band_and_move_it():
    low, right = (combined([scored(each, each)] * 3, member(20))[0] for each in (8, 10))
    assert np.log(low).std() > 1.5 * np.log(right).std()
    assert np.median(low) > 1.01 * np.median(right) == pytest.approx(20.2, rel=0.02)


def test_a_band_does_not_fall_from_one_stage_to_the_next_while_every_member_rises():
    members = {"springs": member(20, 150), "trend": member(20, 22)}
    forecast, _ = combine(members, [], np.zeros(2, bool), np.random.default_rng(0))
    assert (np.diff(np.quantile(forecast.peak_mm, [0.05, 0.5, 0.95], axis=0)) >= 0).all()


def test_a_good_trend_does_not_dilute_the_chance_of_collapse():
    peak_mm, _ = combined([scored(17, 10)] * 3, member(30, failing=400))
    assert np.isinf(peak_mm).mean() == pytest.approx(0.2)


def test_the_trend_has_no_say_when_a_support_comes_out():
    assert combined([], is_blind=True)[1] == 1
