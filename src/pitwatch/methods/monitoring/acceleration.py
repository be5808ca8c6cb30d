"""Movement that speeds up with no digging, and when it would run away.

Before a failure the inverse of the velocity falls in a straight line (Fukuzono's rule): v = A / (tf - t).
Its integral, x = a - A ln(tf - t), is fitted to the readings themselves, whose errors are independent
where those of their differences are not. It must beat its rivals: a steady rate, a jump, a change of rate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.monitoring.quality import excursions
from pitwatch.methods.monitoring.series import EXCAVATING, Series, noise_sd


class Proof(NamedTuple):
    """The gain that the fit needs over each rival, in variances of a reading."""

    line: float
    jump: float
    late_bend: float
    """A change of rate within the last three readings, which is how a dig begins."""
    bend: float
    most_days_left: float


# The constants were set on simulated walls: see studies/validate/status.py.
AT_REST = Proof(line=10.0, jump=-1.0, late_bend=-np.inf, bend=-np.inf, most_days_left=np.inf)
PERHAPS_EXCAVATING = Proof(line=20.0, jump=5.0, late_bend=3.0, bend=-1.0, most_days_left=10.0)
WORTH_A_LOOK = PERHAPS_EXCAVATING._replace(jump=-1.0, late_bend=-2.0, bend=-4.0)
ALREADY_FOUND = AT_REST._replace(line=0.0, jump=-np.inf)
LEAST_SPEED_MM_DAY = 0.3
LEAST_SPEED_UP = 1.8
LEAST_NOISE_MM = 0.06
# What the last readings must have gained on the trend before them, in all and without their largest step.
LAST_READINGS, TREND_READINGS = 4, (8, 4)
LEAST_GAIN_MM, LEAST_GAIN_SD = 0.6, 5.0
SPREAD_GAIN_SHARE, SPREAD_GAIN_SD = 0.3, 3.0
# A small gain in two steps is a change of rate, as when digging begins a little before its date.
PLAIN_GAIN_MM, THIRD_STEP_SHARE = 2.5, 0.1
POOLED_VIEWS = 3
READINGS = (5, 6, 8, 11, 15)
DAYS_LEFT = np.geomspace(0.5, 90, 60)
# It has ended when the speed has fallen to this share.
SLOWED = 0.5
GRACE_READINGS = 4
CHI_SQUARE_90 = 2.71
# Real ground follows the rule only roughly, so the time left is widened by this factor each way.
DOUBT_IN_THE_RULE = 1.4


@dataclass(frozen=True)
class Runaway:
    speed_mm_day: float
    depth_m: float
    is_outward: bool
    failure_days: tuple[float, float, float]
    """On the series' own scale: the earliest, likeliest and latest, for 90%. Infinite if it has no bound."""


def _runaway(series: Series, periods: Ints, index: int, proof: Proof) -> Runaway | None:
    """Judged by that reading and those before it."""
    period, point = periods[index], int(np.abs(series.speeds[index]).argmax())
    start = int(np.flatnonzero(periods[: index + 1] != period).max(initial=-1)) + 1
    speed = series.speeds[index, point]
    if period == EXCAVATING or index - start + 1 < READINGS[0] or abs(speed) < LEAST_SPEED_MM_DAY:
        return None
    moved_mm = _clearest(series.views[: index + 1])
    noise_mm = max(LEAST_NOISE_MM, float(noise_sd(moved_mm)))
    days = _sharpest_fit(series.days[start : index + 1], moved_mm[start:], noise_mm, proof)
    return days and Runaway(abs(speed), float(series.points_m[point]), bool(speed < 0), days)


def runaways(series: Series, periods: Ints, is_at_rest: Bools) -> list[Runaway | None]:
    """For each daily reading. One that no longer fits stands for a few more, unless it slows."""
    found, fitted = list[Runaway | None](), 0
    for index, at_rest in enumerate(is_at_rest):
        last = found[-1] if found else None
        proof = ALREADY_FOUND if last else AT_REST if at_rest else PERHAPS_EXCAVATING
        if now := _runaway(series, periods, index, proof):
            fitted = index
        elif last and index - fitted <= GRACE_READINGS:
            now = last if np.abs(series.speeds[index]).max() >= SLOWED * last.speed_mm_day else None
        found.append(now)
    return found


def possible_runaway(series: Series, periods: Ints) -> Runaway | None:
    """At the last reading, if a runaway fits about as well as the start of a dig."""
    return _runaway(series, periods, len(periods) - 1, WORTH_A_LOOK)


