"""The daily course of one quantity, cleared of spikes and temperature."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.monitoring.noise import Noise
from pitwatch.methods.monitoring.quality import excursions
from pitwatch.methods.monitoring.trend import Trend, fit_trend

CLEAR_SD = 4.0
"""A change counts as real from this many standard deviations."""
PRESENT_DAYS, PRESENT_READINGS = 7.0, 4
# A restrained steel strut of 600 mm diameter changes by less than this.
MOST_KN_PER_DEGREE = 45.0


@dataclass(frozen=True)
class Track:
    """One value for each day that was read, and the period of the work to which each belongs."""

    days: Floats
    values: Floats
    periods: Ints
    least_sd: float

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, which: slice | Bools) -> "Track":
        return replace(self, days=self.days[which], values=self.values[which], periods=self.periods[which])

    @cached_property
    def noise(self) -> Noise:
        """The instrument's errors, as its readings up to the last one show them."""
        return Noise.of(self.days, self.values, self.periods, self.least_sd)

    @cached_property
    def cleaned(self) -> "Track":
        """The track without its spikes. The last reading stays, since only the next can explain it."""
        return self[excursions(self.values) <= CLEAR_SD * self.noise.sd]

    @property
    def period_start(self) -> int:
        """The index of the first reading of the last period."""
        return int(np.flatnonzero(self.periods != self.periods[-1]).max(initial=-1)) + 1

    def trend(self, since_day: float, until_day: float = np.inf) -> Trend | None:
        """The trend of the readings between two days; None if there are fewer than two."""
        own = self.cleaned[(self.cleaned.days >= since_day) & (self.cleaned.days <= until_day)]
        return fit_trend(own.days, own.values, self.noise) if len(own) > 1 else None

    @cached_property
    def present(self) -> Trend | None:
        """The trend of the last week, or of the last four readings if they span more."""
        days = self.cleaned.days
        return (
            self.trend(min(days[-1] - PRESENT_DAYS, days[-PRESENT_READINGS:][0])) if len(days) > 2 else None
        )

    @property
    def rate(self) -> float | None:
        """The present rate: 0 if it does not stand out from the noise, and None with under three readings."""
        if self.present is None:
            return None
        return self.present.rate * (abs(self.present.rate) > CLEAR_SD * self.present.rate_sd)

    def level_on(self, day: float) -> float:
        """The value on that day, between the readings that are no spikes."""
        return float(np.interp(day, self.cleaned.days, self.cleaned.values))

    def rise(self, start_day: float, end_day: float, wait_days: float) -> float | None:
        """The change between two days beyond any growth before them; 0 if it is within the noise.

        None if the instrument was not read before the first day, and within `wait_days` after the second.
        """
        before, after = self[self.days < start_day + 0.5], int(np.searchsorted(self.days, end_day - 0.5))
        if not 0 < len(before) <= after < len(self) or self.days[after] > end_day + wait_days:
            return None
        level, rate, waited = before.values[-1], 0.0, self.days[after] - before.days[-1]
        if trend := before.trend(max(before.days[-1] - PRESENT_DAYS, before.days[before.period_start])):
            level, rate = trend.level, max(0.0, trend.rate - trend.rate_sd)
        rise = float(self.values[after] - level - rate * waited)
        return rise * (abs(rise) > CLEAR_SD * before.noise.of_change(waited) / np.sqrt(2))

    def at_mean_temperature(self, temperatures_c: Floats) -> "Track":
        """A support's force without the part that follows the temperature, which is NaN where unknown.

        The factor is the median of the day-to-day ratios, weighted by the change of temperature.
        """
        warmer, gained = np.diff(temperatures_c), np.diff(self.values)
        is_used = (np.abs(warmer) >= 1) & (np.diff(self.periods) == 0)
        if is_used.sum() < 2:
            return self
        ratios, weights = (gained / np.where(is_used, warmer, 1))[is_used], np.abs(warmer[is_used])
        order = np.argsort(ratios)
        factor = ratios[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
        known = np.isfinite(temperatures_c)
        warmth = np.interp(self.days, self.days[known], temperatures_c[known]) - temperatures_c[known].mean()
        return replace(self, values=self.values - np.clip(factor, 0, MOST_KN_PER_DEGREE) * warmth)
