import numpy as np
import pytest

from pitwatch.methods.monitoring.acceleration import RED_AT_REST, acceleration_at, accelerations
from pitwatch.methods.monitoring.series import Series
from studies.sites.folders import FIELD_DATA
from studies.validate import failures

DAYS = np.arange(10.0)
LEAST_SD_MM = 0.06


def point(moved_mm):
    times = np.datetime64("2026-01-01", "s") + np.arange(len(moved_mm)) * np.timedelta64(1, "D")
    return Series(times, np.zeros(1), np.array(moved_mm, float)[:, None])


def at_rest(series):
    return accelerations(series, np.zeros(len(series), int), np.ones(len(series), bool), LEAST_SD_MM)


def days_left(moved_mm):
    found = acceleration_at(
        point(moved_mm), np.zeros(len(moved_mm), int), len(moved_mm) - 1, RED_AT_REST, LEAST_SD_MM
    )
    return found and found.days_left


@pytest.mark.parametrize("failure_day", [11, 13, 16])
def test_the_date_is_where_the_inverse_velocity_reaches_zero(failure_day):
    earliest, likeliest, latest = 9 + np.array(days_left(-8 * np.log(failure_day - DAYS)))
    assert earliest < failure_day < latest and likeliest == pytest.approx(failure_day, abs=0.3)


def test_the_range_holds_the_date_nine_times_in_ten():
    rng = np.random.default_rng(0)
    fits = [days_left(-8 * np.log(12 - DAYS) + rng.normal(0, 0.2, 10)) for _ in range(200)]
    assert np.mean([fit is not None and fit[0] <= 3 <= fit[2] for fit in fits]) >= 0.9


@pytest.mark.parametrize("moved_mm", [1.5 * DAYS, 6 * np.log1p(DAYS), 5.0 * (DAYS >= 9), 5.0 * (DAYS >= 8)])
def test_steady_creep_slowing_creep_and_a_jump_do_not_speed_up(moved_mm):
    assert not any(at_rest(point(moved_mm)))


def is_ever_found(peak_mm, rng):
    """In a casing that is read daily, and whose errors add up from its foot."""
    depths_m, days = np.arange(0, 24, 0.5), len(peak_mm)
    read_mm = np.outer(10 + peak_mm, np.exp(-(((depths_m - 9) / 6) ** 2)))
    read_mm += rng.normal(0, 0.03, read_mm.shape).cumsum(axis=1)[:, ::-1]
    times = np.datetime64("2026-01-01", "s") + np.arange(days) * np.timedelta64(1, "D")
    return any(at_rest(Series(times, depths_m, read_mm)))


def test_a_month_of_steady_creep_is_seldom_called_a_runaway_and_a_runaway_always():
    rng, month = np.random.default_rng(0), np.arange(30.0)
    assert sum(is_ever_found(rng.uniform(0.1, 0.6) * month, rng) for _ in range(50)) <= 2
    assert all(is_ever_found(0.2 * month - 4 * np.log(31.5 - month), rng) for _ in range(20))


def found_days(steps_mm):
    return np.flatnonzero(at_rest(point(np.cumsum(steps_mm))))


def test_two_small_steps_are_only_a_change_of_rate():
    assert not len(found_days([0.05] * 10 + [0.85, 0.9]))


def test_an_alarm_ends_once_the_movement_has_long_been_steady():
    days = found_days([0.1] * 8 + [0.2, 0.3, 0.5, 0.9] + [0.9] * 40)
    assert days[0] <= 11 and days[-1] < 35


def test_a_single_point_is_judged_on_its_whole_movement():
    assert at_rest(point(np.cumsum([0.05] * 10 + [0.15, 0.25, 0.35, 0.45, 0.6, 0.8])))[-1]


def test_a_coarse_instrument_must_move_more():
    moved_mm = np.cumsum([0.02] * 40 + [0.2, 0.3, 0.5, 0.8, 1.2, 1.8])
    assert at_rest(point(moved_mm))[-1] and not any(at_rest(point(moved_mm.round())))


@pytest.mark.skipif(not FIELD_DATA.is_dir(), reason="the field data is not beside the checkout")
@pytest.mark.parametrize("is_at_rest", [False, True])
def test_measured_failures_are_red_and_quiet_years_are_not(is_at_rest):
    _, red, held, dated = zip(*failures.failures(is_at_rest), strict=True)
    assert red == (True,) * 4 and sum(held) >= 0.8 * sum(dated) > 0
    assert sum(failures.quiet_years(is_at_rest).values()) <= 1
