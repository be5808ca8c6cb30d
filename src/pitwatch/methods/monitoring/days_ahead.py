"""The next days of every instrument of one kind on a site, from their recent readings alone.

    u(t + h) - u(t) = a . (scatter, h week's rate, h month's rate, h site's rate)

`scatter` is what the week's line exceeds the last reading by. The factors `a` are fitted to the site's own
past for each h, by ridge regression about PRIOR. The interval is that of the fit's past errors, each in
units of the instrument's noise and speed at the time. The form and its constants are by judgement.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pitwatch.methods.arrays import Floats

WEEK_DAYS, MONTH_DAYS, MEMORY_DAYS = 7, 21, 120
LEAST_READINGS = 3
LEAST_NOISE_MM = 0.15
# With no past: half of the scatter is noise, and the three rates count alike.
PRIOR = np.array([1 / 2, 1 / 3, 1 / 3, 1 / 3])
PRIOR_COUNT = 30.0
PRIOR_ERRORS = stdtrit(4, (np.arange(40) + 0.5) / 40)
LEVELS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class Recent:
    """The recent course of each instrument on each day, from lines through the last week and month.

    Each array has the shape (days, instruments, ...), and is NaN where there are too few readings.
    """

    mm: Floats
    features: Floats
    noise_mm: Floats

    @classmethod
    def of(cls, mm: Floats) -> "Recent":
        """Fits those lines. `mm` has a row for each day, with NaN where an instrument was not read."""
        month_mm, month_rate, month_scatter = _lines(mm, MONTH_DAYS)
        week_mm, week_rate, week_scatter = _lines(mm, WEEK_DAYS)
        week_mm, week_rate = np.where(np.isnan(week_rate), (month_mm, month_rate), (week_mm, week_rate))
        is_known = np.isfinite(week_rate)
        site_rate = np.nansum(week_rate, axis=1, keepdims=True) / np.maximum(1, is_known.sum(axis=1))[:, None]
        # A quiet corner does not follow the busy side: the site's rate is shared out by movement so far.
        size_mm = np.abs(month_mm) + 1.0
        share = size_mm * is_known.sum(axis=1)[:, None] / np.maximum(1.0, np.nansum(size_mm, axis=1))[:, None]
        features = np.stack([week_mm - mm, week_rate, month_rate, site_rate * share], axis=-1)
        scatter = np.where(
            np.isnan(week_scatter), month_scatter, np.hypot(week_scatter, month_scatter) / np.sqrt(2)
        )
        return cls(mm, features, np.hypot(scatter, LEAST_NOISE_MM))

    def terms(self, days: int) -> tuple[Floats, Floats]:
        """The terms of the regression for so many days ahead, and the size of the error to expect."""
        terms = self.features * [1, days, days, days]
        moved_mm = np.sqrt((terms[..., 1:] ** 2).mean(axis=-1))
        return terms, np.hypot(self.noise_mm * np.sqrt(1 + days / 2), moved_mm / 2)


def quantiles_mm(recent: Recent, last_days: np.ndarray, days: int) -> Floats:
    """The quantiles of each instrument's movement, so many days after its last reading."""
    terms, scale_mm = recent.terms(days)
    past = slice(-MEMORY_DAYS, None)
    x = (terms / scale_mm[..., None])[:-days][past].reshape(-1, len(PRIOR))
    y = ((recent.mm[days:] - recent.mm[:-days]) / scale_mm[:-days])[past].ravel()
    is_known = np.isfinite(y) & np.isfinite(x).all(axis=1)
    x, y = x[is_known], y[is_known]
    # Forecasts made on successive days overlap, and a wild one must not set the factors.
    weight = 1 / days / np.maximum(1, np.abs(y - x @ PRIOR) / 1.5)
    ridge = PRIOR_COUNT / WEEK_DAYS * np.eye(len(PRIOR))
    factors = PRIOR + np.linalg.solve(x.T * weight @ x + ridge, x.T * weight @ (y - x @ PRIOR))
    errors = y - x @ factors
    errors = np.quantile(np.r_[errors, -errors, np.tile(PRIOR_ERRORS, days)], LEVELS)
    now = last_days, np.arange(len(last_days))
    return (recent.mm[now] + terms[now] @ factors)[:, None] + scale_mm[now][:, None] * errors


def exceedance(samples_mm: Floats, limits_mm: Floats) -> Floats:
    """The probability of having exceeded a limit by each day, from samples (instruments, days, samples)."""
    by_then = np.maximum.accumulate((samples_mm > limits_mm[:, None, None]).mean(axis=-1), axis=1)
    return np.where(np.isnan(limits_mm[:, None]), np.nan, by_then)


def _lines(mm: Floats, window_days: int) -> tuple[Floats, Floats, Floats]:
    """Of the least-squares line through each day's window: its value on that day, slope and scatter."""
    is_read, day = np.isfinite(mm), np.arange(len(mm), dtype=float)[:, None]
    read_mm = np.nan_to_num(mm)
    totals = np.cumsum([is_read, is_read * day, is_read * day**2, read_mm, read_mm * day, read_mm**2], axis=1)
    totals[:, window_days + 1 :] = totals[:, window_days + 1 :] - totals[:, : -window_days - 1]
    count = np.where(is_read & (totals[0] >= LEAST_READINGS), totals[0], np.nan)
    t, tt, u, tu, uu = totals[1:] / count
    slope = (tu - t * u) / (tt - t**2)
    variance = np.maximum(0, uu - u**2 - slope * (tu - t * u)) * count / (count - 2)
    return u + slope * (day - t), slope, np.sqrt(variance)
