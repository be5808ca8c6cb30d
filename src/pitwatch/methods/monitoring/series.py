"""One instrument's readings as an array, and what can be told from its recent course."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pitwatch.methods.arrays import Floats

Times = NDArray[np.datetime64]

# What a wall's period means: excavation is under way, or nothing says whether it is. Rests count from 0.
EXCAVATING, UNDECLARED = -1, -2
NOISE_READINGS = 30
# Two lunar tides, which is also close to the daily cycle of temperature.
CYCLE_DAYS, LEAST_IN_A_CYCLE = 24.84 / 24, 6
# A wall cannot bend between depths this close, so a step at one of them alone is a fault of the probe.
CLOSE_M = 1.01
LEAST_DEPTHS = 10
LONE_RATIO = 2.5


@dataclass(frozen=True)
class Series:
    """The readings of one instrument in order of time, at one depth or at several."""

    times: Times
    points_m: Floats
    """Depths; a single zero for an instrument that reads at one point."""
    values: Floats
    """Shape (times, points), with NaN where unread."""

    @classmethod
    def of(cls, times: Times, depths_m: Floats, read: Floats) -> "Series":
        """Builds the series from single readings, in any order."""
        times, row = np.unique(times, return_inverse=True)
        points_m, column = np.unique(depths_m, return_inverse=True)
        values = np.full((len(times), len(points_m)), np.nan)
        # Of two readings of one point at one time, the larger is written last and stays.
        order = np.argsort(np.abs(read), kind="stable")
        values[row[order], column[order]] = read[order]
        return cls(times, points_m, values)

    @classmethod
    def empty(cls) -> "Series":
        """The series of an instrument that has never been read."""
        return cls(np.empty(0, "datetime64[us]"), np.empty(0), np.empty((0, 0)))

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def moments(self) -> list[datetime]:
        """The time of each reading, as a datetime."""
        return self.times.astype("datetime64[us]").tolist()

    @cached_property
    def days(self) -> Floats:
        """The time of each reading, in days since the start of 2000."""
        return as_days(self.times)

    @cached_property
    def filled(self) -> Floats:
        """A point that was not read stands where it last did, or before that where it first will."""
        read = np.isfinite(self.values)
        first = read.argmax(axis=0)
        latest = np.maximum.accumulate(np.where(read, np.arange(len(read))[:, None], first), axis=0)
        return np.take_along_axis(self.values, np.maximum(latest, first), axis=0)

    @cached_property
    def speeds(self) -> Floats:
        """Each point's change per day over the last three intervals; 0 until there are three."""
        days, values, speeds = self.days, self.filled, np.zeros(self.values.shape)
        speeds[3:] = (values[3:] - values[:-3]) / (days[3:] - days[:-3])[:, None]
        return speeds

    @cached_property
    def views(self) -> Floats:
        """Shape (times, views): see `_viewpoints`."""
        return self.filled @ _viewpoints(self.points_m)

    def daily(self) -> "Series":
        """The last reading of each day."""
        last = np.flatnonzero(np.diff(np.floor(self.days), append=np.inf))
        return Series(self.times[last], self.points_m, self.values[last])

    def without_lone_points(self) -> "Series":
        """A depth that steps alone is moved as its neighbours were."""
        values = self.values.copy()
        if len(self.points_m) >= LEAST_DEPTHS and np.median(np.diff(self.points_m)) <= CLOSE_M:
            beside = np.abs(np.arange(len(self.points_m)) + np.array([[-1], [1]]))
            beside[:, 0], beside[:, -1] = (1, 2), (len(self.points_m) - 2, len(self.points_m) - 3)
            for index in range(1, len(values)):
                step = values[index] - values[index - 1]
                around = step[beside].mean(axis=0)
                lone = np.abs(step) > np.maximum(1.0, LONE_RATIO * np.abs(step[beside]).max(axis=0))
                values[index, lone] = (values[index - 1] + around)[lone]
        return replace(self, values=values)

    def without_cycles(self) -> "Series":
        """Each day's last reading, or the mean of the 24.84 hours before it if a logger read them."""
        ends = np.flatnonzero(np.diff(np.floor(self.days), append=np.inf))
        starts = np.searchsorted(self.days, self.days[ends] - CYCLE_DAYS + 0.01)
        times, values = self.times[ends], self.values[ends]
        is_logged = (ends - starts + 1 >= LEAST_IN_A_CYCLE) & (
            self.days[ends] - self.days[starts] > CYCLE_DAYS / 2
        )
        for day in np.flatnonzero(is_logged):
            own = slice(starts[day], ends[day] + 1)
            middle = times[day] - (times[day] - self.times[own]).mean()
            # A day with few readings must not fall before the one that it follows.
            if not day or middle > times[day - 1]:
                times[day], values[day] = middle, self.filled[own].mean(axis=0)
        return Series(times, self.points_m, values)

    def near(self, depth_m: float) -> Floats:
        """At each reading, the mean of the points within a metre of that depth, or else the nearest point."""
        apart_m = np.abs(self.points_m - depth_m)
        return self.filled[:, apart_m <= max(CLOSE_M, apart_m.min())].mean(axis=1)


def _viewpoints(points_m: Floats) -> Floats:
    """Weights (points, views): each stretch of a casing, and each against those above and below it.

    A probe's errors add up along the casing, so most of them cancel in the second kind.
    """

    def near(depths_m: Floats) -> Floats:
        apart_m = np.abs(points_m[:, None] - depths_m)
        weights = apart_m <= np.maximum(CLOSE_M, apart_m.min(axis=0))
        return weights / weights.sum(axis=0)

    if len(points_m) == 1:
        return np.ones((1, 1))
    centres_m, reach_m = points_m[:: max(1, len(points_m) // 12)], np.ptp(points_m) / 3
    return np.hstack(
        [near(centres_m), near(centres_m) - (near(centres_m - reach_m) + near(centres_m + reach_m)) / 2]
    )


def as_days(times: Times) -> Floats:
    """Converts times to days since the start of 2000."""
    return (times - np.datetime64("2000-01-01")) / np.timedelta64(1, "D")


def noise_sd(values: Floats) -> Floats:
    """The standard deviation of one reading: 1.48 / sqrt(6) times the median second difference in time."""
    bends = np.abs(np.diff(values[-NOISE_READINGS:], 2, axis=0))
    if not len(bends):
        return np.zeros(values.shape[1:])
    middle = np.isfinite(bends).sum(axis=0, keepdims=True) // 2
    return 0.605 * np.nan_to_num(np.take_along_axis(np.sort(bends, axis=0), middle, axis=0)[0])
