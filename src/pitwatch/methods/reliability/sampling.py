"""Failure probabilities by sampling, each with a standard error from independent replicates.

A margin that is NaN counts as a failure.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.reliability.form import DesignPoint, length
from pitwatch.methods.reliability.nataf import Joint, LimitState, margins

REPLICATE = 256
FIRST_REPLICATES = 16
REPLICATES_AT_ONCE = 32
# Sampling stops at the smaller of this share of the probability and the error of so many plain samples.
RELATIVE_ERROR = 0.05
PLAIN_SAMPLES_TO_MATCH = 4e6


@dataclass(frozen=True)
class Estimate:
    """A sampled probability of failure."""

    pf: float
    error: float
    """Its standard error."""
    beta: float | None
    """The index with that pf; None if every sample came out alike."""
    calls: int

    @classmethod
    def of_replicates(cls, shares: Floats, calls: int, of_failure: bool = True) -> "Estimate":
        """Averages independent estimates of the probability of failure, or else of survival."""
        share = min(1.0, float(shares.mean()))
        beta = float(ndtri(share)) * (-1 if of_failure else 1) if 0 < share < 1 else None
        return cls(share if of_failure else 1 - share, _standard_error(shares), beta, calls)


def fails(limit_state: LimitState, joint: Joint, u: Floats) -> Bools:
    """Marks the rows of standard normals at which the margin is negative or NaN."""
    return ~(margins(limit_state, joint.values(u)) >= 0)


def latin_hypercube(
    limit_state: LimitState, joint: Joint, rng: np.random.Generator, samples: int = 100_000
) -> Estimate:
    """Monte Carlo on Latin hypercubes. If no sample fails, the error is that of one failure."""

    def replicates(count: int) -> Floats:
        u = rng.permuted(_stratified(rng, (joint.dimension, count, REPLICATE)), axis=-1)
        failed = fails(limit_state, joint, u.reshape(joint.dimension, count * REPLICATE).T)
        return failed.reshape(count, REPLICATE).mean(axis=1)

    shares = _replicated(replicates, samples, lambda shares: False)
    calls = len(shares) * REPLICATE
    estimate = Estimate.of_replicates(shares, calls)
    return Estimate(estimate.pf, max(estimate.error, 1 / calls), estimate.beta, calls)


def importance_sampling(
    limit_state: LimitState,
    joint: Joint,
    points: Sequence[DesignPoint],
    rng: np.random.Generator,
    most_samples: int = 2**18,
) -> Estimate:
    """Samples about the design points, stratified along each one's direction, until the error is small."""
    of_failure = points[0].beta >= 0
    likelihood = ndtr([-abs(point.beta) for point in points])
    # Half the samples are shared evenly, in case FORM misjudged a point.
    portions = np.cumsum(likelihood / likelihood.sum() + 1 / len(points)) / 2
    counts = np.diff(np.round(REPLICATE * portions).astype(int), prepend=0)
    centres = np.array([point.standard for point in points])

    def replicates(count: int) -> Floats:
        parts = [_about(centre, count, size, rng) for centre, size in zip(centres, counts, strict=True)]
        u = np.concatenate(parts, axis=1).reshape(count * REPLICATE, joint.dimension)
        density_ratio = np.exp(u @ centres.T - (centres**2).sum(axis=1) / 2) @ (counts / REPLICATE)
        rare = fails(limit_state, joint, u) == of_failure
        return (rare / density_ratio).reshape(count, REPLICATE).mean(axis=1)

    shares = _replicated(replicates, most_samples, _precise)
    return Estimate.of_replicates(shares, len(shares) * REPLICATE, of_failure)


def _stratified(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Standard normals, one from each of the equally likely strata along the last axis."""
    return ndtri(np.clip((np.arange(shape[-1]) + rng.random(shape)) / shape[-1], 1e-16, 1 - 1e-16))


def _about(centre: Floats, count: int, size: int, rng: np.random.Generator) -> Floats:
    u = rng.standard_normal((count, size, len(centre)))
    if distance := length(centre):
        direction = centre / distance
        u += (distance + _stratified(rng, (count, size)) - u @ direction)[..., None] * direction
    return u


def _replicated(
    replicates: Callable[[int], Floats], samples: int, enough: Callable[[Floats], bool]
) -> Floats:
    shares = replicates(FIRST_REPLICATES)
    while (left := math.ceil(samples / REPLICATE) - len(shares)) > 0 and not enough(shares):
        shares = np.append(shares, replicates(min(left, REPLICATES_AT_ONCE)))
    return shares


def _standard_error(shares: Floats) -> float:
    # Scaled first, since the square of a tiny probability underflows.
    scale = float(shares.max()) or 1.0
    return scale * float((shares / scale).std(ddof=1)) / math.sqrt(len(shares))


def _precise(shares: Floats) -> bool:
    share = min(1.0, float(shares.mean()))
    wanted = min(RELATIVE_ERROR * share, math.sqrt(share * (1 - share) / PLAIN_SAMPLES_TO_MATCH))
    return _standard_error(shares) < wanted
