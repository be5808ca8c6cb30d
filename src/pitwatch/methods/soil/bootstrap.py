"""Rubin's Bayesian bootstrap: the results reweighted by flat Dirichlet weights."""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.estimates import Estimate

RESAMPLES = 2000
FISHER_PRIOR_COUNT = 4
"""A prior sd of 0.5 on Fisher's z, about no correlation."""


@dataclass(frozen=True)
class Correlation:
    """The correlation of n pairs of c and phi, its 95% interval, and the shrunk value that is used."""

    n: int
    correlation: float
    low: float
    high: float
    shrunk: float


def _weights(count: int, rng: np.random.Generator) -> Floats:
    weights = rng.standard_exponential((RESAMPLES, count))
    return weights / weights.sum(axis=1, keepdims=True)


def bayes_bootstrap(results: Floats, rng: np.random.Generator) -> Estimate:
    """Estimates the mean from random reweightings of the results.

    Small samples give too narrow an interval.
    """
    means = _weights(len(results), rng) @ results
    low, cautious, high = (float(value) for value in np.quantile(means, [0.025, 0.05, 0.975]))
    mean, sd = float(results.mean()), float(results.std(ddof=1))
    return Estimate(mean, sd, float(means.std()), low, high, cautious, len(results))


def correlation(c: Floats, phi: Floats, rng: np.random.Generator) -> Correlation | None:
    """The correlation of c and phi. None with fewer than six pairs, or if either does not vary.

    A negative correlation makes a wall look safer, and a small sample may show one by accident. The value
    that is used is therefore shrunk to tanh(atanh(r) (n - 3)/(n - 3 + 4)).
    """
    n = len(c)
    if n < 6 or np.ptp(c) == 0 or np.ptp(phi) == 0:
        return None
    x, y = ((values - values.mean()) / values.std() for values in (c, phi))
    mean_x, mean_y, xx, yy, xy = np.array([x, y, x * x, y * y, x * y]) @ _weights(n, rng).T
    resampled = (xy - mean_x * mean_y) / np.sqrt((xx - mean_x**2) * (yy - mean_y**2))
    low, high = (float(value) for value in np.quantile(resampled, [0.025, 0.975]).clip(-1, 1))
    r = float(np.clip(np.mean(x * y), -1, 1))
    fisher_z = math.atanh(max(-0.95, min(0.95, r)))
    return Correlation(n, r, low, high, math.tanh(fisher_z * (n - 3) / (n - 3 + FISHER_PRIOR_COUNT)))
