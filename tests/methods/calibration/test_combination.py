import numpy as np
import pytest

from pitwatch.methods.calibration.combination import Claim, Trial, combine
from pitwatch.methods.calibration.outlook import Outlook, peak_outlook


def member(median_mm, failing=0):
    peak_mm = median_mm * np.exp(0.1 * np.random.default_rng(0).standard_normal(2000))
    peak_mm[:failing] = np.inf
    return peak_outlook(peak_mm, 0.3)


def trial(springs_mm, trend_mm):
    return Trial(
        {"springs": Claim(np.log(springs_mm), 0.1), "trend": Claim(np.log(trend_mm), 0.1)}, 10.0, 0.1
    )


def combined(record, springs=None, after_removal=False):
    members = {"springs": springs or member(30), "trend": member(20)}
    outlook, weights = combine(members, record, [0.1], [after_removal], np.random.default_rng(0))
    return outlook.peak_mm[:, 0], weights["springs"][0]


def test_the_better_record_gets_the_weight():
    assert combined([])[1] == pytest.approx(0.5)
    peak_mm, weight = combined([trial(17, 10.2), trial(16, 9.9)])
    assert weight < 0.05
    assert np.median(peak_mm) == pytest.approx(20, rel=0.03)
    assert combined([trial(10, 6), trial(10.1, 7)])[1] > 0.95


def test_misses_by_everyone_widen_the_band():
    def width(record):
        return np.log(combined(record, member(20))[0]).std()

    assert width([trial(7, 7)] * 3) > 2 * width([trial(10, 10)] * 3)


def test_members_that_fell_short_are_raised_and_none_is_lowered():
    def median_mm(record):
        return np.median(combined(record, member(20))[0])

    assert 22 < median_mm([trial(8, 8)] * 3) < 25
    assert median_mm([trial(12, 12)] * 3) == pytest.approx(median_mm([]))


def test_a_band_does_not_fall_from_one_stage_to_the_next_while_every_member_rises():
    def two_stages(second_mm):
        peak_mm = np.hstack([member(20).peak_mm, member(second_mm).peak_mm])
        return Outlook(peak_mm, peak_mm[..., None], 0.3)

    members = {"springs": two_stages(150), "trend": two_stages(22)}
    outlook, _ = combine(members, [], [0.1, 0.2], [False, False], np.random.default_rng(0))
    assert (np.diff(np.quantile(outlook.peak_mm, [0.05, 0.5, 0.95], axis=0)) >= 0).all()


def test_a_good_trend_does_not_dilute_the_chance_of_collapse():
    peak_mm, _ = combined([trial(17, 10)] * 3, member(30, failing=400))
    assert np.isinf(peak_mm).mean() == pytest.approx(0.2)


def test_the_trend_yields_when_a_support_comes_out():
    assert combined([], after_removal=True)[1] > 0.9
