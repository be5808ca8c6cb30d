"""What an instrument's own past says of its errors."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats, Ints

MEMORY_READINGS = 60
DRIFT_LAG = 3
# The least counts of differences from which the scatter, and the drift, are learnt.
LEAST_FOR_SCATTER, LEAST_FOR_DRIFT = 3, 20
# Two estimates of one variance differ by this factor by chance, and some scatter always remains.
SAMPLING_ALLOWANCE, MOST_DRIFT_SHARE = 1.5, 0.7
# A variance from so few differences may well be twice what it seems, and is taken so.
FEW_DIFFERENCES = 4
# An instrument that repeats itself this often shows its resolution in its smallest usual change.
REPEAT_SHARE = 0.15


@dataclass(frozen=True)
class Noise:
    """A reading's error is independent scatter, plus a drift that wanders as a random walk."""

    sd: float
    """The standard deviation of the scatter, which includes the rounding of the readings."""
    drift: float = 0.0
    """The standard deviation of one day's drift."""
    resolution: float = 0.0
    """The step in which the instrument reads; 0 if that is too fine to show."""

    @classmethod
    def of(cls, days: Floats, values: Floats, periods: Ints, least_sd: float) -> "Noise":
        """Learns the errors from the last 60 readings, by differences that cancel any smooth movement.

        At a lag of k readings their variance is 5 sd^2 + 1.5 k q, where q is the drift's variance in one
        interval. Lags of 1 and 3 give both. Spikes and steps are capped, so that they count little.
        """
        days, values, periods = days[-MEMORY_READINGS:], values[-MEMORY_READINGS:], periods[-MEMORY_READINGS:]
        changes = np.abs(np.diff(values))
        moved = changes[changes > 1e-9]
        is_coarse = 0 < len(moved) < (1 - REPEAT_SHARE) * len(changes)
        resolution = float(np.quantile(moved, 0.25, method="lower")) if is_coarse else 0.0
        near, is_within = _differences(days, values, periods, 1)
        if is_within.sum() >= LEAST_FOR_SCATTER:
            near = near[is_within]
        far, is_within = _differences(days, values, periods, DRIFT_LAG)
        variance, walk = _capped_variance(near, resolution), 0.0
        # The latest readings are those that a rule is about to judge, and must not excuse themselves.
        if len(far := far[is_within][:-DRIFT_LAG]) >= LEAST_FOR_DRIFT:
            added = _capped_variance(far, resolution) - SAMPLING_ALLOWANCE * variance
            walk = float(np.clip(added / (DRIFT_LAG - 1), 0, MOST_DRIFT_SHARE * variance)) / 1.5
        scatter = max((variance - 1.5 * walk) / 5, least_sd**2, resolution**2 / 12)
        scatter *= 1 + FEW_DIFFERENCES / max(1, len(near))
        return cls(scatter**0.5, (walk / np.median(np.diff(days))) ** 0.5 if walk else 0.0, resolution)

    def of_change(self, days: float) -> float:
        """The standard deviation of the difference between two readings that are so many days apart."""
        return float(np.sqrt(2 * self.sd**2 + self.drift**2 * days))

    def covariance(self, age_days: Floats) -> Floats:
        """The covariance of readings of those ages, with the drift counted back from the last one."""
        return self.sd**2 * np.eye(len(age_days)) + self.drift**2 * np.minimum.outer(age_days, age_days)


def _differences(days: Floats, values: Floats, periods: Ints, lag: int) -> tuple[Floats, np.ndarray]:
    """How each reading's departure from the line between its neighbours differs from the next one's."""
    before, own, after = slice(None, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
    share = (days[own] - days[before]) / (days[after] - days[before])
    departures = values[own] - (1 - share) * values[before] - share * values[after]
    changes = np.cumsum(np.diff(periods, prepend=periods[:1]) != 0)
    return departures[lag:] - departures[:-lag], changes[3 * lag :] == changes[: -3 * lag]


def _capped_variance(differences: Floats, resolution: float) -> float:
    if not len(differences):
        return 0.0
    cap = 3 * max(1.48 * float(np.median(np.abs(differences))), resolution)
    return float(np.mean(np.minimum(np.abs(differences), cap) ** 2))
