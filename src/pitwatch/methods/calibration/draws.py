"""Figures from draws, of which those with no equilibrium are infinite."""

from collections.abc import Sequence

import numpy as np

from pitwatch.methods.arrays import Floats


def percentiles(draws: Floats, percents: Sequence[float]) -> Floats:
    """Over the first axis. One that falls among the draws with no equilibrium is NaN."""
    points = np.sort(draws, axis=0)[(np.array(percents) / 100 * len(draws)).astype(int)]
    return np.where(np.isfinite(points), points, np.nan)


def chance_above(draws: Floats, limit: float | None) -> float | None:
    """Having no equilibrium passes every limit."""
    return None if limit is None else float(1 - np.mean(draws <= limit))
