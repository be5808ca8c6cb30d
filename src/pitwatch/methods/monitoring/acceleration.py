"""Movement that speeds up with no digging, and when it would run away.

Before a failure the inverse of the velocity falls in a straight line (Fukuzono 1985): v = A / (tf - t).
Its integral, x = a - A ln(tf - t), is fitted to the readings themselves, whose errors are independent
where those of their differences are not. It must beat a steady rate, one jump, and one change of rate.
"""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.monitoring.series import DIGGING, UNDECLARED, Series, noise_sd, out_and_back

LEAST_SPEED_MM_DAY = 0.4
LEAST_NOISE_MM = 0.06
READINGS = (5, 6, 8, 11, 15)
DAYS_LEFT = np.geomspace(0.25, 90, 60)
# In variances of a reading: the gain over a line and over a last jump, and the loss allowed to any break.
OVER_A_LINE, OVER_A_LAST_JUMP, BEHIND_A_BREAK = 20.0, 5.0, 2.0
LEAST_SPEED_UP = 1.8
# Where nothing says that the pit is at rest, only a runaway this close can be told from digging.
IMMINENT_DAYS = 5.0
# It has ended when the speed has fallen to this share.
SLOWED = 0.5
CHI_SQUARE_90 = 2.71


@dataclass(frozen=True)
class Runaway:
    speed_mm_day: float
    depth_m: float
    is_outward: bool
    failure_days: tuple[float, float, float]
    """On the series' own scale: the earliest, likeliest and latest, for 90%. Infinite if it has no bound."""


def runaways(series: Series, periods: Ints) -> list[Runaway | None]:
    """For each daily reading, judged by it and those before it. One that was found stands until it slows."""
    days, values = series.days, series.values
    speeds = np.zeros(values.shape)
    speeds[2:] = np.nan_to_num((values[2:] - values[:-2]) / (days[2:] - days[:-2])[:, None])
    found: list[Runaway | None] = []
    for index, period in enumerate(periods):
        now, last = None, found[-1] if found else None
        start = int(np.flatnonzero(periods[: index + 1] != period).max(initial=-1)) + 1
        if (
            period != DIGGING
            and index - start + 1 >= READINGS[0]
            and np.abs(speeds[index]).max() >= LEAST_SPEED_MM_DAY
        ):
            clarity = np.abs(speeds[index]) / np.maximum(LEAST_NOISE_MM, noise_sd(values[: index + 1]))
            point = int(np.argmax(clarity * (np.abs(speeds[index]) >= 0.7 * np.abs(speeds[index]).max())))
            now = _at_depth(series, start, index, point, speeds[index, point] < 0)
        if now and period == UNDECLARED and now.failure_days[2] > days[index] + IMMINENT_DAYS:
            now = None
        if last and not now and np.abs(speeds[index]).max() >= SLOWED * last.speed_mm_day:
            now = last
        found.append(now)
    return found


def _at_depth(series: Series, start: int, end: int, point: int, is_outward: bool) -> Runaway | None:
    own = Series(series.times[: end + 1], series.points_m, series.values[: end + 1]).at(
        series.points_m[point]
    )
    moved_mm = own.values[:, 0] * (-1 if is_outward else 1)
    noise_mm = max(LEAST_NOISE_MM, float(noise_sd(moved_mm)))
    is_spike = out_and_back(moved_mm) & (np.abs(np.diff(moved_mm, prepend=0)) > 5 * noise_mm)
    kept = (own.days >= series.days[start]) & ~is_spike
    days, moved_mm = own.days[kept], moved_mm[kept]
    counts = sorted({min(count, len(days)) for count in READINGS if len(days) >= READINGS[0]})
    fits = filter(None, (inverse_velocity(days[-count:], moved_mm[-count:], noise_mm) for count in counts))
    if not (best := min(fits, key=lambda fit: fit[1][2] - fit[1][0], default=None)):
        return None
    return Runaway(best[0], float(series.points_m[point]), is_outward, best[1])


def inverse_velocity(
    days: Floats, moved_mm: Floats, noise_mm: float
) -> tuple[float, tuple[float, float, float]] | None:
    """The present speed and the days of failure, if these readings speed up."""
    before, moved_mm = days[-1] - days, moved_mm - moved_mm.mean()
    curves = -np.log(DAYS_LEFT[:, None] + before)
    curves -= curves.mean(axis=1, keepdims=True)
    sizes = curves @ moved_mm / (curves**2).sum(axis=1)
    misfits = ((moved_mm - sizes[:, None] * curves) ** 2).sum(axis=1)
    best = int(misfits.argmin())
    left, speed = DAYS_LEFT[best], sizes[best] / DAYS_LEFT[best]
    variance = max(noise_mm**2, misfits[best] / (len(days) - 3))

    def gain_over(*shape: Floats) -> float:
        basis = np.column_stack([np.ones(len(days)), before, *shape])
        misfit = ((moved_mm - basis @ np.linalg.lstsq(basis, moved_mm)[0]) ** 2).sum()
        return float((misfit - misfits[best]) / variance)

    if speed < LEAST_SPEED_MM_DAY or 1 + before[0] / left < LEAST_SPEED_UP or gain_over() < OVER_A_LINE:
        return None
    jumps = [gain_over((before <= at).astype(float)) for at in before[1:]]
    bends = [gain_over(np.maximum(0, at - before)) for at in before[1:-1]]
    if jumps[-1] < OVER_A_LAST_JUMP or min(*jumps, *bends) < -BEHIND_A_BREAK:
        return None
    possible = DAYS_LEFT[misfits <= misfits[best] + CHI_SQUARE_90 * variance]
    latest = np.inf if possible[-1] == DAYS_LEFT[-1] else possible[-1]
    return float(speed), (days[-1] + possible[0], days[-1] + left, days[-1] + latest)
