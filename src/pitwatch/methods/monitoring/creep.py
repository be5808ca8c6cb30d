"""Whether a quantity is slowing as it should while nothing is excavated."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.monitoring.track import Track

# Sound ground creeps as ln(1 + t / c). With c this long, consolidation and slow creep pass too.
CREEP_DAYS = 7.0
SPANS_DAYS = (7.0, 14.0, 28.0)
LEAST_READINGS = 5
SIGNIFICANT_SD = 3.0


@dataclass(frozen=True)
class Creep:
    """The rate in the last part of a rest, beside the greatest that its earlier part leads one to expect."""

    rate: float
    expected_rate: float
    days: float
    """The length of that last part."""
    excess: float
    """The movement in it beyond what was expected; 0 if that is within the noise."""
    step: float
    """Any sudden change in it."""


def creep_at_rest(track: Track, rest_day: float) -> Creep | None:
    """Compares the last week, fortnight, month and half of the rest with the time before; gives the worst.

    Growth counts as positive. None if there are fewer than five readings since `rest_day`.
    """
    days = track.cleaned.days[track.cleaned.days >= rest_day]
    if len(days) < LEAST_READINGS:
        return None
    half, found = (days[-1] - days[0]) / 2, []
    for span in (*(each for each in SPANS_DAYS if each < half), half):
        split = days[np.clip(np.searchsorted(days, days[-1] - span), 1, len(days) - 3)]
        early, late = track.trend(days[0], split), track.trend(split)
        assert early and late
        # The mean rates of ln(1 + t / c) in the two parts.
        first, middle, last = np.log(CREEP_DAYS + np.array([days[0], split, days[-1]]) - rest_day)
        share = (last - middle) / (days[-1] - split) / ((middle - first) / (split - days[0]))
        expected, rate = share * max(0.0, early.mean_rate), min(late.rate, late.mean_rate)
        is_clear = rate - expected > SIGNIFICANT_SD * np.hypot(late.mean_rate_sd, share * early.mean_rate_sd)
        excess = is_clear * (rate - expected) * (days[-1] - split)
        found.append(Creep(rate, expected, days[-1] - split, excess, late.step))
    return max(found, key=lambda each: (each.excess, each.step))
