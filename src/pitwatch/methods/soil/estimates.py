"""A soil property's mean from lab results: Student's t, and the conjugate update with a real prior."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pitwatch.methods.arrays import Floats

FULL_FREEDOM = 5
"""Degrees of freedom of six results, the fewest whose own scatter is relied on."""


@dataclass(frozen=True)
class Estimate:
    """One method's estimate of a soil property's mean."""

    mean: float
    sd: float
    """Scatter between samples."""
    sd_of_mean: float
    low: float
    high: float
    """The mean's 95% interval."""
    cautious: float
    """The mean's 5% fractile: Eurocode 7's characteristic value where the ground averages."""
    count: float
    """The results that the method believes it has."""

    @property
    def standard_value(self) -> float:
        """(1 - (1.704/sqrt(n) + 4.678/n^2) cov) mean (Wei et al. 2021, eq. 9-10), never below 0."""
        return max(0.0, self.mean - (1.704 / math.sqrt(self.count) + 4.678 / self.count**2) * self.sd)


@dataclass(frozen=True)
class Spread:
    """What is known of a property's scatter before any test."""

    typical_cov: float
    least_sd: float
    """The resolution of the test."""


def student(mean: float, sd: float, count: float, freedom: float) -> Estimate:
    """The estimate whose mean is distributed as mean + t(freedom) sd / sqrt(count).

    With 2 degrees of freedom t has no variance, so 3 are used for the standard deviation of the mean.
    """
    scale = sd / math.sqrt(count)
    radius, margin = (float(stdtrit(freedom, level)) * scale for level in (0.975, 0.95))
    inflation = math.sqrt(max(freedom, 3) / (max(freedom, 3) - 2))
    return Estimate(mean, sd, scale * inflation, mean - radius, mean + radius, mean - margin, count)


def classical(results: Floats) -> Estimate:
    """The sample mean, with Student's interval on n - 1 degrees of freedom."""
    return student(float(results.mean()), float(results.std(ddof=1)), len(results), len(results) - 1)


def working_scatter(results: Floats, spread: Spread, level: float) -> tuple[float, int]:
    """The scatter and its degrees of freedom, under a weak prior that only ever widens it.

    Fewer than six results are topped up to five degrees of freedom at the typical scatter for that level.
    Identical results say nothing of scatter, so they take the typical one too.
    """
    typical = spread.typical_cov * level
    own = len(results) - 1
    freedom = max(own, FULL_FREEDOM)
    if np.ptp(results) == 0:
        return typical, freedom
    sd = max(float(results.std(ddof=1)), spread.least_sd)
    return math.sqrt((own * sd**2 + (freedom - own) * max(sd, typical) ** 2) / freedom), freedom


def posterior(results: Floats, spread: Spread, prior: tuple[float, float] | None = None) -> Estimate:
    """The normal-inverse-gamma update on the real n. `prior` is a mean and its standard deviation s0 > 0.

    The prior counts as k = s^2/s0^2 results, so its weight is free of units and grows as it tightens:
    mean = (n xbar + k mu0)/(n + k), (nu + 1) sn^2 = nu s^2 + n k/(n + k) (xbar - mu0)^2.
    With no prior and six results or more, this is Student's interval.
    """
    n, mean = len(results), float(results.mean())
    if prior is None:
        sd, freedom = working_scatter(results, spread, mean)
        return student(mean, sd, n, freedom)
    prior_mean, prior_sd = prior
    sd, freedom = working_scatter(results, spread, max(mean, prior_mean))
    sd = max(sd, spread.least_sd)
    k = (sd / prior_sd) ** 2
    squares = freedom * sd**2 + n * k / (n + k) * (mean - prior_mean) ** 2
    return student(
        (n * mean + k * prior_mean) / (n + k), math.sqrt(squares / (freedom + 1)), n + k, freedom + 1
    )


def conflicts(results: Floats, spread: Spread, prior: tuple[float, float]) -> bool:
    """Whether the results' mean lies outside the 99% interval that the prior predicts for it."""
    mean = float(results.mean())
    sd, freedom = working_scatter(results, spread, mean)
    predicted_sd = math.sqrt(prior[1] ** 2 + sd**2 / len(results))
    return bool(abs(mean - prior[0]) > stdtrit(freedom, 0.995) * predicted_sd)


def min_samples(mean: float, sd: float, tolerance: float) -> int | None:
    """The least n, from 3, with t(n - 1) sd / sqrt(n) <= tolerance mean; None if the mean is 0."""
    if mean <= 0:
        return None
    ratio = sd / (tolerance * mean)
    n = max(3, math.floor((1.9599 * ratio) ** 2))
    while stdtrit(n - 1, 0.975) * ratio > math.sqrt(n):
        n += 1 + n // 10_000
    return n
