"""The rise of undrained strength with depth, as a straight line through the lab's results."""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.estimates import FULL_FREEDOM, Spread

# Over a shorter range a slope is scatter, and would be carried far beyond the samples.
LEAST_RANGE_M = 1.0
MOST_PAIRED = 400


@dataclass(frozen=True)
class Gradient:
    """The rise of su in kPa per metre of depth, with its standard deviation."""

    mean: float
    sd: float


def robust_gradient(depths_m: Floats, results: Floats) -> float:
    """The median of the slopes between pairs (Theil and Sen), against which outliers can be seen."""
    kept = np.argsort(depths_m, kind="stable")[:: 1 + len(depths_m) // MOST_PAIRED]
    down_m, rise = (each[kept, None] - each[kept] for each in (depths_m, results))
    apart = down_m >= LEAST_RANGE_M
    return float(np.median(rise[apart] / down_m[apart])) if apart.any() else 0.0


def gradient(
    depths_m: Floats, results: Floats, spread: Spread, prior: tuple[float, float] | None
) -> Gradient | None:
    """The conjugate update of the slope, g = (Sxy + k g0) / (Sxx + k) with k = s^2 / s0^2.

    With no prior, g0 = 0 and s0 is the slope that would change su by its own mean over the samples' range.
    Too few results to show their scatter s are topped up at the typical one, as a mean's are.
    """
    if len(results) < 3 or np.ptp(depths_m) < LEAST_RANGE_M:
        return None
    down_m, above = depths_m - depths_m.mean(), results - results.mean()
    sxx, sxy, own = down_m @ down_m, down_m @ above, len(results) - 2
    sd = max(spread.least_sd, float(np.linalg.norm(above - sxy / sxx * down_m)) / math.sqrt(own))
    freedom = max(own, FULL_FREEDOM)
    variance = (own * sd**2 + (freedom - own) * max(sd, spread.typical_cov * results.mean()) ** 2) / freedom
    prior_mean, prior_sd = prior or (0.0, max(results.mean(), spread.least_sd) / np.ptp(depths_m))
    k = variance / prior_sd**2
    return Gradient(
        (sxy + k * prior_mean) / (sxx + k), math.sqrt(variance / (sxx + k) * freedom / (freedom - 2))
    )