def _clearest(views_mm: Floats) -> Floats:
    """The mean of the views whose latest change stands out most from their noise, turned to grow."""
    change_mm = views_mm[-1] - views_mm[-4]
    best = np.argsort(-np.abs(change_mm) / np.maximum(LEAST_NOISE_MM, noise_sd(views_mm)), kind="stable")
    return (views_mm * np.sign(change_mm))[:, best[:POOLED_VIEWS]].mean(axis=1)


def _outruns_its_trend(days: Floats, moved_mm: Floats, noise_mm: float) -> bool:
    """Judged daily, steady creep would in the end fit the curve by chance, and so would one small step."""
    split = max(2, len(days) - LAST_READINGS)
    since = days - days[split - 1]
    (speed, start_mm), (late_speed, late_start_mm) = (
        np.polyfit(since[:split][-count:], moved_mm[:split][-count:], 1) for count in TREND_READINGS
    )
    # A dig's own movement may lie in the longer trend. The shorter's slope has half a reading's noise.
    if late_speed + 1.5 * noise_mm < speed:
        speed, start_mm = late_speed + 1.5 * noise_mm, late_start_mm
    gains_mm = np.r_[0, moved_mm[split:] - start_mm - max(speed, 0) * since[split:]]
    gain_mm = gains_mm[-1]
    *_, second_mm, step_mm = np.sort(np.diff(gains_mm) / np.maximum(1, np.diff(since[split - 1 :])))
    return bool(
        gain_mm >= max(LEAST_GAIN_MM, LEAST_GAIN_SD * noise_mm)
        and gain_mm - step_mm >= max(SPREAD_GAIN_SHARE * gain_mm, SPREAD_GAIN_SD * noise_mm)
        and (gain_mm >= PLAIN_GAIN_MM or gain_mm - step_mm - second_mm >= THIRD_STEP_SHARE * gain_mm)
    )


def _sharpest_fit(
    days: Floats, moved_mm: Floats, noise_mm: float, proof: Proof
) -> tuple[float, float, float] | None:
    kept = ~((excursions(moved_mm) > 0) & (np.abs(np.diff(moved_mm, prepend=0)) > 5 * noise_mm))
    days, moved_mm = days[kept], moved_mm[kept]
    if len(days) < READINGS[0] or not (
        proof is ALREADY_FOUND or _outruns_its_trend(days, moved_mm, noise_mm)
    ):
        return None
    counts = sorted({min(count, len(days)) for count in READINGS})
    fits = filter(
        None, (inverse_velocity(days[-count:], moved_mm[-count:], noise_mm, proof) for count in counts)
    )
    return min(fits, key=lambda fit: (fit[2] - fit[0]) / (fit[1] - days[-1]), default=None)


def inverse_velocity(
    days: Floats, moved_mm: Floats, noise_mm: float, proof: Proof
) -> tuple[float, float, float] | None:
    """The earliest, likeliest and latest day of failure, if these readings speed up."""
    before, moved_mm = days[-1] - days, moved_mm - moved_mm.mean()
    curves = -np.log(DAYS_LEFT[:, None] + before)
    curves -= curves.mean(axis=1, keepdims=True)
    sizes = curves @ moved_mm / (curves**2).sum(axis=1)
    misfits = ((moved_mm - sizes[:, None] * curves) ** 2).sum(axis=1)
    best = int(misfits.argmin())
    left, variance = DAYS_LEFT[best], max(noise_mm**2, misfits[best] / (len(days) - 3))

    def gain_over(*shape: Floats) -> float:
        basis = np.column_stack([np.ones(len(days)), before, *shape])
        misfit = ((moved_mm - basis @ np.linalg.lstsq(basis, moved_mm)[0]) ** 2).sum()
        return float((misfit - misfits[best]) / variance)

    if (
        sizes[best] <= 0
        or 1 + before[0] / left < LEAST_SPEED_UP
        or left > proof.most_days_left
        or gain_over() < proof.line
    ):
        return None
    bends = [gain_over(np.maximum(0, at - before)) for at in before[1:-2]]
    if (
        min(gain_over((before <= at).astype(float)) for at in before[-2:]) < proof.jump
        or min(bends[-2:]) < proof.late_bend
        or min(bends) < proof.bend
    ):
        return None
    possible = DAYS_LEFT[misfits <= misfits[best] + CHI_SQUARE_90 * variance]
    latest = np.inf if possible[-1] == DAYS_LEFT[-1] else possible[-1]
    return days[-1] + possible[0] / DOUBT_IN_THE_RULE, days[-1] + left, days[-1] + latest * DOUBT_IN_THE_RULE
