"""Movement that is material and still growing, and the day of failure where the readings support one."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.monitoring.series import Series, noise_sd
from pitwatch.methods.monitoring.track import CLEAR_SD, Track
from pitwatch.methods.monitoring.trend import Trend, fit_trend

WINDOW_READINGS = (5, 7, 10, 14, 20, 28)
# The fitted rate must have grown by this factor over its window.
LEAST_SPEED_UP = 1.8
POOLED_VIEWS = 3
# It has ended when the speed has fallen to this share of its greatest, or has not grown for so many readings.
SLOWED, STEADY_READINGS = 0.5, 10
# Real ground follows the rule only roughly, and more often fails later than it says than sooner.
SOONER, LATER = 2.0, 3.0
MOST_DAYS_LEFT = 45.0


@dataclass(frozen=True)
class Thresholds:
    """The least speed, and by how many variances the accelerating curve must fit better than each rival."""

    speed_mm_day: float
    errors: float
    """The least movement in the last three intervals, in multiples of the scatter, drift or resolution."""
    evenness: float
    """The least rate in each of them, as a share of their mean: a burst of one or two is no runaway."""
    growth: float
    """Their least rate as a multiple of the rate before them."""
    steady: float
    step: float
    bend: float


# docs/methods/status.md names the data that set these.
RED_AT_REST = Thresholds(0.5, errors=10.0, evenness=0.15, growth=1.5, steady=8.0, step=0.0, bend=-10.0)
RED_IN_EXCAVATION = Thresholds(2.0, errors=10.0, evenness=0.15, growth=1.5, steady=12.0, step=0.0, bend=-6.0)
AMBER_AT_REST = Thresholds(0.3, errors=5.0, evenness=-0.5, growth=1.1, steady=3.0, step=-2.0, bend=-np.inf)
AMBER_IN_EXCAVATION = Thresholds(1.0, errors=4.0, evenness=-0.5, growth=1.2, steady=12.0, step=0.0, bend=-3.0)


@dataclass(frozen=True)
class Acceleration:
    """Accelerating movement at one reading."""

    speed_mm_day: float
    """The mean over the last three intervals, at the fastest depth."""
    depth_m: float
    is_outward: bool
    days_left: tuple[float, float, float] | None
    """The least, likeliest and greatest days to failure; None if the readings do not bound them."""


def acceleration_at(
    series: Series, periods: Ints, index: int, least: Thresholds, least_sd: float
) -> Acceleration | None:
    """Tests a daily series for acceleration, using only the readings of one period up to `index`."""
    point = int(np.abs(series.speeds[index]).argmax())
    if abs(speed := series.speeds[index, point]) < least.speed_mm_day:
        return None
    track = Track(
        series.days[: index + 1],
        _clearest(series.views[: index + 1], least_sd),
        periods[: index + 1],
        least_sd,
    )
    own = track.cleaned[track.cleaned.period_start :]
    if len(own) < WINDOW_READINGS[0]:
        return None
    error_mm = max(track.noise.sd, track.noise.drift, track.noise.resolution)
    if abs(speed) * (series.days[index] - series.days[index - 3]) < least.errors * error_mm:
        return None
    rates = np.diff(own.values[-4:]) / np.diff(own.days[-4:])
    if rates.min() < least.evenness * rates.mean():
        return None
    # The clearest of many views may speed up by chance, so the movement itself must be faster than it was.
    moved_mm, ages = np.sign(speed) * series.near(series.points_m[point]), min(len(own), WINDOW_READINGS[-1])
    starts = index + 1 - np.array([count for count in (*WINDOW_READINGS[2:], ages) if count <= ages])
    earlier = (moved_mm[index - 3] - moved_mm[starts]) / (series.days[index - 3] - series.days[starts])
    if (moved_mm[index] - moved_mm[index - 3]) / (
        series.days[index] - series.days[index - 3]
    ) < least.growth * earlier.min():
        return None

    def is_accelerating(trend: Trend, span_days: float) -> bool:
        rivals = (trend.evidence_over("steady") - least.steady, trend.evidence_over("step") - least.step)
        has_grown = trend.mean_rate > 0 and 1 + span_days / trend.days_left[1] >= LEAST_SPEED_UP
        return has_grown and min(*rivals, trend.evidence_over("bend") - least.bend) >= 0

    windows = [own[-count:] for count in sorted({min(count, len(own)) for count in WINDOW_READINGS})]
    fits = [(fit_trend(each.days, each.values, track.noise), np.ptp(each.days)) for each in windows]
    if not (found := [trend.days_left for trend, span_days in fits if is_accelerating(trend, span_days)]):
        return None
    soonest, likeliest, latest = np.transpose(found)
    bounded = latest[np.isfinite(latest)]
    days_left = None
    if len(bounded) and np.median(likeliest) <= MOST_DAYS_LEFT:
        middle = float(np.median(likeliest))
        days_left = soonest.min() / SOONER, middle, max(bounded.max(), middle) * LATER
    return Acceleration(abs(speed), float(series.points_m[point]), bool(speed < 0), days_left)


def accelerations(
    series: Series, periods: Ints, is_at_rest: Bools, least_sd: float
) -> list[Acceleration | None]:
    """The acceleration that calls for an alarm at each reading. Once found, it ends only on evidence."""
    found, last_index, greatest = list[Acceleration | None](), 0, 0.0
    for index, at_rest in enumerate(is_at_rest):
        last = found[-1] if found else None
        now = acceleration_at(series, periods, index, RED_AT_REST if at_rest else RED_IN_EXCAVATION, least_sd)
        if now:
            last_index, greatest = index, max(now.speed_mm_day, greatest if last else 0.0)
        elif last:
            speed = float(np.abs(series.speeds[index]).max())
            is_faster = speed > greatest * (1 + 1 / CLEAR_SD)
            if is_faster:
                last_index, greatest = index, speed
            if speed >= SLOWED * greatest and index - last_index < STEADY_READINGS:
                now = Acceleration(speed, last.depth_m, last.is_outward, None)
        found.append(now)
    return found


def _clearest(views_mm: Floats, least_sd: float) -> Floats:
    """The mean of the views whose latest change stands out most from their noise, turned to grow."""
    change_mm = views_mm[-1] - views_mm[-4]
    best = np.argsort(-np.abs(change_mm) / np.maximum(least_sd, noise_sd(views_mm)), kind="stable")
    return (views_mm * np.sign(change_mm))[:, best[:POOLED_VIEWS]].mean(axis=1)
