"""The method of Wei et al. (2021): grow the sample, then update as if the grown values were evidence.

They are not, so its interval is far too narrow. It is kept for comparison, and depends on the units.
"""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.estimates import Estimate

GROWN_COUNT = 500
GROUP = 6


@dataclass(frozen=True)
class Update:
    """The parameters of the normal-inverse-gamma posterior."""

    freedom: float
    count: float
    location: float
    squares: float
    """nu sn^2."""


def grow(results: Floats, rng: np.random.Generator) -> Floats:
    """Grows the sample to 500 values by extrapolating from random groups of six (eq. 1-6).

    Each sorted group adds x1 - (x2 - x1)/(x1 x2) and xh + (xh + x[h-1])/(xh x[h-1]). Where a product is 0 the
    end value is repeated, and no value falls below 0.
    """
    grown = results
    while len(grown) < GROWN_COUNT:
        size = min(GROUP, len(grown))
        groups = np.sort(rng.permutation(grown)[: len(grown) // size * size].reshape(-1, size))
        first, second, penultimate, last = groups[:, [0, 1, -2, -1]].T
        below = first - _ratio(second - first, first * second)
        above = last + _ratio(last + penultimate, last * penultimate)
        grown = np.concatenate([grown, np.column_stack([below.clip(0), above]).ravel()])[:GROWN_COUNT]
    return grown


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)


def update(prior_mean: float, prior_variance: float, n: int, mean: float, variance: float) -> Update:
    """Table 2's hyperparameters: k = v0/v and nu = n + 2 mu0. Eq. 12 as printed lacks the n on the mean."""
    k = prior_variance / variance if variance else 1.0
    squares = (n - 1) * variance + 2 * prior_variance + n * k / (n + k) * (mean - prior_mean) ** 2
    return Update(n + 2 * prior_mean, n + k, (n * mean + k * prior_mean) / (n + k), squares)


def estimate(updated: Update, n: int, variance: float) -> Estimate:
    """Eq. 7-8: the highest-density interval, in the large-sample normal form."""
    mean, scale = updated.location, math.sqrt(updated.squares / updated.freedom / updated.count)
    return Estimate(
        mean, math.sqrt(variance), scale, mean - 1.96 * scale, mean + 1.96 * scale, mean - 1.645 * scale, n
    )


def expanded(results: Floats, rng: np.random.Generator) -> Estimate:
    """Estimates the mean as Wei et al.

    (2021) do: the real results are the prior, and the grown ones the sample.
    """
    grown = grow(results, rng)
    variance = float(grown.var(ddof=1))
    updated = update(
        float(results.mean()), float(results.var(ddof=1)), len(grown), float(grown.mean()), variance
    )
    return estimate(updated, len(grown), variance)
