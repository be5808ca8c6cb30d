"""The statistical model of an instrument's series: its level, rate and acceleration, with their uncertainty.

Ground that creeps keeps the inverse of its rate on a straight line in time. The line rises while the movement
slows, is level while it is steady, and falls to zero at a failure (Fukuzono's rule). So the readings follow

    x(t) = level + A ln|1 - t / T|

with t counted from the last reading. T is the time left to failure, or is negative if the movement slows.
That curve is fitted by generalised least squares, beside a steady rate, a step and a change of rate.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import solve_triangular

from pitwatch.methods.arrays import Floats
from pitwatch.methods.monitoring.noise import Noise

Shape = Literal["steady", "slowing", "accelerating", "step", "bend"]
DAYS_LEFT = np.geomspace(0.5, 200, 48)
CREEP_AGE_DAYS = np.geomspace(0.5, 200, 16)
# What a shape must gain over a steady rate to be chosen, in variances. One with a free date needs more.
PENALTIES: dict[Shape, float] = {"steady": 0, "slowing": 6, "accelerating": 6, "step": 10, "bend": 10}
# The learnt noise counts as this many readings beside the fit's own residuals.
PRIOR_READINGS = 2
CHI_SQUARE_90 = 2.71


@dataclass(frozen=True)
class Trend:
    """The state at the last reading, by the shape that fits best. Rates are per day."""

    shape: Shape
    level: float
    level_sd: float
    rate: float
    rate_sd: float
    acceleration: float
    acceleration_sd: float
    step: float
    """The size of the step, if that is the shape."""
    mean_rate: float
    """The slope of the steady line, whichever shape fits best."""
    mean_rate_sd: float
    misfits: dict[Shape, float]
    """The least sum of squares of each shape, in variances of a reading."""
    days_left: tuple[float, float, float]
    """The accelerating curve's T: the least, likeliest and greatest, for 90%. The last may be infinite."""

    def evidence_over(self, rival: Shape) -> float:
        """By how many variances the accelerating curve fits better than another shape."""
        return self.misfits[rival] - self.misfits["accelerating"]


def fit_trend(days: Floats, values: Floats, noise: Noise) -> Trend:
    """Fits two or more readings. With fewer than four, only a steady rate can be told."""
    age, count = days[-1] - days, len(days)
    horizons = np.r_[DAYS_LEFT, -age[0] - CREEP_AGE_DAYS]
    # Each curve has a rate of 1 at the last reading, and every term is zero there.
    curves = -horizons[:, None] * np.log1p(age / horizons[:, None])
    steps, bends = -1.0 * (age > age[1:, None]), -np.maximum(0, age - age[1:-1, None])
    terms = np.vstack([np.ones(count), values - values[-1], -age, curves, steps, bends])
    lower = np.linalg.cholesky(noise.covariance(age))
    one, y, line, *others = solve_triangular(lower, terms.T, lower=True, check_finite=False).T
    ends = np.cumsum([len(DAYS_LEFT), len(CREEP_AGE_DAYS), len(steps)])
    families = dict(
        zip(("accelerating", "slowing", "step", "bend"), np.split(np.array(others), ends), strict=True)
    )

    bases: dict[Shape, Floats] = {"steady": np.column_stack([one, line])}
    misfits: dict[Shape, float] = {"steady": float(_misfits(y, [one], line[None])[0])}
    by_days_left = np.zeros(len(DAYS_LEFT))
    for shape in list(PENALTIES)[1:] if count > 3 else ():
        fixed = [one] if shape in ("slowing", "accelerating") else [one, line]
        each = _misfits(y, fixed, families[shape])
        misfits[shape], bases[shape] = (
            float(each.min()),
            np.column_stack([*fixed, families[shape][each.argmin()]]),
        )
        if shape == "accelerating":
            by_days_left = each
        if shape == "slowing":
            creep_age = age[0] + CREEP_AGE_DAYS[each.argmin()]
    variance = max(1.0, (PRIOR_READINGS + min(misfits.values())) / (PRIOR_READINGS + max(1, count - 3)))
    misfits = {shape: misfits.get(shape, np.inf) / variance for shape in PENALTIES}
    best = min(bases, key=lambda shape: misfits[shape] + PENALTIES[shape])
    (level, rate, *step), (level_sd, rate_sd, *_) = _solved(bases[best], y, variance)
    (_, mean_rate), (_, mean_rate_sd) = _solved(bases["steady"], y, variance)

    left = DAYS_LEFT[by_days_left.argmin()]
    possible = DAYS_LEFT[by_days_left <= by_days_left.min() + CHI_SQUARE_90 * variance]
    days_left = possible[0], left, np.inf if possible[-1] == DAYS_LEFT[-1] else possible[-1]
    acceleration = rate / left if best == "accelerating" else -rate / creep_age if best == "slowing" else 0.0
    # That of a parabola's curvature, which every curve resembles within its own uncertainty.
    acceleration_sd = max(
        np.sqrt(60) * mean_rate_sd / age[0], abs(acceleration) * rate_sd / max(abs(rate), 1e-12)
    )
    return Trend(
        best,
        values[-1] + level,
        level_sd,
        rate,
        rate_sd,
        acceleration,
        acceleration_sd,
        step[0] if best == "step" else 0.0,
        mean_rate,
        mean_rate_sd,
        misfits,
        days_left,
    )


def _misfits(y: Floats, fixed: list[Floats], candidates: Floats) -> Floats:
    """The sum of squares that is left by the fixed terms together with each candidate."""
    for index, term in enumerate(fixed):
        term = term - fixed[0] * (term @ fixed[0]) / (fixed[0] @ fixed[0]) if index else term
        unit = term / np.linalg.norm(term)
        y, candidates = y - unit * (y @ unit), candidates - np.outer(candidates @ unit, unit)
    return np.maximum(0, y @ y - (candidates @ y) ** 2 / (candidates**2).sum(axis=1))


def _solved(basis: Floats, y: Floats, variance: float) -> tuple[Floats, Floats]:
    covariance = np.linalg.inv(basis.T @ basis)
    return covariance @ basis.T @ y, np.sqrt(variance * np.diag(covariance))
