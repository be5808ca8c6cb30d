"""Frost-heave grades by entropy weights and normal clouds (Wang et al. 2022).

Indicators are columns, in this order: depth, water content, dry density, void ratio, and water content less
the plastic limit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from pitwatch.methods.arrays import Floats, Ints

CHANGCHUN_EDGES = np.array(
    [
        [30, 12, 8, 3.5, 1.8, 0],
        [0, 15, 25, 30, 40, 85],
        [2.0, 1.8, 1.55, 1.4, 1.25, 0],
        [0, 0.8, 0.95, 1.0, 1.55, 1.7],
        [-2, -0.8, 3.6, 8, 15, 30],
    ]
)
"""Table 2: the edges of grades 1 to 5."""
PAPER_WEIGHTS = np.array([0.215133, 0.05824, 0.010891, 0.067928, 0.647808])
CODE_LIMITS_PCT = (1.0, 3.5, 6.0, 12.0)
HYPER_ENTROPY = 0.01
FEWEST_FOR_WEIGHTS = 8
DRAWS = 2000


@dataclass(frozen=True)
class Grading:
    certainty: Floats
    """Shape (samples, grades), averaged over the draws."""
    grade: Ints
    grade_share: Floats


def entropy_weights(samples: Floats) -> Floats | None:
    """Eq. 10-14. None if the samples are too few, or do not differ.

    Eq. 11 takes each value's share of its column, so a column with negative values is shifted to start at 0.
    """
    if len(samples) < FEWEST_FOR_WEIGHTS:
        return None
    varies = np.ptp(samples, axis=0) > 0
    if not varies.any():
        return None
    shifted = (samples - samples.min(axis=0).clip(max=0))[:, varies]
    shares = shifted / shifted.sum(axis=0)
    divergence = np.zeros(len(varies))
    divergence[varies] = (1 + xlogy(shares, shares).sum(axis=0) / np.log(len(samples))).clip(1e-15)
    return divergence / divergence.sum()


def clouds(edges: Floats) -> tuple[Floats, Floats]:
    """Eq. 2-3: Ex, the middle of each grade's range, and En, a sixth of its width."""
    return (edges[:, 1:] + edges[:, :-1]) / 2, np.abs(np.diff(edges)) / 6


def grade_samples(samples: Floats, edges: Floats, weights: Floats, rng: np.random.Generator) -> Grading:
    """Eq. 7-9: membership exp(-(x - Ex)^2 / 2 En'^2) with En' drawn about En, weighted and summed.

    Beyond the centre of an end grade a value belongs to it fully; in the paper it would belong nowhere.
    A missing indicator (NaN) passes its weight to the others.
    """
    centres, entropies = clouds(edges)
    twice_variance = 2 * rng.normal(entropies, HYPER_ENTROPY, (DRAWS, *entropies.shape)) ** 2
    held = samples.clip(centres.min(axis=1), centres.max(axis=1))
    certainty, share = np.zeros((len(samples), centres.shape[1])), np.zeros(len(samples))
    for index, values in enumerate(held):
        known = np.isfinite(values)
        membership = np.exp(-((values[known, None] - centres[known]) ** 2) / twice_variance[:, known])
        draws = weights[known] / weights[known].sum() @ membership
        certainty[index] = draws.mean(axis=0)
        share[index] = np.mean(_worst_of_largest(draws) == _worst_of_largest(certainty[index]))
    return Grading(certainty.clip(0, 1), _worst_of_largest(certainty), share)


def _worst_of_largest(certainty: Floats) -> Ints:
    return certainty.shape[-1] - certainty[..., ::-1].argmax(axis=-1)


def code_grade(heave_pct: Floats) -> Floats:
    """The grade of a measured heave ratio; NaN where there is none."""
    return np.where(np.isnan(heave_pct), np.nan, 1 + np.searchsorted(CODE_LIMITS_PCT, heave_pct))
