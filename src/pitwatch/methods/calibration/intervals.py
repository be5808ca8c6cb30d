"""Percentiles and probabilities from samples. A sample with no equilibrium is infinite or NaN."""

from typing import Any, NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats


class Interval(NamedTuple):
    """A median and its 90% interval. Each is a number, or an array of them along the wall or the ground."""

    p05: Any
    p50: Any
    p95: Any

    @classmethod
    def of(cls, samples: Floats) -> "Interval":
        """The percentiles over the first axis. One that falls among samples with no equilibrium is NaN."""
        points = np.sort(samples, axis=0)[(np.array([0.05, 0.5, 0.95]) * len(samples)).astype(int)]
        return cls(*np.where(np.isfinite(points), points, np.nan))


def probability_above(samples: Floats, limit: float) -> float:
    """The share of the samples that exceed the limit. One with no equilibrium exceeds every limit."""
    return float(1 - np.mean(samples <= limit))
