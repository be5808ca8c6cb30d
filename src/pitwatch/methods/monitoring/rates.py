"""How fast an instrument's readings change."""

import numpy as np

from pitwatch.methods.arrays import Floats, Ints

DAILY_GAP_DAYS = 20 / 24
"""Readings this far apart count as different days' surveys."""


def previous_survey(days: Floats) -> Ints:
    """For each reading, the latest one from an earlier day's survey; -1 if there is none."""
    return np.searchsorted(days, days - DAILY_GAP_DAYS + 1e-9, side="right") - 1


def daily_rates(days: Floats, values: Floats) -> Floats:
    """Signed change per day, of shape (times, points); NaN at a point's first reading and where it has none.

    Each reading is compared with the one before it and with the previous day's, and the faster counts. The
    interval is taken as a day at least, so noise between readings hours apart is not magnified, while steady
    creep read hourly still adds up. Across a gap, the rate is the mean over the gap.
    """
    rates = np.full(values.shape, np.nan)
    for point in range(values.shape[1]):
        read = np.flatnonzero(np.isfinite(values[:, point]))
        if len(read) < 2:
            continue
        times, series = days[read], values[read, point]
        since_last, since_yesterday = (
            (series[1:] - series[earlier]) / np.maximum(1.0, times[1:] - times[earlier])
            for earlier in (np.arange(len(read) - 1), previous_survey(times)[1:].clip(0))
        )
        rates[read[1:], point] = np.where(
            abs(since_last) >= abs(since_yesterday), since_last, since_yesterday
        )
    return rates


def sustained(days: Floats, speeds: Floats) -> Floats:
    """The least speed of three surveys running, on different days; NaN until there are three."""
    before = previous_survey(days)
    padded, earlier = np.append(speeds, np.nan), np.append(before, -1)
    return np.minimum(speeds, np.minimum(padded[before], padded[earlier[before]]))
