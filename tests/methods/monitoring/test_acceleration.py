import numpy as np
import pytest

from pitwatch.methods.monitoring.acceleration import AT_REST, inverse_velocity, runaways
from pitwatch.methods.monitoring.series import Series

DAYS = np.arange(10.0)


@pytest.mark.parametrize("failure_day", [11, 13, 16])
def test_the_date_is_where_the_inverse_velocity_reaches_zero(failure_day):
    earliest, likeliest, latest = inverse_velocity(DAYS, -8 * np.log(failure_day - DAYS), 0.05, AT_REST)
    assert earliest < failure_day < latest and likeliest == pytest.approx(failure_day, abs=0.3)


def test_the_range_holds_the_date_nine_times_in_ten():
    rng = np.random.default_rng(0)
    fits = [
        inverse_velocity(DAYS, -8 * np.log(12 - DAYS) + rng.normal(0, 0.2, 10), 0.2, AT_REST)
        for _ in range(200)
    ]
    assert np.mean([fit is not None and fit[0] <= 12 <= fit[2] for fit in fits]) >= 0.9


@pytest.mark.parametrize("moved_mm", [1.5 * DAYS, 6 * np.log1p(DAYS), 5.0 * (DAYS >= 9), 5.0 * (DAYS >= 8)])
def test_steady_creep_slowing_creep_and_a_jump_do_not_speed_up(moved_mm):
    assert inverse_velocity(DAYS, moved_mm, 0.1, AT_REST) is None


def is_ever_found(peak_mm, rng):
    """In a tube that is read daily, and whose errors add up from its foot."""
    depths_m, days = np.arange(0, 24, 0.5), len(peak_mm)
    read_mm = np.outer(10 + peak_mm, np.exp(-(((depths_m - 9) / 6) ** 2)))
    read_mm += rng.normal(0, 0.03, read_mm.shape).cumsum(axis=1)[:, ::-1]
    times = np.datetime64("2026-01-01", "s") + np.arange(days) * np.timedelta64(1, "D")
    return any(runaways(Series(times, depths_m, read_mm), np.zeros(days, int), np.ones(days, bool)))


def test_a_month_of_steady_creep_is_seldom_called_a_runaway_and_a_runaway_always():
    rng, month = np.random.default_rng(0), np.arange(30.0)
    assert sum(is_ever_found(rng.uniform(0.1, 0.6) * month, rng) for _ in range(50)) <= 2
    assert all(is_ever_found(0.2 * month - 4 * np.log(31.5 - month), rng) for _ in range(20))


def found_days(steps_mm):
    moved_mm = np.cumsum(steps_mm)[:, None]
    times = np.datetime64("2026-01-01", "s") + np.arange(len(moved_mm)) * np.timedelta64(1, "D")
    at_rest = np.ones(len(times), bool)
    return np.flatnonzero(runaways(Series(times, np.zeros(1), moved_mm), np.zeros(len(times), int), at_rest))


def test_two_small_steps_are_only_a_change_of_rate():
    assert not len(found_days([0.05] * 10 + [0.85, 0.9]))


def test_an_alarm_ends_once_the_movement_has_long_been_steady():
    days = found_days([0.1] * 8 + [0.2, 0.3, 0.5, 0.9] + [0.9] * 40)
    assert days[0] <= 11 and days[-1] < 35


def test_a_single_point_is_judged_on_its_whole_movement():
    moved_mm = np.cumsum([0.05] * 10 + [0.15, 0.25, 0.35, 0.45])
    times = np.datetime64("2026-01-01", "s") + np.arange(14) * np.timedelta64(1, "D")
    assert runaways(Series(times, np.zeros(1), moved_mm[:, None]), np.zeros(14, int), np.ones(14, bool))[-1]
